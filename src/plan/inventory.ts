import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { filesIn, isWithin } from '../project/files.js';
import { type Package, titleOf } from '../project/project.js';
import { readText } from '../project/read-text.js';
import { notesOn } from './advice/notes.js';
import type { Contents, EmbeddedPackage } from './contents/contents.js';
import { supplyOf } from './contents/supply.js';
import type { GraphNode } from './module-graph.js';
import type { FetchedPackage } from './native/fetch-variants.js';
import { outsidePathOf } from './own/kinds.js';
import { matcherOf } from './own/path-uses.js';
import { causeOf } from './own/rules/reasons.js';
import { neededInWorkingFolder } from './own/working/working-paths.js';
import type { Plan } from './plan.js';

const LICENSE_FILE = /^(licen[sc]e|copying|notice|unlicense|third.?party)(?!.*\.[cm]?[jt]s$)/i;

function licenseOf({ json }: Package): string {
  const stated = typeof json.license === 'string' ? json.license : (json.license?.type ?? json.licenses?.[0]?.type);
  return stated || 'UNKNOWN';
}

function licenseText(owner: Package | FetchedPackage): string {
  const files = filesIn('source' in owner ? owner.source : owner.folder).filter((file) =>
    LICENSE_FILE.test(basename(file)),
  );
  const texts = files.map((file) => readText(file, true).trim());
  return [
    `${titleOf(owner)} (${licenseOf(owner)})`,
    ...(texts.length > 0 ? texts : ['The package has no licence file.']),
  ].join('\n\n');
}

/** For each module and each package, the one that first loads it on the way from the entry. */
function importersOf({ context: { project }, graph }: Plan): Map<string | Package, string> {
  const importers = new Map<string | Package, string>();
  const starts = [graph.get(project.entry) as GraphNode];
  for (const node of new Set([...graph.closure(starts), ...graph.all])) {
    const { owner, file } = node.module;
    for (const { module } of graph.targetsOf(node)) {
      const loaded = module.owner ?? module.file;
      if (loaded !== owner && !importers.has(loaded))
        importers.set(loaded, `${owner?.name ?? project.pathOf(file)} imports it`);
    }
  }
  return importers;
}

function ownContents(plan: Plan, importers: Map<string | Package, string>): Omit<Contents, 'packages'> {
  const { context, kinds, selection, graph, real, files, substitutes, usedPaths } = plan;
  const { project } = context;
  const isImportedCode = (file: string): boolean =>
    graph.get(file)?.reach === 'certain' && !/^(json|data)$/.test(`${graph.get(file)?.module.format}`);
  const listed = [...kinds].filter(([file]) => !isImportedCode(file)).sort(([a], [b]) => (a < b ? -1 : 1));
  const writes = usedPaths.filter(({ use, from }) => use === 'write' && from !== 'tail');
  const isWritten = matcherOf(writes);
  // The program creates `data/` to write `data/seen.json`.
  const isMade = (path: string): boolean => isWritten(path) || writes.some(({ pattern }) => isWithin(pattern, path));
  const working = neededInWorkingFolder(context, selection);
  return {
    kind: project.isCommand ? 'command' : 'job',
    fromWorkingFolder: working.length > 0 ? working : undefined,
    files: listed.map(([file, kind]) => ({
      path: project.pathOf(file),
      size:
        substitutes.get(file)?.length ??
        (files.has(file) ? statSync(file).size : Buffer.byteLength(readText(file, true))),
      outside: kind === 'default' ? outsidePathOf(context, file, selection) : undefined,
      isAsCommitted: (substitutes.has(file) && file !== project.fileAt('package.json')) || undefined,
      why: selection.why.get(file) ?? importers.get(file) ?? 'Node reads it to load the modules beside it',
    })),
    beside: [...selection.beside]
      .filter(([file]) => !kinds.has(file))
      .map(([file, reason]) => ({
        path: project.pathOf(file),
        outside: outsidePathOf(context, file, selection),
        reason,
        cause: causeOf(reason) === 'absent' && isMade(file) ? 'state' : causeOf(reason),
        isIncidental: selection.incidental.has(file) || undefined,
        isAbsent: !existsSync(file) || undefined,
      })),
    supply: supplyOf(plan),
    unbundled: real.get(undefined),
  };
}

/** Lists what went into the file, with advice, and gathers licence texts. `linkedSizes` has each linked module's bytes. */
export async function takeInventory(
  plan: Plan,
  linkedSizes: Map<string, number>,
): Promise<{ contents: Contents; licenses: string; notes: string[] }> {
  const sizes = new Map<Package, number>();
  const count = (owner: Package | undefined, size: number) => owner && sizes.set(owner, (sizes.get(owner) ?? 0) + size);
  for (const [place, size] of plan.sizes) count(plan.files.get(place)?.owner, size);
  for (const [file, size] of linkedSizes)
    if (size > 0 && !plan.files.has(file)) count(plan.graph.get(file)?.module.owner, size);

  const owners = [...sizes.keys()].sort((a, b) => (`${titleOf(a)} ${a.folder}` < `${titleOf(b)} ${b.folder}` ? -1 : 1));
  const importers = importersOf(plan);
  const packages = owners.map(
    (owner): EmbeddedPackage => ({
      name: owner.name,
      version: `${owner.json.version ?? ''}`,
      license: licenseOf(owner),
      engines: owner.json.engines?.node,
      size: sizes.get(owner) ?? 0,
      treatment: plan.real.has(owner) ? 'carried' : 'bundled',
      reason: plan.real.get(owner),
      why:
        importers.get(owner) ??
        plan.brought.find((each) => each.package === owner)?.reason ??
        plan.real.get(owner) ??
        (owner === plan.graph.get(plan.context.project.entry)?.module.owner
          ? 'it holds the entry'
          : 'your code names a file of it'),
    }),
  );
  const contents = { ...ownContents(plan, importers), packages };
  const nodeLicenses = plan.nodes.map(
    ({ version, license }) => `Node.js ${version}\n\n${license ?? 'Its licence was not beside the binary.'}`,
  );
  const notes = await notesOn(plan, contents);
  return {
    contents,
    notes,
    licenses: [...new Set([...nodeLicenses, ...owners.map(licenseText)])].join(`\n\n${'-'.repeat(72)}\n\n`),
  };
}

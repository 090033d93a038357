import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { filesIn } from '../project/files.js';
import { formatSize } from '../project/format-size.js';
import { isOptionalPeer } from '../project/package-json.js';
import { type Package, titleOf } from '../project/project.js';
import { readText } from '../project/read-text.js';
import type { Contents, EmbeddedPackage } from './contents.js';
import type { FetchedPackage } from './native/fetch-variants.js';
import { outsidePathOf } from './own/kinds.js';
import { neededInWorkingFolder } from './own/working-paths.js';
import type { Plan } from './plan.js';
import { noteOnPackageEngines } from './requirements.js';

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

function ownContents({ context, kinds, selection, graph, real, files, asInClone }: Plan): Omit<Contents, 'packages'> {
  const { project } = context;
  const isImportedCode = (file: string): boolean =>
    graph.get(file)?.reach === 'certain' && !/^(json|data)$/.test(`${graph.get(file)?.module.format}`);
  const listed = [...kinds].filter(([file]) => !isImportedCode(file)).sort(([a], [b]) => (a < b ? -1 : 1));
  const working = neededInWorkingFolder(context, selection);
  return {
    kind: project.isCommand ? 'command' : 'job',
    fromWorkingFolder: working.length > 0 ? working : undefined,
    files: listed.map(([file, kind]) => ({
      path: project.pathOf(file),
      size:
        asInClone.get(file)?.length ??
        (files.has(file) ? statSync(file).size : Buffer.byteLength(readText(file, true))),
      outside: kind === 'default' ? outsidePathOf(context, file, selection) : undefined,
    })),
    beside: [...selection.beside]
      .filter(([file]) => !kinds.has(file))
      .map(([file, reason]) => ({
        path: project.pathOf(file),
        outside: outsidePathOf(context, file, selection),
        reason,
      })),
    unbundled: real.get(undefined),
  };
}

/** A copy of `../config.json` would lie above the executable's folder, which an operator may not expect. */
function noteOnClimbing({ warnings }: Plan, { files }: Contents): string[] {
  const climbing = files.find(({ outside }) => outside?.startsWith('../'))?.outside;
  const note = `${climbing} lies above the executable's folder. To keep the project's files beside it, add --data-dir . (or name another folder).`;
  const hasBeenSaid = warnings.some(({ message }) => message.includes('--data-dir'));
  return climbing && !hasBeenSaid ? [note] : [];
}

function noteOnChangedState({ context, asInClone }: Plan): string[] {
  const paths = [...asInClone.keys()].map((file) => context.project.pathOf(file)).join(', ');
  return paths
    ? [
        `The program writes ${paths}, so git's version is embedded and not yours. To embed your changes, stage them with git add.`,
      ]
    : [];
}

/** A server would do without an optional peer or a development dependency, unless the user's own code imports it. */
function noteOnDoubtfulPackages({ context: { project }, graph, real }: Plan, sizes: Map<Package, number>): string[] {
  const imported = new Set(graph.own.flatMap((node) => graph.targetsOf(node).map(({ module }) => module.owner)));
  const owners = [...sizes.keys()];
  const isNeeded = ({ name }: Package): boolean =>
    [project, ...owners].some(
      ({ json }) =>
        json.dependencies?.[name] && (json !== project.json || !owners.some((each) => isOptionalPeer(each.json, name))),
    );
  const isAskedFor = (owner: Package): boolean =>
    imported.has(owner) || owner === graph.get(project.entry)?.module.owner || real.get(owner) === 'named by --include';
  const isOptional = ({ name }: Package): boolean =>
    !!project.json.devDependencies?.[name] || owners.some(({ json }) => isOptionalPeer(json, name));
  const isDoubtful = (owner: Package): boolean => isOptional(owner) && !isAskedFor(owner) && !isNeeded(owner);
  const doubtful = owners
    .filter(isDoubtful)
    .sort((a, b) => Number(sizes.get(b)) - Number(sizes.get(a)))
    .slice(0, 3);
  const list = doubtful.map((owner) => `--external ${owner.name} (${formatSize(sizes.get(owner) ?? 0)})`).join(', ');
  return list
    ? [`Some code may load optional or development packages. If your program never does, drop them with ${list}.`]
    : [];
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
  const packages = owners.map(
    (owner): EmbeddedPackage => ({
      name: owner.name,
      version: `${owner.json.version ?? ''}`,
      license: licenseOf(owner),
      engines: owner.json.engines?.node,
      size: sizes.get(owner) ?? 0,
      treatment: plan.real.has(owner) ? 'carried' : 'bundled',
      reason: plan.real.get(owner),
    }),
  );
  const contents = { ...ownContents(plan), packages };
  const nodeLicenses = plan.nodes.map(
    ({ version, license }) => `Node.js ${version}\n\n${license ?? 'Its licence was not beside the binary.'}`,
  );
  const { target, dataDir } = plan.context.options;
  const notes = [
    ...(dataDir ? [] : noteOnClimbing(plan, contents)),
    ...noteOnChangedState(plan),
    ...noteOnDoubtfulPackages(plan, sizes),
    ...(target || plan.nodes.length > 0 ? [] : await noteOnPackageEngines(plan.node, packages)),
  ];
  return {
    contents,
    notes,
    licenses: [...new Set([...nodeLicenses, ...owners.map(licenseText)])].join(`\n\n${'-'.repeat(72)}\n\n`),
  };
}

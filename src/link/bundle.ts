import { basename, extname } from 'node:path';
import { buildTree } from '../plan/build-tree.js';
import { carry } from '../plan/carried-package.js';
import { takeInventory } from '../plan/inventory.js';
import { learn } from '../plan/learn.js';
import { gatherNeeds, type Needs } from '../plan/needs.js';
import { Plan } from '../plan/plan.js';
import type { Bundle, BundleOptions, Warning } from '../plan/types.js';
import { readFileRules } from '../project/file-rules.js';
import type { Project } from '../project/project.js';
import { assembleProgram, type LinkedEntry } from './assemble-program.js';
import { type Link, linkEntry } from './link-entry.js';
import { fileOf, toError, toWarning } from './messages.js';
import type { SourceCache } from './plugins/sources.js';

const findingsOf = (links: Link[]) => links.flatMap(({ sources }) => sources.map(([, { findings }]) => findings));

/** Links the entry and each worker or fork that turns up, again and again until a pass teaches nothing new. */
async function linkAll(plan: Plan, inputs: Set<string>): Promise<{ links: Link[]; needs: Needs }> {
  const cache: SourceCache = new Map();
  for (;;) {
    const known = plan.knowledge;
    const links = [await linkEntry(plan, plan.project.entry, cache, inputs)];
    const entries = new Set(findingsOf(links).flatMap((findings) => [...findings.entries]));
    for (const entry of entries) {
      links.push(await linkEntry(plan, entry, cache, inputs));
      for (const findings of findingsOf(links.slice(-1))) for (const further of findings.entries) entries.add(further);
    }
    for (const link of links) learn(plan, link);
    const needs = gatherNeeds(plan, links);
    if (plan.knowledge > known) continue;
    const errors = links.flatMap((link) => link.errors);
    if (errors.length > 0) throw toError(plan.project, errors);
    return { links, needs };
  }
}

function warningsOf(plan: Plan, links: Link[]): Warning[] {
  const { project } = plan;
  const fromEsbuild = links
    .flatMap((link) => link.warnings)
    .filter((message) => !fileOf(project, message)?.includes('/node_modules/'));
  const warnings = [
    ...findingsOf(links).flatMap((findings) => findings.warnings),
    ...fromEsbuild.map((message) => toWarning(project, message)),
  ];
  if (plan.quirks.has('require-esm')) {
    warnings.push({
      message:
        'a require() leads to a carried or external package. If that is an ES module, this needs Node 20.19, 22.12 or newer. Use import instead, or set --target.',
    });
  }
  for (const { name, json } of [...plan.carried.keys()].filter((each) => each.json.type === 'module')) {
    for (const dependency of Object.keys(json.dependencies ?? {}).filter((each) => plan.isExternal(each))) {
      warnings.push({
        message: `${name} runs from the cache, where it cannot find the external ${dependency}. Add --external ${name} too.`,
      });
    }
  }
  return [...new Map(warnings.map((warning) => [JSON.stringify(warning), warning])).values()];
}

/** What the main program must do first, on the line where its code starts so that no line moves. */
function withOpeningCalls(entry: LinkedEntry, [main, ...further]: Link[]): LinkedEntry {
  const calls = [
    findingsOf(main ? [main] : []).some(({ mayCompareArgv }) => mayCompareArgv) && 'resolveArgv',
    findingsOf(further).some(({ usesOwnLocation }) => usesOwnLocation) && 'shareExecutable',
  ];
  const opening = calls.map((name) => (name ? `__polyglot.located.${name}(); ` : '')).join('');
  return { ...entry, linked: { ...entry.linked, code: opening + entry.linked.code } };
}

/** Turns an entry into code and the files that it needs. Every file that is read is added to `inputs`, even on failure. */
export async function bundle(project: Project, options: BundleOptions, inputs: Set<string>): Promise<Bundle> {
  const plan = new Plan(options, project, await readFileRules(options, project));
  for (const found of plan.rules.includedPackages) carry(plan, found.package, 'named by --include');
  const { links, needs } = await linkAll(plan, inputs);
  for (const file of needs.files) inputs.add(file);

  const [main, ...further] = links.map(({ entry }) => entry) as [LinkedEntry, ...LinkedEntry[]];
  const locatedPaths = links.flatMap(({ sources }) =>
    sources.filter(([, { contents }]) => contents.includes('__polyglot.located')).map(([file]) => project.pathOf(file)),
  );
  const { sizes, ...tree } = buildTree(project, needs, needs.files.size + further.length > 0 ? locatedPaths : []);
  const { name, version } = project.nearestJson(project.entry, (json) => json.name);
  const beside = new Map(findingsOf(links).flatMap((findings) => [...findings.beside]));
  return {
    name: `${name ?? basename(project.entry, extname(project.entry))}`,
    version: version && `${version}`,
    program: await assembleProgram(withOpeningCalls(main, links), options),
    furtherEntries: await Promise.all(further.map((entry) => assembleProgram(entry, options))),
    ...tree,
    ...takeInventory(plan, links, sizes),
    beside: [...beside]
      .filter(([file]) => !sizes.has(file))
      .map(([file, reason]) => ({ path: project.pathOf(file), reason })),
    warnings: warningsOf(plan, links),
  };
}

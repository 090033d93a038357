import { ownerOf } from '../analysis/source-module.js';
import { runsOnNode } from '../project/files.js';
import { platformsOf } from '../project/native/binaries.js';
import type { Context } from './context.js';
import { checkLoads } from './load-errors.js';
import { type GraphNode, ModuleGraph } from './module-graph.js';
import { type Choice, chooseOwnFiles } from './own/choose-files.js';
import { findPathUses, followPathsEverywhere } from './own/path-uses.js';
import { canRunScripts, findOwnScripts } from './own/scripts.js';
import { findSettingsImports, type SettingsImports } from './own/settings-scripts.js';
import { findStateRules } from './own/state.js';
import { type Brought, packagesBroughtAlong, scriptsNamedInPackage } from './packages/brought-along.js';
import type { EmbeddedPreload } from './preloads.js';
import { findRealUnits, type Reasons, reasonForAllReal, type Unit } from './real-rules.js';

export interface Gathered extends Choice {
  /** Its rules know what the code does with each file. */
  context: Context;
  graph: ModuleGraph;
  real: Reasons;
  brought: Brought[];
  settingsImports: SettingsImports;
}

/** The main file of each brought package, for both ways of loading it. */
function entryPointsOf({ resolver }: Context, brought: Brought[]): string[] {
  return brought.flatMap(({ specifier, from }) =>
    (['require', 'import'] as const).flatMap((half) => {
      const file = resolver.resolve(specifier, from, half)?.file;
      return file?.startsWith('/') ? file : [];
    }),
  );
}

/** A scheduler reads its caller's folder from a stack trace in one module, and loads the task from there in another. */
function markCallerSeekers(graph: ModuleGraph): void {
  const loaders = new Set(graph.all.flatMap(({ module }) => (module.traits.has('computes') ? module.owner : [])));
  for (const { module, edges } of graph.all) {
    const buildsPaths = edges.some(({ target }) => target.file === 'node:path');
    if (module.owner && module.traits.has('stack') && buildsPaths && loaders.has(module.owner))
      module.traits.add('caller');
  }
}

/** It stays the same only if a round of the rules has added no module or package, and has promoted no stray. */
const extentOf = ({ all }: ModuleGraph, brought: Brought[]): string =>
  [all.length, all.filter(({ reach }) => reach === 'stray').length, brought.length].join();

/** Applies the rules again and again, since each script or package that one adds may call for more. */
export async function gather(first: Context, preloads: EmbeddedPreload[], isRetry = false): Promise<Gathered> {
  const { project } = first;
  const graph = new ModuleGraph(first);
  const { stepsBefore } = first.options;
  await Promise.all(
    [project.entry, ...[...preloads, ...stepsBefore].map(({ file }) => file)].map((file) => graph.add(file, 'certain')),
  );
  const loadWarnings = await checkLoads(first, graph);

  await followPathsEverywhere(first, graph);
  const settingsImports = await findSettingsImports(first, graph);
  const forSettings = [...settingsImports.values()].flatMap((imports) => [...imports.values()]);
  let brought: Brought[] = [];
  for (;;) {
    const before = extentOf(graph, brought);
    await graph.admitHeldPackages();
    markCallerSeekers(graph);
    const usedPaths = findPathUses(project, graph, graph.running);
    const rules = first.rules.knowing(findStateRules(graph.running, usedPaths, project.isCommand));
    const context = { ...first, rules };
    // require('./seen.json') was followed before it was known that the program writes that file.
    const staysOut = ({ module: { file } }: GraphNode): boolean =>
      file !== project.entry && (!!rules.reasonAsState(file) || rules.isAbsentFromInstall(file));
    if (!isRetry && graph.own.some(staysOut)) return gather(context, preloads, true);
    const choice = chooseOwnFiles(context, graph, usedPaths);
    const scripts = findOwnScripts(context, graph, choice);
    // A file that is only read goes in alone. One that may be run needs the rest of its package.
    const named = [...choice.selection.installed.keys()].filter(
      (file) => (canRunScripts(graph) && runsOnNode(file)) || platformsOf(file),
    );
    const given: [Unit, string][] = [
      ...scripts
        .slice(0, 1)
        .map(([file]): [Unit, string] => [undefined, `the program may load or start ${project.pathOf(file)}`]),
      ...named.map((file): [Unit, string] => [choice.selection.installed.get(file), 'your code names a file of it']),
      ...forSettings.flatMap(({ file }): [Unit, string][] =>
        [undefined, ownerOf(project, file)].map((unit) => [unit, 'a settings script on the server imports it']),
      ),
      ...preloads.map(({ file }): [Unit, string] => [graph.get(file)?.module.owner, 'is preloaded']),
      ...stepsBefore.map(({ file }): [Unit, string] => [
        graph.get(file)?.module.owner,
        `--before runs ${project.pathOf(file)}`,
      ]),
      ...brought.map((each): [Unit, string] => [each.package, each.reason]),
    ];
    const real = findRealUnits(context, graph, given, reasonForAllReal(context, graph, preloads.length > 0));

    // A wave at a time, so that a long chain of dependencies does not take a round each.
    for (let count = -1; count < real.size; ) {
      count = real.size;
      brought = packagesBroughtAlong(context, graph, real, choice.settings);
      for (const each of brought) if (!real.has(each.package)) real.set(each.package, each.reason);
    }
    const inPackages = graph.all.flatMap(({ module }) =>
      module.owner ? scriptsNamedInPackage(module, module.owner) : [],
    );
    const possible = [
      ...entryPointsOf(context, brought),
      ...inPackages,
      ...named.filter(runsOnNode),
      ...forSettings.map(({ file }) => file),
    ];
    await Promise.all([
      ...possible.map((file) => graph.add(file, 'possible')),
      ...scripts.filter(([, reach]) => reach === 'possible').map(([file]) => graph.add(file, 'possible')),
    ]);
    // Last, since what these may bring depends on what the program has.
    await Promise.all(scripts.filter(([, reach]) => reach === 'guessed').map(([file]) => graph.add(file, 'guessed')));
    for (const [file] of scripts) await graph.add(file, 'stray');
    if (extentOf(graph, brought) === before)
      return {
        ...choice,
        warnings: [...loadWarnings, ...choice.warnings],
        context,
        graph,
        real,
        brought,
        settingsImports,
      };
  }
}

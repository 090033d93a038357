import type { Trait } from '../analysis/traits.js';
import type { Layout } from '../contract/layout.js';
import { type Edge, isLoad } from '../plan/module-graph.js';
import { isHiddenByCounterpart } from '../plan/own/kinds.js';
import { sourceOfPattern } from '../plan/own/path-uses.js';
import type { Plan } from '../plan/plan.js';
import { isScript } from '../project/files.js';
import { ancestors } from '../project/package-json.js';
import { HOLE } from '../project/path-patterns.js';
import { omittedOf } from './omitted.js';
import { commandLayoutOf, pathsForNativeCode, statePaths } from './outside-paths.js';
import { redirectOf, twinOf } from './real-module.js';

export const hasTrait = ({ graph }: Plan, trait: Trait): boolean =>
  graph.all.some(({ module }) => module.traits.has(trait));

/** Whether the project's place means more than the executable's folder, as it stands. */
export function isPlaceMapped(plan: Plan): boolean {
  const { context, selection, formerPlaces, files, real, isPlaceUsed } = plan;
  const hasFolders = [...selection.folders].some((folder) => !ancestors(context.project.entryFolder).includes(folder));
  const hasTree = files.size > 0 || real.size > 0;
  return isPlaceUsed && (hasTree || hasFolders || formerPlaces.moved.length > 0 || !!context.options.dataDir);
}

function mayLoadPromises({ graph, kinds }: Plan): boolean {
  const isUnseen = ({ target }: Edge): boolean => target.is !== 'module' && target.is !== 'builtin';
  const hasOperatorsCode = [...kinds].some(([file, kind]) => kind === 'default' && isScript(file));
  return (
    hasOperatorsCode ||
    graph.all.some(
      ({ module, edges }) =>
        module.traits.has('computes') || module.code.includes('fs/promises') || edges.some(isUnseen),
    )
  );
}

export function layoutOf(plan: Plan, edited: string[]): Layout {
  const { context, graph, kinds, files, selection, real } = plan;
  const { project } = context;
  const byPath = <Value>(entries: (readonly [string, Value])[]): Record<string, Value> =>
    Object.fromEntries(
      entries.map(([file, value]) => [project.pathOf(file), value] as const).sort(([a], [b]) => (a < b ? -1 : 1)),
    );
  const above = new Set(ancestors(project.folder).slice(1));
  const folders = [project.entryFolder, ...selection.folders].flatMap(ancestors).filter((folder) => !above.has(folder));
  const nodes = graph.all.filter(({ module }) => real.has(module.owner));
  const redirects = nodes.flatMap((node) => {
    const led = node.edges.flatMap((edge) => {
      // Reading a TypeScript file that was resolved must give its source.
      const isHelped = edge.target.is === 'module' && edge.target.needsHelp;
      const file = isLoad(edge) || isHelped ? redirectOf(plan, edge) : undefined;
      return file ? [[edge.specifier, project.pathOf(file)]] : [];
    });
    return led.length > 0 ? [[node.module.file, Object.fromEntries(led)] as const] : [];
  });
  const forSettings = [...plan.settingsImports]
    .map(([script, imports]) => {
      const led = [...imports].map(([specifier, { file }]) => [specifier, project.pathOf(file)]);
      return [script, Object.fromEntries(led)] as const;
    })
    .filter(([, table]) => Object.keys(table).length > 0);
  const twins = nodes.flatMap(({ module }) => {
    const twin = twinOf(plan, module);
    return twin ? [[module.file, project.pathOf(twin)] as const] : [];
  });
  return {
    files: byPath([...kinds].filter(([file]) => files.has(file))),
    folders: byPath([...new Set(folders)].map((folder) => [folder, isHiddenByCounterpart(context, folder)])),
    edited: edited.map((file) => project.pathOf(file)),
    twins: byPath(twins),
    redirects: byPath([...redirects, ...forSettings]),
    ...plan.formerPlaces,
    command: project.isCommand ? commandLayoutOf(plan) : undefined,
    omitted: omittedOf(plan),
    state: statePaths(plan),
    forNativeCode: pathsForNativeCode(plan),
    written: plan.written.map(({ pattern }) => sourceOfPattern(project.pathOf(pattern))).sort(),
    handedOn: [...selection.handedOn].map((folder) => project.pathOf(folder)).sort(),
    working: byPath([...selection.fromWorkingFolder].map(([path, use]) => [path, use === 'only'])),
    aliases: [...selection.aliases].map(([name, paths]) => [
      name.replace(HOLE, '*'),
      paths.map((path) => project.pathOf(path).replace(HOLE, '*')),
    ]),
    followsArgv: plan.followsArgv,
    startsByRelativeName: graph.own.some(({ module }) => module.uses?.startedScripts.length),
    makesLinks: graph.own.some(({ module }) => /\bsymlink(Sync)?\b/.test(module.code)),
    hasAddons: plan.hasAddons,
    mayLoadPromises: mayLoadPromises(plan),
  };
}

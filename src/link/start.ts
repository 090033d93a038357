import { dirname } from 'node:path';
import { isCode } from '../analysis/source-module.js';
import { seemsToImport } from '../contract/seems-to-import.js';
import type { Start } from '../contract/start.js';
import type { GraphNode } from '../plan/module-graph.js';
import { neededInWorkingFolder } from '../plan/own/working/working-paths.js';
import type { Plan } from '../plan/plan.js';
import { needsCompiling } from '../project/files.js';
import { entryTestsIn } from './edits.js';
import { runsAsEsm, twinOf } from './real-module.js';
import { findFunctionMakers } from './text-functions.js';

const unlessEmpty = <Item>(list: Item[]): Item[] | undefined => (list.length > 0 ? list : undefined);

export function describeStart(plan: Plan, required: Set<GraphNode>): Start {
  const { graph, linked, real, preloads } = plan;
  const { project, options } = plan.context;
  const loadedAs = ({ module }: GraphNode): string => project.pathOf(twinOf(plan, module) ?? module.file);
  const entry = graph.get(project.entry) as GraphNode;
  const realNodes = graph.all.filter(({ module }) => real.has(module.owner) && isCode(module));

  const requiredModules = graph.all
    .filter(
      (node) =>
        linked.has(node) || (node.reach === 'certain' && (!node.module.owner || needsCompiling(node.module.file))),
    )
    .flatMap((node) => {
      const importsByRequire = linked.has(node) ? required.has(node) : !runsAsEsm(plan, node.module);
      return graph.targetsOf(node, ({ kind }) => kind === 'require' || (kind === 'import' && importsByRequire));
    })
    .filter((node) => !linked.has(node) && runsAsEsm(plan, node.module));
  const { format } = entry.module;
  const isLeftToNode = ({ module }: GraphNode): boolean => runsAsEsm(plan, module) || module.traits.has('imports');
  return {
    entry: project.pathOf(project.entry),
    kind: !linked.has(entry) ? 'real' : format === 'module' ? 'module' : format === 'interop' ? 'async' : 'commonjs',
    main: !linked.has(entry) && twinOf(plan, entry.module) ? loadedAs(entry) : undefined,
    entryFolder: project.pathOf(project.entryFolder) || undefined,
    dataDir: options.dataDir,
    loaders: Object.keys(options.loader ?? {}).length > 0 ? options.loader : undefined,
    registersHooks: graph.all.some(({ module }) => module.traits.has('registers')) || undefined,
    isCommand: project.isCommand || undefined,
    keepsEntryName:
      graph.own.some(({ module }) => entryTestsIn(plan, module).some(({ literal }) => literal)) || undefined,
    needsFolder: neededInWorkingFolder(plan.context, plan.selection).length > 0 || undefined,
    hasCommands:
      (options.includeTracked &&
        [...plan.links.keys()].some((link) => dirname(link) === project.fileAt('node_modules/.bin'))) ||
      undefined,
    preloads: unlessEmpty(preloads.map(({ flag, file }) => [flag, loadedAs(graph.get(file) as GraphNode)])),
    requiredModules: unlessEmpty([...new Set(requiredModules.map(loadedAs))]),
    seemingImporters: unlessEmpty(
      realNodes.filter((node) => !isLeftToNode(node) && seemsToImport(node.module.code)).map(loadedAs),
    ),
    leavesCodeToNode: realNodes.some(isLeftToNode) || undefined,
    readsByPromise:
      (plan.files.size > 0 &&
        (realNodes.some(isLeftToNode) ||
          graph.all.some(({ module }) => /fs\/promises|\bpromises\b/.test(module.code)))) ||
      undefined,
    ...findFunctionMakers(graph.all.map(({ module }) => module.code)),
    typeScriptSigns: unlessEmpty(plan.typeScriptSigns),
    startsWorkers: graph.loadsBuiltin('node:worker_threads') || undefined,
    startsProcesses:
      graph.loadsBuiltin('node:child_process', 'node:cluster') || options.stepsBefore.length > 0 || undefined,
  };
}

import { basename } from 'node:path';
import { isCode } from '../analysis/source-module.js';
import type { GraphNode } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
import { needsCompiling } from '../project/files.js';
import { runsAsEsm, twinOf } from './real-module.js';
import { seemsToImport } from './seems-to-import.js';

/** How the program starts. Every path is from the project's folder. */
export interface Start {
  entry: string;
  /** Linked as CommonJS, as an ES module or as CommonJS that may await, or else `real`, which Node starts. */
  kind: 'commonjs' | 'module' | 'async' | 'real';
  /** The file that Node loads for a real entry, if that is its twin. */
  main?: string;
  /** The folder that the executable's stands for, unless `dataDir` names one for the project's. */
  entryFolder?: string;
  dataDir?: string;
  /**
   * What process.argv[1] and the entry's `__filename` are, where they are compared: the executable's real path or, for
   * code that looks for the entry's name there, a path with that name.
   */
  argv?: 'executable' | 'name';
  preloads?: [flag: '--require' | '--import', path: string][];
  /** ES modules that are loaded by `require`. A Node that cannot do so imports them first. */
  requiredModules?: string[];
  /** Real CommonJS that only seems to call `import()`, and so can still be compiled from the code cache. */
  seemingImporters?: string[];
  /** Whether Node itself must compile some real modules: ES modules, or those that do call `import()`. */
  leavesCodeToNode?: boolean;
  startsWorkers?: boolean;
  startsProcesses?: boolean;
}

const unlessEmpty = <Item>(list: Item[]): Item[] | undefined => (list.length > 0 ? list : undefined);

function argvFor({ graph, context: { project } }: Plan): Start['argv'] {
  const asking = graph.own.map(({ module }) => module).filter(({ traits }) => traits.has('argv'));
  const endings = [basename(project.entry), basename(project.entry).replace(/ts$/, 'js')];
  if (asking.some(({ strings }) => strings.some((text) => endings.includes(basename(text))))) return 'name';
  const { traits } = (graph.get(project.entry) as GraphNode).module;
  return asking.length > 0 || traits.has('place') ? 'executable' : undefined;
}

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
    argv: argvFor(plan),
    preloads: unlessEmpty(preloads.map(({ flag, file }) => [flag, loadedAs(graph.get(file) as GraphNode)])),
    requiredModules: unlessEmpty([...new Set(requiredModules.map(loadedAs))]),
    seemingImporters: unlessEmpty(
      realNodes.filter((node) => !isLeftToNode(node) && seemsToImport(node.module.code)).map(loadedAs),
    ),
    leavesCodeToNode: realNodes.some(isLeftToNode) || undefined,
    startsWorkers: graph.loadsBuiltin('node:worker_threads') || undefined,
    startsProcesses: graph.loadsBuiltin('node:child_process', 'node:cluster') || undefined,
  };
}

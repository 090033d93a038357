// Which ES modules could run as scripts, each judged alone. Leaving one to Node costs time and nothing else.
import { readFileSync } from 'node:fs';
import { type ModuleShape, shapeOf, type Taken, UNNAMED_DEFAULT } from '../../analysis/module-shape.js';
import { type Node, parentOf } from '../../analysis/syntax/syntax.js';
import { LINKER_NAME } from '../../contract/linker.js';
import { asSource, type Change } from '../../contract/script-source.js';
import type { GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { edgeFor } from '../edits.js';
import { twinOf } from '../real-module.js';
import { changesFor } from './changes.js';

/** A built-in's name, or a module in the tree. */
export type Dependency = string | GraphNode;

export interface Candidate extends Pick<ModuleShape, 'imports' | 'exports' | 'stars'> {
  source: string;
  changes: Change[];
  /** By specifier, in the order in which they run. */
  dependencies: Map<string, Dependency>;
  /** The exported variables that are declared functions, and so exist before the module runs. */
  hoisted: Set<string>;
}

/** Parsing takes about a second for each megabyte. */
const LONGEST_SOURCE = 1_000_000;
/** Any other key is undefined on every Node. */
const NODES_META_KEYS = ['resolve', 'main', '*'];

/** for (name of list), where `name` is exported */
function isLoopHead(writer: Node): boolean {
  if (writer.type !== 'VariableDeclarator') return /^For(In|Of)Statement$/.test(writer.type);
  const declaration = parentOf(writer);
  return (parentOf(declaration) as { left?: Node }).left === declaration;
}

function needsNodesLoader({ awaits, evaluates, assignsToImport, metaKeys, writers }: ModuleShape): boolean {
  const writesInLoopHead = [...writers.keys()].some(isLoopHead);
  return awaits || evaluates || assignsToImport || writesInLoopHead || NODES_META_KEYS.some((key) => metaKeys.has(key));
}

/** Whether Node loads a package's file by its own name, on every platform. */
export function isPlainlyLoaded(plan: Plan, { module }: GraphNode): boolean {
  const planned = plan.files.get(module.file);
  return !!module.owner && !module.error && !!planned && !planned.platforms && !twinOf(plan, module);
}

/** Gives nothing where Node might find another module than the build did, or none. */
function dependencyOf(
  plan: Plan,
  node: GraphNode,
  { specifier, attributes }: ModuleShape['requests'][number],
): Dependency | undefined {
  const target = edgeFor(node, 'import', specifier)?.target;
  if (target?.is === 'builtin' && !attributes) return target.file;
  if (target?.is !== 'module' || target.needsHelp || /.[?#]/.test(specifier)) return;
  const loaded = plan.graph.get(target.file);
  const formats = { '': ['module', 'commonjs'], 'type=json': ['json'] }[attributes];
  return loaded?.module.owner && formats?.includes(loaded.module.format) ? loaded : undefined;
}

/** `edited` is the code that the tree holds, if the build has changed it. It may throw on unusual code. */
export function readCandidate(plan: Plan, node: GraphNode, edited: string | undefined): Candidate | undefined {
  const { file, code } = node.module;
  if (
    code.length > LONGEST_SOURCE ||
    [LINKER_NAME, UNNAMED_DEFAULT].some((name) => new RegExp(`\\b${name}\\b`).test(code))
  )
    return;
  const source = asSource(edited ?? readFileSync(file, 'utf8'));
  const shape = shapeOf(source);
  if (needsNodesLoader(shape)) return;
  const dependencies = new Map<string, Dependency>();
  for (const request of shape.requests) {
    const dependency = dependencyOf(plan, node, request);
    if (!dependency) return;
    dependencies.set(request.specifier, dependency);
  }
  const { imports, exports, stars } = shape;
  return {
    source,
    imports,
    exports,
    stars,
    dependencies,
    hoisted: hoistedIn(shape),
    changes: changesFor(source, shape),
  };
}

function hoistedIn({ nodes, writers, exports }: ModuleShape): Set<string> {
  const declared = [...writers].flatMap(([writer, names]) => (writer.type === 'FunctionDeclaration' ? names : []));
  const hasUnnamed = nodes.some((node) => node.type === 'FunctionDeclaration' && !node.id);
  return new Set(hasUnnamed ? [...declared, `${exports.get('default')}`] : declared);
}

/** What a module gives but does not declare. */
export function passedOn({ imports, exports }: Candidate, name: string): Taken | undefined {
  const given = exports.get(name);
  return typeof given === 'string' ? imports.get(given) : given;
}

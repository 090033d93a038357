// What the program does with each path, as far as the names in its files can be followed from one to the next.

import { join, resolve } from 'node:path';
import type { PathFlows, Use } from '../../analysis/own/path-flows.js';
import type { Origin } from '../../analysis/own/path-origins.js';
import { isCode, withOwnUses } from '../../analysis/source-module.js';
import { isInstalled, isWithin } from '../../project/files.js';
import { escapeRegExp, fixedPart, HOLE } from '../../project/path-patterns.js';
import type { Package, Project } from '../../project/project.js';
import { isSettingsData, pathsByKeyIn } from '../../project/settings-text.js';
import type { Context } from '../context.js';
import type { GraphNode, ModuleGraph } from '../module-graph.js';

export interface UsedPath {
  /** To `store` is to give the path to a package that writes files. A `name` is put together, or given to any other package. */
  use: Use | 'store' | 'name' | 'write any name';
  /** Absolute, with holes. A tail begins with one. */
  pattern: string;
  from: 'place' | 'working folder' | 'tail';
}

/** A name such as `path` may hold anything in a large program. */
const MOST_ORIGINS = 40;
/** Each is parsed again. */
const MOST_FOLLOWED_MODULES = 400;
export const WRITES_FILES = /\b((write|append)File(Sync)?|createWriteStream)\b/;

export const sourceOfPattern = (pattern: string): string => pattern.split(/\0+/).map(escapeRegExp).join('.*');

/** Gives a test for the paths that the patterns name, and all that lies under them. */
export function matcherOf(paths: UsedPath[]): (file: string) => boolean {
  const matcher = new RegExp(`^(${paths.map(({ pattern }) => sourceOfPattern(pattern)).join('|')})(/|$)`, 's');
  return (file) => paths.length > 0 && matcher.test(file);
}

function asUsedPath(project: Project, use: UsedPath['use'], { name, text, isTail }: Origin): UsedPath[] {
  if (name || isTail) {
    const end = text.replace(/^[\0./]*\//, '').replace(/^\0+/, '');
    // Without its folder, only a whole name says anything.
    const isTelling = /(^|\/)[^\0/]*\w[^\0/]*$/.test(end) && (!name || text.startsWith('/'));
    return isTelling ? [{ use, pattern: join(`${HOLE}/`, end), from: 'tail' }] : [];
  }
  const pattern = resolve(project.folder, text);
  const fixed = fixedPart(pattern);
  const isAnywhere =
    (isWithin(project.entry, fixed) || isWithin(project.folder, fixed)) && !/[^\0/]/.test(pattern.slice(fixed.length));
  if (!isAnywhere) return [{ use, pattern, from: text.startsWith('/') ? 'place' : 'working folder' }];
  // join(__dirname, '..', name) would match every file, so it only tells where the program writes.
  const isWrittenThere = use === 'write' && text.startsWith('/') && pattern.includes(HOLE);
  return isWrittenThere ? [{ use: 'write any name', pattern, from: 'place' }] : [];
}

/** A module that neither knows its place nor uses `fs` may still pass a path on, or load a file inside `try`. */
export async function followPathsEverywhere({ rules }: Context, graph: ModuleGraph): Promise<void> {
  const { own } = graph;
  const loadsIgnored = ({ edges }: GraphNode): boolean =>
    edges.some(({ target: { file } }) => file && !isInstalled(file) && rules.git.isIgnored(file));
  const mayHaveState = (): boolean => own.some((node) => node.module.uses?.flows.uses.length || loadsIgnored(node));
  // nunjucks.configure('views'), or try { require('orm') }
  const usesPackages = own.length < graph.all.length || graph.loadsBuiltin('node:sqlite');
  if (own.length > MOST_FOLLOWED_MODULES || !(usesPackages || mayHaveState())) return;
  for (const { module, edges } of own.filter((node) => isCode(node.module) && !node.module.uses)) {
    const { uses, loads } = await withOwnUses(module);
    module.uses = uses;
    for (const edge of edges)
      edge.isOptional = loads.find(
        ({ specifier, kind }) => specifier === edge.specifier && kind === edge.kind,
      )?.isOptional;
  }
}

function handedToPackages(graph: ModuleGraph, nodes: GraphNode[]): [UsedPath['use'], Origin][] {
  const modulesOf = (owner: Package) => graph.all.filter(({ module }) => module.owner === owner);
  const uses = new Map<Package, UsedPath['use']>();
  return nodes.flatMap((node) =>
    (node.module.uses?.flows.handed ?? []).flatMap(([specifier, origin]): [UsedPath['use'], Origin][] => {
      const owner = graph.targetsOf(node, (edge) => edge.specifier === specifier)[0]?.module.owner;
      if (!owner) return [];
      if (!uses.has(owner))
        uses.set(owner, modulesOf(owner).some(({ module }) => WRITES_FILES.test(module.code)) ? 'store' : 'name');
      return [[uses.get(owner) ?? 'name', origin]];
    }),
  );
}

/** config.stateFile and process.env.STATE_FILE hold what the author's settings say, though those may stay out. */
function valuesInSettings(project: Project, nodes: GraphNode[]): PathFlows['values'] {
  const targets = nodes.flatMap(({ edges }) => edges.map(({ target }) => target));
  const imported = targets.flatMap(({ is, file }) =>
    file && (is === 'beside' || (!isInstalled(file) && isSettingsData(file))) ? file : [],
  );
  const files = new Set([...imported, ...(project.isCommand ? [] : [project.fileAt('.env')])]);
  return [...files].flatMap(pathsByKeyIn).map(([key, text]) => [key, { text }]);
}

export function findPathUses(project: Project, graph: ModuleGraph, nodes: GraphNode[]): UsedPath[] {
  const flows = nodes.flatMap(({ module }) => module.uses?.flows ?? []);
  const values = new Map<string, Origin[]>();
  for (const [name, origin] of [...flows.flatMap((each) => each.values), ...valuesInSettings(project, nodes)]) {
    if (!values.has(name)) values.set(name, []);
    values.get(name)?.push(origin);
  }
  function followed(first: Origin): Origin[] {
    const [found, seen] = [[first], new Set<string>()];
    for (const { name, text, isTail, filling } of found) {
      if (!name || seen.has(name) || found.length > MOST_ORIGINS) continue;
      seen.add(name);
      for (const next of values.get(name)?.slice(0, MOST_ORIGINS) ?? []) {
        const start = filling ? next.text.replace(/(?<=\/)\0$/, () => filling) : next.text;
        found.push({ ...next, text: start + text, isTail: isTail || next.isTail });
      }
    }
    return found;
  }
  const all = [
    ...flows.flatMap(({ uses }) => uses),
    ...flows.flatMap(({ built }) => built.map((origin) => ['name', origin] as const)),
    ...handedToPackages(graph, nodes),
  ].flatMap(([use, origin]) => followed(origin).flatMap((each) => asUsedPath(project, use, each)));
  return [...new Map(all.map((each) => [`${each.use} ${each.from} ${each.pattern}`, each])).values()];
}

/** The paths that are the program's own. A command's working folder is its user's. */
export const ownPathsAmong = (paths: UsedPath[], isCommand: boolean): UsedPath[] =>
  paths.filter(({ from }) => from === 'place' || (from === 'working folder' && !isCommand));

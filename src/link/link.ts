import { basename, extname } from 'node:path';
import { withInlineMap } from '../analysis/esbuild.js';
import { isCode } from '../analysis/source-module.js';
import type { Layout } from '../contract/layout.js';
import type { MapSection } from '../contract/manifest.js';
import type { Recipes } from '../contract/script-source.js';
import type { Start } from '../contract/start.js';
import type { Contents } from '../plan/contents/contents.js';
import { takeInventory } from '../plan/inventory.js';
import type { GraphNode } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
import { usesPlaces } from './calls.js';
import { hasTrait, isPlaceMapped, layoutOf } from './layout.js';
import { assembleProgram } from './linked/assemble-program.js';
import { linkProgram } from './linked/link-program.js';
import { LoadRoutes } from './linked/load-routes.js';
import { prepareRealModule, type RealModule, twinOf } from './real-module.js';
import { describeStart } from './start.js';
import { buildTree, type Tree } from './tree.js';
import { assertCompiles, assertLoadsArrive } from './verify.js';

/** The code and files of a program. It knows nothing of the file format. */
export interface Bundle extends Tree {
  name: string;
  version: string | undefined;
  start: Start;
  /** An expression for a ProgramFactory. Absent if the entry is real. */
  program: string | undefined;
  maps: MapSection[];
  /** How to run real packages' ES modules from the code cache. */
  scripts: Recipes | undefined;
  usesPlaces: boolean;
  /** It may start its own file as a worker or a fork. */
  startsItself: boolean;
  /** Absent if no guard is needed. */
  layout: Layout | undefined;
  contents: Contents;
  licenses: string;
  notes: string[];
}

async function prepareRealModules(plan: Plan, handsOver: boolean): Promise<Map<string, RealModule>> {
  const hasOwnModules = plan.real.has(undefined) && plan.isPlaceUsed;
  const nodes = plan.graph.all.filter(
    ({ module }) => isCode(module) && plan.real.has(module.owner) && plan.files.has(module.file),
  );
  async function prepare(node: GraphNode): Promise<RealModule | undefined> {
    const module = await prepareRealModule(plan, node, hasOwnModules, handsOver);
    if (module) await assertCompiles(plan.context.project.pathOf(node.module.file), module.code);
    return module;
  }
  const prepared = await Promise.all(
    nodes.map(async (node) => {
      // One that no import leads to may be mere text, and must not fail the build.
      const isSure = node.reach === 'certain' || !!twinOf(plan, node.module);
      const module = await prepare(node).catch((error) => (isSure ? Promise.reject(error) : undefined));
      return module ? [[node.module.file, module] as const] : [];
    }),
  );
  return new Map(prepared.flat());
}

/** Gives the maps of compiled modules. Code that reads source maps by itself finds them at the end of each. */
function mapRealModules(plan: Plan, prepared: Map<string, RealModule>): MapSection[] {
  const { project, options } = plan.context;
  const areRead = hasTrait(plan, 'hooks') || plan.nodeFlags.includes('--enable-source-maps');
  return [...prepared].flatMap(([source, module]) => {
    if (options.sourcemap === false || module.mappings === undefined) return [];
    if (areRead) module.code = withInlineMap(module.code, basename(source), module.mappings);
    return { file: project.pathOf(module.file), line: 0, sources: [project.pathOf(source)], mappings: module.mappings };
  });
}

/** A hook on Node's loader of ES modules must see every one. */
async function recipesFor(plan: Plan, prepared: Map<string, RealModule>): Promise<Recipes | undefined> {
  const hasRealModules = plan.graph.all.some(
    ({ module }) => module.format === 'module' && module.owner && plan.real.has(module.owner),
  );
  if (!hasRealModules || plan.context.options.bundle === false || hasTrait(plan, 'registers')) return;
  return (await import('./scripted/recipes.js')).writeRecipes(plan, prepared);
}

/** cluster.fork(), new Worker(__filename), or a package's pool that is given the entry's path. */
function startsItself({ graph, isPlaceUsed }: Plan): boolean {
  const forks =
    graph.loadsBuiltin('node:child_process') && graph.all.some(({ module }) => /\bfork\b/.test(module.code));
  return graph.loadsBuiltin('node:cluster') || (isPlaceUsed && (forks || graph.loadsBuiltin('node:worker_threads')));
}

/** Carries out a plan: links what is linked, prepares what is real, and checks the result. */
export async function link(plan: Plan): Promise<Bundle> {
  const { project, options } = plan.context;
  const handsOver = isPlaceMapped(plan) && (plan.hasAddons || project.isCommand);
  const routes = new LoadRoutes(plan);
  const start = describeStart(plan, routes.required);
  const linked = start.kind === 'real' ? undefined : await linkProgram(plan, routes, handsOver);
  const program = linked && (await assembleProgram(linked, start.kind !== 'commonjs', options));
  if (program) await assertCompiles('the linked program', program.code);
  assertLoadsArrive(plan, linked);

  const prepared = await prepareRealModules(plan, handsOver);
  const realMaps = mapRealModules(plan, prepared);
  const edited = [...prepared].flatMap(([file, module]) => (module.file === file && plan.kinds.has(file) ? file : []));
  const layout = layoutOf(plan, edited);
  const hasRedirects = Object.keys({ ...layout.twins, ...layout.redirects }).length > 0;
  const hasDefaults = plan.real.has(undefined) && Object.values(layout.files).includes('default');
  const isGuarded =
    isPlaceMapped(plan) ||
    hasRedirects ||
    hasDefaults ||
    edited.length > 0 ||
    !!start.keepsEntryName ||
    !!(start.preloads || start.registersHooks);
  const tree = buildTree(plan, prepared, isGuarded && project.isCommand);
  const { name, version } = project.nearestJson(project.entry, (json) => json.name);
  return {
    name: `${name ?? basename(project.entry, extname(project.entry))}`,
    version: version && `${version}`,
    start,
    program: program?.code,
    maps: [...(program?.maps ?? []), ...realMaps],
    scripts: await recipesFor(plan, prepared),
    usesPlaces: isGuarded || tree.items.length > 0 || usesPlaces(program?.code ?? ''),
    startsItself: startsItself(plan),
    layout: isGuarded ? layout : undefined,
    ...tree,
    ...(await takeInventory(plan, linked?.sizes ?? new Map())),
  };
}

// Which code stays real files. Whatever no rule here names is linked. docs/embedding.md has the same rules.
import { awaitsAtTop } from '../analysis/scan.js';
import type { SourceModule } from '../analysis/source-module.js';
import type { FoundPackage, Package } from '../project/project.js';
import type { Context } from './context.js';
import { type Edge, type GraphNode, isLoad, type ModuleGraph } from './module-graph.js';
import { platformVariantsOf } from './native/variants.js';

/** A package or, as `undefined`, the user's own code. Each is real or linked as a whole. */
export type Unit = Package | undefined;
export type Reasons = Map<Unit, string>;

export interface Wanted extends FoundPackage {
  reason: string;
}

/** Gives why the module must be a real file, if it must. The text follows the file's name. */
type Rule = (module: SourceModule) => string | false;

/** require('./build/addon.node') */
const isAddon: Rule = ({ format }) => format === 'addon' && 'is a native addon';

/** require('./rules/' + name), or load(require) */
const computesLoads: Rule = ({ traits }) => traits.has('computes') && 'computes what it loads';

/** require('./query.sql'), which only a hook can load, or code that only a newer Node can parse */
const isUnreadable: Rule = ({ format, error, owner }) =>
  (!!error || (format === 'data' && !!owner)) && 'cannot be read as JavaScript';

/** readFileSync(__dirname + '/words.txt') in a package. The user's own code gets its place without being real. */
const usesItsPlace: Rule = ({ traits, owner }) => !!owner && traits.has('place') && 'uses its own location';

/** module.parent.filename, or frame.getFileName() */
const inspectsCaller: Rule = ({ traits }) => traits.has('caller') && 'looks at its caller';

/** dirname(require.main.filename) */
const inspectsMain: Rule = ({ traits }) => traits.has('main') && 'looks at the main module';

/** require.resolve('./worker.js') in the user's code, whose answer must be a file */
const resolvesNames: Rule = ({ loads }) => !loads.every(isLoad) && 'resolves a name to a path';

const MODULE_RULES = [isAddon, computesLoads, isUnreadable, usesItsPlace, inspectsCaller, inspectsMain, resolvesNames];

/** require.extensions['.sql'] = …, or --require. A hook sees only what Node loads. */
export function reasonForAllReal(
  { options, project }: Context,
  graph: ModuleGraph,
  hasPreloads: boolean,
): string | undefined {
  if (options.bundle === false) return '--no-bundle';
  if (hasPreloads) return 'a preload may hook the loader';
  const hooker = graph.all.find(({ module }) => module.traits.has('hooks'))?.module;
  return hooker && `${hooker.owner?.name ?? project.pathOf(hooker.file)} hooks Node's loader`;
}

/** For each module, those that load it. */
export function importersIn(graph: ModuleGraph): Map<GraphNode, GraphNode[]> {
  const importers = new Map(graph.all.map((node) => [node, [] as GraphNode[]]));
  for (const node of graph.all) for (const target of graph.targetsOf(node)) importers.get(target)?.push(node);
  return importers;
}

/** require('require-dir')('./tasks'). Its caller may be any module that leads to it. */
function callersOfInspectors(graph: ModuleGraph): [Unit, string][] {
  const importers = importersIn(graph);
  const inspectors = graph.all.filter(({ module }) => module.traits.has('caller'));
  const callers = new Map(inspectors.map((node) => [node, node.module.owner?.name ?? 'your code']));
  for (const [node, name] of callers) {
    for (const importer of importers.get(node) ?? []) if (!callers.has(importer)) callers.set(importer, name);
  }
  return [...callers].map(([{ module }, name]) => [module.owner, `${name} looks at its caller`]);
}

/**
 * `new Buffer(text)` in the user's code. Node keeps quiet about it in linked code, as it does in packages, and a job must
 * still be warned. A command must not be, but Node warns of `punycode` in linked code, where the runtime cannot stop it.
 */
function warnedAbout({ project }: Context, graph: ModuleGraph): [Unit, string][] {
  const isAtOdds = project.isCommand
    ? graph.own.some(({ edges }) => edges.some(({ target }) => target.file === 'node:punycode'))
    : graph.all.some(({ module }) => module.owner) && graph.own.some(({ module }) => module.traits.has('deprecated'));
  return isAtOdds ? [[undefined, 'it uses what Node warns about']] : [];
}

const awaiting = new WeakMap<SourceModule, boolean>();

function awaits({ module }: GraphNode): boolean {
  if (!awaiting.has(module)) awaiting.set(module, module.format === 'module' && awaitsAtTop(module.code));
  return !!awaiting.get(module);
}

function byModuleRules({ project, options }: Context, graph: ModuleGraph): [Unit, string][] {
  const entryUnit = graph.get(project.entry)?.module.owner;
  return graph.all.flatMap((node): [Unit, string][] => {
    const { module, edges } = node;
    const { file, owner } = module;
    const name = owner ? file.slice(owner.folder.length + 1) : project.pathOf(file);
    const found: [Unit, string][] = MODULE_RULES.flatMap((rule) => rule(module) || []).map((why) => [
      owner,
      `${name} ${why}`,
    ]);
    if (inspectsMain(module)) found.push([entryUnit, `${owner?.name ?? name} looks at the main module`]);
    const requiresData = edges.some(
      ({ kind, target }) => kind === 'require' && graph.get(target.file)?.module.format === 'data',
    );
    if (requiresData) found.push([owner, `${name} requires a file that is not JavaScript`]);
    const targets = (isFollowed: (edge: Edge) => boolean): GraphNode[] => graph.targetsOf(node, isFollowed);
    if (targets(isLoad).some((each) => each.module.file.endsWith('.wasm')))
      found.push([owner, `${name} imports WebAssembly`]);
    const required = targets(({ kind }) => kind === 'require').filter((each) => each.module.format === 'module');
    // Node refuses that with an error of its own, which the program may be ready for.
    if ([...graph.closure(required, ({ kind }) => kind === 'import')].some(awaits))
      found.push([owner, `${name} requires a module that awaits`]);
    const linkError = owner && options.unlinkable.get(owner.folder);
    return linkError ? [...found, [owner, linkError]] : found;
  });
}

/** optionalDependencies: { "tool-linux-x64": … }. Node must pick among them on the machine that runs it. */
function withPlatformVariants(context: Context, graph: ModuleGraph): [Unit, string][] {
  const packages = new Set(graph.all.flatMap(({ module }) => module.owner ?? []));
  const families = [...packages].filter(({ json }) => platformVariantsOf(json).length > 0);
  return families.filter(() => context.options.platform).map((owner) => [owner, 'has a package for each platform']);
}

/**
 * Gives each unit that must be real, with the first reason found. `given` are those that other parts of the plan ask
 * for. What real code loads is real too, so that every module has one instance.
 */
export function findRealUnits(context: Context, graph: ModuleGraph, given: [Unit, string][], forAll?: string): Reasons {
  const reasons: Reasons = new Map();
  const causes = [
    ...byModuleRules(context, graph),
    ...withPlatformVariants(context, graph),
    ...given.filter(([, reason]) => !reason.startsWith('needed by')),
    ...warnedAbout(context, graph),
  ];
  for (const [unit, reason] of causes) if (!reasons.has(unit)) reasons.set(unit, reason);
  for (const [unit, reason] of given) if (!reasons.has(unit)) reasons.set(unit, reason);

  const members = new Map<Unit, GraphNode[]>(graph.all.map(({ module }) => [module.owner, []]));
  for (const node of graph.all) members.get(node.module.owner)?.push(node);
  const spread = (): void => {
    for (const unit of reasons.keys()) {
      for (const { module } of (members.get(unit) ?? []).flatMap((node) => graph.targetsOf(node))) {
        if (!reasons.has(module.owner)) reasons.set(module.owner, `needed by ${unit?.name ?? 'your code'}`);
      }
    }
  };
  spread();
  for (const [unit, reason] of callersOfInspectors(graph)) if (!reasons.has(unit)) reasons.set(unit, reason);
  if (forAll && !reasons.has(graph.get(context.project.entry)?.module.owner)) {
    reasons.set(graph.get(context.project.entry)?.module.owner, forAll);
  }
  spread();
  return reasons;
}

import { dirname, join } from 'node:path';
import type { Load } from '../analysis/scan.js';
import { ownerOf, readModule, type SourceModule } from '../analysis/source-module.js';
import { isForDevelopment, runtimeDependencies } from '../project/package-json.js';
import type { Package } from '../project/project.js';
import { type Half, isNodes, isRelative, type Resolution } from '../project/resolver.js';
import type { Context } from './context.js';

/**
 * How sure it is that a module runs. The entry's imports are `certain`, and a script that the code names is
 * `possible`. One that is `guessed` brings no development dependency. A `stray` one, such as a template or a tool's
 * config, brings no package that the program lacks.
 */
export type Reach = 'stray' | 'guessed' | 'possible' | 'certain';

export type Target =
  | ({ is: 'module' } & Resolution)
  /** `beside` is one of the user's files that stays out. */
  | { is: 'builtin' | 'beside'; file: string }
  /** `external` is left to Node at run time on purpose. `withheld` is a package that is there, and is not brought. */
  | { is: 'external' | 'absent'; file?: undefined; withheld?: Resolution };

export interface Edge extends Load {
  target: Target;
  /** It leads to a development package, which the module can do without. */
  isTried?: boolean;
}

export interface GraphNode {
  module: SourceModule;
  reach: Reach;
  edges: Edge[];
}

const REACHES: Reach[] = ['stray', 'guessed', 'possible', 'certain'];
const ABSOLUTE = /^(\/|(file|data|https?):)/;

export const isLoad = ({ kind }: Load): boolean => !kind.endsWith('resolve');

/** TypeScript that tsx runs as CommonJS takes the `require` half, so that a dual package has one copy. */
function halfFor({ format }: SourceModule, { kind }: Load): Half {
  return kind.startsWith('require') || (kind === 'import' && format === 'interop') ? 'require' : 'import';
}

/** Every module that the program may load, with what each of its loads leads to. It only grows. */
export class ModuleGraph {
  private readonly nodes = new Map<string, GraphNode>();
  private readonly reading = new Map<string, Promise<SourceModule>>();
  private readonly reaches = new Map<string, Reach>();
  /** The packages that the program has without any stray's help. */
  private readonly packages = new Set<Package>();
  private sorted: GraphNode[] = [];

  constructor(private readonly context: Context) {}

  get(file: string | undefined): GraphNode | undefined {
    return this.nodes.get(`${file}`);
  }

  /** In a fixed order, whichever was read first. */
  get all(): GraphNode[] {
    if (this.sorted.length !== this.nodes.size) {
      this.sorted = [...this.nodes.keys()].sort().map((file) => this.nodes.get(file) as GraphNode);
    }
    return this.sorted;
  }

  get own(): GraphNode[] {
    return this.all.filter(({ module }) => !module.owner);
  }

  /** The user's modules that are part of the program. */
  get running(): GraphNode[] {
    return this.own.filter(({ reach }) => reach !== 'stray');
  }

  /** The modules that a node loads or resolves, by the edges that pass the test. */
  targetsOf({ edges }: GraphNode, isFollowed: (edge: Edge) => boolean = () => true): GraphNode[] {
    return edges.flatMap(
      (edge) => (edge.target.is === 'module' && isFollowed(edge) && this.get(edge.target.file)) || [],
    );
  }

  /** The nodes and all that they lead to. */
  closure(starts: GraphNode[], isFollowed?: (edge: Edge) => boolean): Set<GraphNode> {
    const reached = new Set(starts);
    for (const node of reached) for (const next of this.targetsOf(node, isFollowed)) reached.add(next);
    return reached;
  }

  loadsBuiltin(...names: string[]): boolean {
    return this.all.some(({ edges }) => edges.some(({ target }) => names.includes(`${target.file}`)));
  }

  /** Adds a file and all that it loads. */
  async add(file: string, reach: Reach): Promise<void> {
    const before = this.reaches.get(file);
    if (before && REACHES.indexOf(before) >= REACHES.indexOf(reach)) return;
    this.reaches.set(file, reach);
    this.context.inputs.add(file);
    if (!this.reading.has(file)) this.reading.set(file, readModule(file, this.context));
    const module = await (this.reading.get(file) as Promise<SourceModule>);
    if (this.reaches.get(file) !== reach) return;
    if (module.owner && reach !== 'stray') this.packages.add(module.owner);

    const edges: Edge[] = module.loads.map((load) => ({ ...load, target: this.targetOf(module, load, reach) }));
    const toDevelopment = edges.filter((edge) => this.leadsToDevelopment(module, edge));
    if (toDevelopment.length > 0) await Promise.all(toDevelopment.map((edge) => this.judgeTrial(module, edge)));
    if (this.reaches.get(file) !== reach) return;
    this.nodes.set(file, Object.assign(this.nodes.get(file) ?? {}, { module, reach, edges }));
    const addTarget = async (edge: Edge): Promise<void> => {
      if (edge.target.is !== 'module') return;
      const isAllowedPackage = (reach === 'stray' || reach === 'guessed') && !!edge.target.found;
      const isOnlyResolved = reach === 'certain' && !isLoad(edge);
      await this.add(edge.target.file, isAllowedPackage || isOnlyResolved ? 'possible' : reach);
    };
    await Promise.all(edges.map(addTarget));
  }

  /** Follows each load of a withheld package that the program has come to hold by another way. */
  async admitHeldPackages(): Promise<void> {
    for (const edge of this.context.development.isWithheld ? this.all.flatMap(({ edges }) => edges) : []) {
      const { withheld } = edge.target.is === 'absent' ? edge.target : {};
      if (!withheld?.found || !this.packages.has(withheld.found.package)) continue;
      edge.target = { is: 'module', ...withheld };
      await this.add(withheld.file, 'possible');
    }
  }

  holds(owner: Package): boolean {
    return this.packages.has(owner);
  }

  private leadsToDevelopment({ owner }: SourceModule, { target }: Edge): boolean {
    const { development } = this.context;
    return target.is === 'module' && development.has(target.found?.package) && !development.has(owner);
  }

  private async judgeTrial(module: SourceModule, edge: Edge): Promise<void> {
    const { development } = this.context;
    const { target } = edge;
    if (target.is !== 'module' || !target.found) return;
    edge.isTried = await development.isOnlyTried(module, edge, target.found.package);
    const { is: _, ...withheld } = target;
    if (edge.isTried && development.isWithheld) edge.target = { is: 'absent', withheld };
  }

  private mayBring({ owner }: SourceModule, reach: Reach, wanted: Package): boolean {
    const { project, rules, development } = this.context;
    const { name } = wanted;
    if (development.isWithheld && (reach === 'stray' || reach === 'guessed') && development.has(wanted)) return false;
    if (reach === 'stray') return runtimeDependencies(owner?.json ?? project.json).includes(name);
    return (
      reach !== 'guessed' || !!owner || !isForDevelopment(project.json, name) || rules.includedPackages.includes(name)
    );
  }

  private targetOf(module: SourceModule, load: Load, reach: Reach): Target {
    const { project, resolver, rules, isExternal } = this.context;
    const { specifier } = load;
    if (ABSOLUTE.test(specifier) || isExternal(specifier)) return { is: 'external' };
    const resolution = resolver.resolve(specifier, module.file, halfFor(module, load));
    if (!resolution) {
      // A config that only the server has: require('./config.json').
      const file = join(dirname(module.file), specifier);
      return !module.owner && isRelative(specifier) && rules.isLeftToServer(file)
        ? { is: 'beside', file }
        : { is: 'absent' };
    }
    const { file, found } = resolution;
    if (isNodes(file)) return { is: 'builtin', file };
    const owner = ownerOf(project, file);
    if (owner?.isLinked && rules.reasonAsPrivate(file)) return { is: 'beside', file };
    if (!owner && file !== project.entry) {
      if (rules.reasonToLeave(file) || rules.checkout.isSettingsScript(file)) return { is: 'beside', file };
      if (rules.isAbsentFromInstall(file)) return { is: 'absent' };
    }
    if (found && !this.packages.has(found.package) && !this.mayBring(module, reach, found.package))
      return { is: 'absent', withheld: resolution };
    return { is: 'module', ...resolution };
  }
}

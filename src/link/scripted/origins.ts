// Follows each imported or exported name to the variable that it stands for, as the language does when it links.
import type { Taken } from '../../analysis/module-shape.js';
import { type ExportTable, type ModuleId, type Origin, REQUIRED } from '../../contract/linker.js';
import type { GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { commonJsNames } from '../commonjs-names.js';
import { type Candidate, type Dependency, passedOn } from './candidates.js';

const isEsModule = (dependency: Dependency | undefined): dependency is GraphNode =>
  typeof dependency === 'object' && dependency.module.format === 'module';

/** Thrown for what only Node can link, or refuse with the right error. */
class Unlinkable extends Error {}

export class Origins {
  private readonly commonJs = new Map<GraphNode, string[]>();
  private readonly hoisted = new WeakSet<Origin>();

  /** With each candidate, `candidates` holds every ES module that it imports. */
  constructor(
    private readonly plan: Plan,
    private readonly candidates: Map<GraphNode, Candidate>,
  ) {}

  idOf(dependency: Dependency): ModuleId {
    if (typeof dependency === 'string') return dependency;
    return `${isEsModule(dependency) ? '' : REQUIRED}${this.plan.context.project.pathOf((dependency as GraphNode).module.file)}`;
  }

  ofImport(node: GraphNode, taken: Taken, asked = new Set<string>()): Origin {
    const dependency = this.candidateOf(node).dependencies.get(taken.specifier) as Dependency;
    const [id, { name }] = [this.idOf(dependency), taken];
    if (typeof dependency === 'string') return name === undefined ? [id] : [id, name];
    if (dependency.module.format !== 'module') {
      const names = this.namesInCommonJs(dependency);
      if (name === undefined || names.includes(name)) return [id, name ?? names];
      throw new Unlinkable();
    }
    const origin = name === undefined ? ([id] as Origin) : this.ofExport(dependency, name, asked);
    if (!origin) throw new Unlinkable();
    return origin;
  }

  /** Sorted, as the keys of a namespace are. */
  tableOf(node: GraphNode): ExportTable {
    const names = new Set(this.candidateOf(node).exports.keys());
    const family = new Set([node]);
    for (const member of family) {
      for (const star of this.starsOf(member)) family.add(star);
      for (const name of this.candidateOf(member).exports.keys()) if (name !== 'default') names.add(name);
    }
    return [...names].sort().map((name) => {
      const origin = this.ofExport(node, name, new Set());
      if (!origin) throw new Unlinkable();
      return this.hoisted.has(origin) ? [name, origin, true] : [name, origin];
    });
  }

  private candidateOf(node: GraphNode): Candidate {
    return this.candidates.get(node) as Candidate;
  }

  private starsOf(node: GraphNode): GraphNode[] {
    const { stars, dependencies } = this.candidateOf(node);
    const targets = stars.map((specifier) => dependencies.get(specifier));
    // The names of a built-in or of CommonJS depend on the Node that runs it.
    if (!targets.every(isEsModule)) throw new Unlinkable();
    return targets;
  }

  private ofExport(node: GraphNode, name: string, asked: Set<string>): Origin | undefined {
    const candidate = this.candidateOf(node);
    const given = candidate.exports.get(name);
    if (given === undefined && (name === 'default' || candidate.stars.length === 0)) return;
    const question = `${node.module.file}\0${name}`;
    if (asked.has(question)) return;
    const taken = passedOn(candidate, name);
    if (taken) return this.ofImport(node, taken, new Set(asked).add(question));
    if (typeof given === 'string') {
      const origin: Origin = [this.idOf(node), given];
      if (candidate.hoisted.has(given)) this.hoisted.add(origin);
      return origin;
    }
    asked.add(question);
    const [first, ...others] = this.starsOf(node)
      .map((star) => this.ofExport(star, name, asked))
      .filter(Boolean);
    if (others.some((other) => `${other}` !== `${first}`)) throw new Unlinkable();
    return first;
  }

  private namesInCommonJs(node: GraphNode): string[] {
    if (!this.commonJs.has(node)) this.commonJs.set(node, [...new Set(['default', ...commonJsNames(this.plan, node)])]);
    return this.commonJs.get(node) as string[];
  }
}

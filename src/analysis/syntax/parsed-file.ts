import { dirname } from 'node:path';
import { Evaluator, type Value } from './evaluate.js';
import { type Binding, Scopes } from './scopes.js';
import { endOf, isCall, isMember, keyOf, type Node, parentOf, startOf, stringOf, unwrap } from './syntax.js';

/** Following names may take this many steps for each node, so its time is in proportion to the source. */
const STEPS_PER_NODE = 200;
const LEAST_STEPS = 200_000;

/** One JavaScript file, with the questions that the rest of the analysis asks about it. */
export class ParsedFile {
  readonly scopes: Scopes;
  private readonly evaluator: Evaluator;
  private readonly holdsRequire = new Map<Binding, boolean>();
  private references: Map<Binding, Node[]> | undefined;
  private steps = 0;

  constructor(
    readonly file: string,
    private readonly code: string,
    readonly nodes: Node[],
  ) {
    this.scopes = new Scopes(this.nodes);
    this.evaluator = new Evaluator(file, this.scopes);
  }

  /** Throws once the budget is spent. The scan's coarser findings then stand. */
  spend(steps = 1): void {
    this.steps += steps;
    if (this.steps > LEAST_STEPS + this.nodes.length * STEPS_PER_NODE)
      throw new RangeError('it is too costly to follow');
  }

  /** Each use of a variable, with its declaration. */
  referencesTo(binding: Binding): Node[] {
    if (!this.references) {
      this.references = new Map();
      for (const node of this.nodes) {
        const each = this.scopes.bindingOf(node);
        if (each && !this.references.get(each)?.push(node)) this.references.set(each, [node]);
      }
    }
    return this.references.get(binding) ?? [];
  }

  evaluate(node: Node | undefined): Value {
    return this.evaluator.evaluate(node);
  }

  textOf(node: Node): string {
    return this.code.slice(startOf(node), endOf(node));
  }

  /** Whether a variable is declared with `export`. */
  isExported(name: Node): boolean {
    const declared = this.scopes.bindingOf(name)?.id ?? name;
    return parentOf(parentOf(parentOf(declared))).type === 'ExportNamedDeclaration';
  }

  /** Whether the expression gives this file's `require` by other means: `createRequire`, `module.require`, `eval`. */
  makesRequire(node: Node): boolean {
    if (isMember(node)) return keyOf(node) === 'require' && this.scopes.isGlobal(node.object, 'module');
    if (!isCall(node)) return false;
    if (this.scopes.isGlobal(node.callee, 'eval')) return stringOf(node.arguments[0]) === 'require';
    if (this.scopes.nameOf(node.callee) !== 'createRequire') return false;
    // Only the folder matters, which a trailing slash names outright.
    return dirname(`${this.evaluate(node.arguments[0]).text}_`) === dirname(this.file);
  }

  /** Whether the expression is this file's `require`, under any name. */
  isRequire(expression: Node): boolean {
    const node = unwrap(expression);
    if (this.scopes.isGlobal(node, 'require') || this.makesRequire(node)) return true;
    const either = (...sides: Node[]): boolean => sides.some((side) => this.isRequire(side));
    if (node.type === 'ConditionalExpression') return either(node.consequent, node.alternate);
    if (node.type === 'LogicalExpression')
      return node.operator === '&&' ? either(node.right) : either(node.left, node.right);
    const binding = this.scopes.bindingOf(node);
    if (!binding || binding.property) return false;
    if (!this.holdsRequire.has(binding)) {
      // Entered first, so that names which are assigned to each other end.
      this.holdsRequire.set(binding, false);
      this.holdsRequire.set(
        binding,
        binding.values.some((value) => this.isRequire(value)),
      );
    }
    return !!this.holdsRequire.get(binding);
  }
}

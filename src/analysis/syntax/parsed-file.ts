import { dirname } from 'node:path';
import { Evaluator, type Location, type Value } from './evaluate.js';
import { type Binding, isExported, Scopes } from './scopes.js';
import {
  closest,
  endOf,
  isCall,
  isMember,
  keyOf,
  type Member,
  type Node,
  parentOf,
  parseNodes,
  startOf,
  stringOf,
  unwrap,
} from './syntax.js';

/** One source file, with the questions that the rest of the analysis asks about it. */
export class ParsedFile {
  readonly nodes: Node[];
  readonly scopes: Scopes;
  private readonly evaluator: Evaluator;
  private readonly holdsRequire = new Map<Binding, boolean>();
  private members: Map<string | undefined, Node[]> | undefined;

  constructor(
    readonly file: string,
    readonly source: string,
    readonly isCommonJs: boolean,
    exported: ReadonlyMap<string, Location>,
  ) {
    this.nodes = parseNodes(source, file, !isCommonJs);
    this.scopes = new Scopes(this.nodes);
    this.evaluator = new Evaluator(this, exported);
  }

  evaluate(node: Node | undefined): Value {
    return this.evaluator.evaluate(node);
  }

  textOf(node: Node): string {
    return this.source.slice(startOf(node), endOf(node));
  }

  /** Every `something.key` in the file. */
  membersNamed(key: string | undefined): Node[] {
    if (!this.members) {
      this.members = new Map();
      for (const member of this.nodes.filter(isMember)) {
        const same = this.members.get(keyOf(member)) ?? [];
        this.members.set(keyOf(member), same);
        same.push(member);
      }
    }
    return (key && this.members.get(key)) || [];
  }

  /** The one value that `this.key` or `settings.key` is ever given in this file. */
  soleValueOf(member: Member): Node | undefined {
    const key = keyOf(member);
    const isAssigned = (node: Node): boolean =>
      (parentOf(node) as { left?: Node }).left === node && parentOf(node).type === 'AssignmentExpression';
    const assigned = this.membersNamed(key).filter(isAssigned);
    const literal = unwrap(this.scopes.constantOf(member.object) ?? member.object);
    const owner = literal.type === 'ThisExpression' ? closest(member, ({ type }) => type === 'ClassBody') : literal;
    const parts: Node[] =
      owner.type === 'ClassBody' ? owner.body : owner.type === 'ObjectExpression' ? owner.properties : [];
    const declared = parts.flatMap((part) =>
      keyOf(part) === key && 'value' in part && part.value ? [part.value as Node] : [],
    );
    const isInOwner = (node: Node): boolean =>
      owner.type === 'ClassBody' && closest(node, (up) => up === owner) === owner;
    if (!key || isAssigned(member) || declared.length + assigned.length !== 1 || !assigned.every(isInOwner)) return;
    return declared[0] ?? (parentOf(assigned[0] as Node) as { right?: Node }).right;
  }

  exportedName({ id, isParameter }: Binding): string | undefined {
    return !isParameter && isExported(parentOf(id)) ? id.name : undefined;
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

import { Scopes } from '../syntax/scopes.js';
import { type Call, isCall, isMember, keyOf, type Node, stringOf, unwrap } from '../syntax/syntax.js';

export const FREE_NAMES = ['require', 'module', 'exports', '__dirname', '__filename', 'eval', 'Function'] as const;
export type FreeName = (typeof FREE_NAMES)[number];

/** `__require`, `nodeRequire` */
export const LIKE_REQUIRE = /[rR]equire[\w$]*$/;

const FOLLOWED: ReadonlySet<string> = new Set(FREE_NAMES);

/** The last name in an expression, as `join` is in `path.join` and in `(0, path.join)`. */
export function lastNameOf(expression: Node): string {
  const node = unwrap(expression);
  return node.type === 'Identifier' ? node.name : (isMember(node) && keyOf(node)) || '';
}

/** How a string begins, as `./rules/` in './rules/' + name. It is whole if nothing unknown follows. */
export function beginningOf(expression: Node | undefined): { text: string; isWhole: boolean } | undefined {
  const parts: (Node | undefined)[] = [];
  let first = expression;
  for (; first?.type === 'BinaryExpression' && first.operator === '+'; first = first.left) parts.push(first.right);
  if (first?.type === 'TemplateLiteral' && first.expressions.length > 0)
    return { text: first.quasis[0]?.value.cooked ?? '', isWhole: false };
  if (first && isCall(first) && isMember(first.callee) && keyOf(first.callee) === 'concat') {
    const start = beginningOf(first.callee.object);
    return start && { text: start.text, isWhole: false };
  }
  let text = stringOf(first);
  if (text === undefined) return;
  for (const part of parts.reverse().map(stringOf)) {
    if (part === undefined) return { text, isWhole: false };
    text += part;
  }
  return { text, isWhole: true };
}

/** A string that is written out, perhaps in parts, as 'a' + 'b' is. */
export function writtenOut(expression: Node | undefined): string | undefined {
  const beginning = beginningOf(expression);
  return beginning?.isWhole ? beginning.text : undefined;
}

/** The name in `f('name')`, if that is all that the call is given. */
export const onlyStringOf = (call: Call | undefined): string | undefined =>
  call?.arguments.length === 1 ? writtenOut(call.arguments[0]) : undefined;

/** eval('require') */
export const isEvaluatedRequire = (node: Node): boolean => isCall(node) && onlyStringOf(node) === 'require';

/** The text of a string, or of one piece of a template. */
export function textIn(node: Node): string | undefined {
  if (node.type === 'TemplateElement') return node.value.cooked ?? node.value.raw;
  return node.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** A file's nodes, and which of its uses of `require`, `module` and the like mean Node's own. */
export class ScannedTree {
  private readonly scopes: Scopes;

  constructor(readonly nodes: Node[]) {
    this.scopes = new Scopes(nodes, FOLLOWED);
  }

  get isModule(): boolean {
    const [program] = this.nodes;
    return program?.type === 'Program' && program.sourceType === 'module';
  }

  freeNameOf(node: Node): FreeName | undefined {
    return node.type === 'Identifier' && this.scopes.isGlobal(node, node.name) ? (node.name as FreeName) : undefined;
  }

  /** `require` or `module.require`. */
  isRequire(node: Node): boolean {
    if (isMember(node)) return keyOf(node) === 'require' && this.freeNameOf(node.object) === 'module';
    return this.freeNameOf(node) === 'require';
  }
}

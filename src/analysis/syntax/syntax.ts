import type * as t from 'oxc-parser';
import { parse } from './parse.js';

export type Node = t.Node;
export type Identifier = Extract<Node, { type: 'Identifier' }>;
export type Call = t.CallExpression | t.NewExpression;
export type Member = t.MemberExpression;
export type FunctionNode = t.Function | t.ArrowFunctionExpression;

export interface Span {
  start: number;
  end: number;
}

type Linked = Node & { parent?: Node };

/** Gives every node in the order of the source, parents before their children. `isSkipped` leaves out whole branches. */
export function nodesIn(program: t.Program, isSkipped?: (node: Node) => boolean): Node[] {
  const nodes: Node[] = [];
  const waiting: Node[] = [program];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    nodes.push(node);
    for (const child of childrenOf(node).reverse()) {
      if (isSkipped?.(child)) continue;
      (child as { parent?: Node }).parent = node;
      waiting.push(child);
    }
  }
  return nodes;
}

export const parseNodes = (code: string, isModule: boolean): Node[] => nodesIn(parse(code, isModule));

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  const fields = node as unknown as Record<string, unknown>;
  for (const key in fields) {
    const value = fields[key];
    if (typeof value !== 'object' || key === 'parent') continue;
    if (Array.isArray(value)) for (let at = 0; at < value.length; at++) addChild(children, value, at);
    else addChild(children, fields, key);
  }
  return children;
}

/** It takes the wrapper off `a?.b`, so that every rule treats that as it does `a.b`. */
function addChild<Key extends string | number>(children: Node[], holder: Record<Key, unknown>, key: Key): void {
  const child = holder[key] as Node | null;
  if (child?.type === 'ChainExpression') holder[key] = child.expression;
  if (typeof child?.type === 'string') children.push(holder[key] as Node);
}

export const parentOf = (node: Node): Node => (node as Linked).parent ?? node;
export const startOf = (node: Node): number => node.start;
export const endOf = (node: Node): number => node.end;

export const spanOf = (node: Node): Span => ({ start: startOf(node), end: endOf(node) });

export function closest(node: Node, isWanted: (ancestor: Node) => boolean): Node {
  let current = parentOf(node);
  while (!isWanted(current) && current.type !== 'Program') current = parentOf(current);
  return current;
}

export const isFunction = (node: Node): node is FunctionNode =>
  node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression';
export const isCall = (node: Node): node is Call => node.type === 'CallExpression' || node.type === 'NewExpression';
export const isMember = (node: Node): node is Member => node.type === 'MemberExpression';

/** Looks through the `(0, f)` of compiled code. */
export const unwrap = (node: Node): Node =>
  node.type === 'SequenceExpression' ? unwrap(node.expressions.at(-1) as Node) : node;

/** The call that has this node as its callee, as `f` is in `f()` and `(0, f)()`. */
export function callOf(callee: Node): Call | undefined {
  const parent = parentOf(callee);
  if (parent.type === 'SequenceExpression') return unwrap(parent) === callee ? callOf(parent) : undefined;
  return isCall(parent) && parent.callee === callee ? parent : undefined;
}

export const isString = (node: Node | undefined): node is t.StringLiteral =>
  node?.type === 'Literal' && typeof node.value === 'string';

export function stringOf(node: Node | undefined): string | undefined {
  if (isString(node)) return node.value;
  return node?.type === 'TemplateLiteral' && node.expressions.length === 0
    ? (node.quasis[0]?.value.cooked ?? '')
    : undefined;
}

/** The name in `object.name`, or of a property in an object or class. */
export function keyOf(node: Node): string | undefined {
  const key = isMember(node) ? node.property : 'key' in node ? node.key : undefined;
  if (key?.type === 'PrivateIdentifier') return `#${key.name}`;
  return key?.type === 'Identifier' && !(node as Member).computed ? key.name : stringOf(key ?? undefined);
}

/** An imported or exported name, which may be written as a string. */
export const nameIn = (node: t.ModuleExportName): string => (node.type === 'Identifier' ? node.name : node.value);

export const isImportMeta = (node: Node): boolean => node.type === 'MetaProperty' && node.meta.name === 'import';

/** `await x`, `for await` or `await using`, outside every function. */
export function isTopLevelAwait(node: Node): boolean {
  const awaits =
    node.type === 'AwaitExpression' ||
    (node.type === 'ForOfStatement' && node.await) ||
    (node.type === 'VariableDeclaration' && node.kind === 'await using');
  return awaits && closest(node, isFunction).type === 'Program';
}

const BRANCHING = /^(IfStatement|ConditionalExpression|LogicalExpression|SwitchCase)$/;

/** if (typeof Bun === 'undefined') throw … */
function leavesEarly(statement: Node): boolean {
  const last =
    statement.type === 'IfStatement' &&
    (statement.consequent.type === 'BlockStatement' ? statement.consequent.body.at(-1) : statement.consequent);
  return !!last && /^(Return|Throw)Statement$/.test(last.type);
}

/** Whether a run may pass it by. */
export function isInsideBranch(node: Node): boolean {
  if (node.type === 'Program') return false;
  const parent = parentOf(node);
  if (parent.type === 'BlockStatement' && parent.body.slice(0, parent.body.indexOf(node as never)).some(leavesEarly))
    return true;
  const alwaysRuns = (parent as t.IfStatement).test ?? (parent as t.LogicalExpression).left;
  return (BRANCHING.test(parent.type) && alwaysRuns !== node) || isInsideBranch(parent);
}

export const isInsideTry = (node: Node): boolean =>
  closest(node, (up) => isFunction(up) || (parentOf(up) as t.TryStatement).block === up).type === 'BlockStatement';

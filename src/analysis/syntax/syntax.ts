import { createRequire } from 'node:module';
import type * as babel from '@babel/parser';
import type * as t from '@babel/types';

export type Node = t.Node;
export type Call = t.CallExpression | t.NewExpression | t.OptionalCallExpression;
export type Member = t.MemberExpression | t.OptionalMemberExpression;

export interface Span {
  start: number;
  end: number;
}

type Linked = Node & { parent?: Node };

// `import` would first scan the parser's whole source for its export names.
const parser: typeof babel = createRequire(import.meta.url)('@babel/parser');

/** Parses leniently, since esbuild is the judge of syntax, and gives every node, parents before their children. */
export function parseNodes(code: string, isModule: boolean, plugins: babel.ParserPlugin[] = []): Node[] {
  const { program } = parser.parse(code, {
    sourceType: isModule ? 'module' : 'script',
    plugins: [...plugins, 'deprecatedImportAssert', 'explicitResourceManagement'],
    errorRecovery: true,
    attachComment: false,
    allowReturnOutsideFunction: true,
  });
  const nodes: Linked[] = [program];
  for (const node of nodes) {
    for (const child of childrenOf(node) as Linked[]) {
      child.parent = node;
      nodes.push(child);
    }
  }
  return nodes;
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  const add = (child: Node): void => {
    if (typeof child?.type === 'string') children.push(child);
  };
  for (const key in node) {
    const value = node[key as keyof Node] as unknown;
    if (typeof value !== 'object' || key === 'parent' || key === 'loc' || key === 'extra') continue;
    if (Array.isArray(value)) value.forEach(add);
    else add(value as Node);
  }
  return children;
}

export const parentOf = (node: Node): Node => (node as Linked).parent ?? node;
export const startOf = (node: Node): number => node.start ?? 0;
export const endOf = (node: Node): number => node.end ?? 0;

export const spanOf = (node: Node): Span => ({ start: startOf(node), end: endOf(node) });

export function closest(node: Node, isWanted: (ancestor: Node) => boolean): Node {
  let current = parentOf(node);
  while (!isWanted(current) && current.type !== 'Program') current = parentOf(current);
  return current;
}

export const isFunction = (node: Node): node is t.Function => 'params' in node && 'body' in node;
export const isCall = (node: Node): node is Call =>
  node.type === 'CallExpression' || node.type === 'NewExpression' || node.type === 'OptionalCallExpression';
export const isMember = (node: Node): node is Member =>
  node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression';

/** Looks through the `(0, f)` of compiled code. */
export const unwrap = (node: Node): Node =>
  node.type === 'SequenceExpression' ? unwrap(node.expressions.at(-1) as Node) : node;

export function stringOf(node: Node | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  return node?.type === 'TemplateLiteral' && node.expressions.length === 0
    ? (node.quasis[0]?.value.cooked ?? '')
    : undefined;
}

/** The name in `object.name`, or of a property in an object or class. */
export function keyOf(node: Node): string | undefined {
  const key = isMember(node) ? node.property : 'key' in node ? node.key : undefined;
  if (key?.type === 'PrivateName') return `#${key.id.name}`;
  return key?.type === 'Identifier' && !(node as Member).computed ? key.name : stringOf(key ?? undefined);
}

/** An imported or exported name, which may be written as a string. */
export const nameIn = (node: t.Identifier | t.StringLiteral): string =>
  node.type === 'Identifier' ? node.name : node.value;

export const isImportMeta = (node: Node): boolean => node.type === 'MetaProperty' && node.meta.name === 'import';

const BRANCHING = /^(IfStatement|ConditionalExpression|LogicalExpression|SwitchCase)$/;

export function isInsideBranch(node: Node): boolean {
  if (node.type === 'Program') return false;
  const parent = parentOf(node);
  const alwaysRuns = (parent as t.IfStatement).test ?? (parent as t.LogicalExpression).left;
  return (BRANCHING.test(parent.type) && alwaysRuns !== node) || isInsideBranch(parent);
}

export const isInsideTry = (node: Node): boolean =>
  closest(node, (up) => isFunction(up) || (parentOf(up) as t.TryStatement).block === up).type === 'BlockStatement';

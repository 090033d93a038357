// process.argv[1] names the executable, so that it can start the tool again. But code also asks by it whether it is
// the entry, or where the entry lies. This finds those questions, which are then asked of the entry's `__filename`.
import { HOLE } from '../../project/path-patterns.js';
import type { ParsedFile } from '../syntax/parsed-file.js';
import type { Binding } from '../syntax/scopes.js';
import {
  childrenOf,
  isCall,
  isFunction,
  isMember,
  keyOf,
  type Node,
  parentOf,
  type Span,
  spanOf,
  stringOf,
} from '../syntax/syntax.js';

export interface ArgvTest extends Span {
  /** What it is compared with, if that is written out. */
  literal?: string;
  /** It asks for the folder, as dirname(process.argv[1]) does. */
  isForFolder?: boolean;
}

const DEEPEST = 5;

const isArgv = (parsed: ParsedFile, node: Node | null): boolean => !!node && parsed.scopes.nameOf(node) === 'argv';

function isScriptArgument(parsed: ParsedFile, node: Node): boolean {
  if (isMember(node)) return isArgv(parsed, node.object) && parsed.textOf(node.property) === '1';
  if (isCall(node) && isMember(node.callee))
    return keyOf(node.callee) === 'at' && isArgv(parsed, node.callee.object) && parsed.textOf(node).endsWith('(1)');
  // const [, script] = process.argv
  const id = parsed.scopes.bindingOf(node)?.id;
  const [pattern, declarator] = [id && parentOf(id), id && parentOf(parentOf(id))];
  return (
    pattern?.type === 'ArrayPattern' &&
    pattern.elements[1] === id &&
    declarator?.type === 'VariableDeclarator' &&
    isArgv(parsed, declarator.init)
  );
}

const variablesIn = (parsed: ParsedFile, pattern: Node): Binding[] =>
  [parsed.scopes.bindingOf(pattern) ?? childrenOf(pattern).flatMap((part) => variablesIn(parsed, part))].flat();

/** The variable that is declared with, or given, the expression that holds the node. */
function variablesFedBy(parsed: ParsedFile, node: Node): Binding[] {
  const fed: Binding[] = [];
  for (let up = node; !isFunction(up) && up !== parentOf(up); up = parentOf(up)) {
    parsed.spend();
    const parent = parentOf(up);
    if (parent.type === 'VariableDeclarator' && parent.init === up) fed.push(...variablesIn(parsed, parent.id));
    const assigned =
      parent.type === 'AssignmentExpression' && parent.right === up && parsed.scopes.bindingOf(parent.left);
    if (assigned) fed.push(assigned);
  }
  return fed;
}

/** Each node that is process.argv[1], or a variable that was made from it in a few steps. */
function madeFromArgv(parsed: ParsedFile): Set<Node> {
  let latest = parsed.nodes.filter((node) => isScriptArgument(parsed, node));
  const [found, seen] = [new Set(latest), new Set<Binding>()];
  for (let depth = 0; depth < DEEPEST; depth++) {
    const variables = [...new Set(latest.flatMap((node) => variablesFedBy(parsed, node)))].filter(
      (each) => !seen.has(each),
    );
    latest = variables
      .flatMap((each) => parsed.referencesTo(each))
      .filter((node) => parentOf(node).type !== 'Property');
    for (const each of variables) seen.add(each);
    for (const node of latest) found.add(node);
  }
  return found;
}

/** The parts of an expression that are among `made`. */
function argvIn(parsed: ParsedFile, node: Node, made: Set<Node>): Node[] {
  parsed.spend();
  if (made.has(node)) return [node];
  return isFunction(node) ? [] : childrenOf(node).flatMap((child) => argvIn(parsed, child, made));
}

/** The two sides of `a === b`, `a.endsWith(b)` and their kin. */
function sidesOf(node: Node): Node[] {
  if (node.type === 'BinaryExpression') return /^[=!]==?$/.test(node.operator) ? [node.left, node.right] : [];
  const isTest =
    isCall(node) &&
    isMember(node.callee) &&
    /^(endsWith|includes|startsWith|test|match)$/.test(`${keyOf(node.callee)}`);
  return isTest && isMember(node.callee) && node.arguments[0] ? [node.callee.object, node.arguments[0]] : [];
}

function literalIn(parsed: ParsedFile, node: Node): string | undefined {
  if (node.type === 'Literal' && 'regex' in node) return node.regex.pattern.replace(/[\\^$]/g, '');
  const { text, form } = parsed.evaluate(node);
  return form || text.includes(HOLE) ? undefined : text;
}

function testsAt(parsed: ParsedFile, node: Node, made: Set<Node>): ArgvTest[] {
  const sides = sidesOf(node);
  const name = isCall(node) ? parsed.scopes.nameOf(node.callee) : '';
  const [first, second] = isCall(node) ? node.arguments : [];
  const climbs = name === 'dirname' || (/^(join|resolve)$/.test(name) && stringOf(second)?.startsWith('..'));
  if (climbs && first) return argvIn(parsed, first, made).map((found) => ({ ...spanOf(found), isForFolder: true }));
  return sides.flatMap((side, at) =>
    argvIn(parsed, side, made).map((found) => ({
      ...spanOf(found),
      literal: literalIn(parsed, sides[1 - at] as Node),
    })),
  );
}

export function findArgvTests(parsed: ParsedFile): ArgvTest[] {
  const made = madeFromArgv(parsed);
  if (made.size === 0) return [];
  const tests = parsed.nodes.flatMap((node) => testsAt(parsed, node, made));
  return [...new Map(tests.map((test) => [test.start, test])).values()];
}

// The branches of a tree that the scan passes over.
import type { Program } from 'oxc-parser';
import { endOf, isFunction, type Node, nodesIn, startOf } from '../syntax/syntax.js';

/** 0 && require('a'), by which compilers tell Node's lexer of their exports. */
function isNeverRun(node: Node): boolean {
  const isAnd = node.type === 'LogicalExpression' && node.operator === '&&';
  return isAnd && node.left.type === 'Literal' && !('regex' in node.left) && !node.left.value;
}

/** Whether any of the rising offsets lies in the node. */
function holdsAny(node: Node, offsets: number[]): boolean {
  let [low, high] = [0, offsets.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((offsets[middle] as number) < startOf(node)) low = middle + 1;
    else high = middle;
  }
  return (offsets[low] ?? Infinity) < endOf(node);
}

/** What declares no name for the code around it. */
const isSelfContained = (node: Node): boolean =>
  node.type === 'ObjectExpression' ||
  node.type === 'ArrayExpression' ||
  node.type === 'ExpressionStatement' ||
  node.type === 'ReturnStatement' ||
  node.type === 'ClassBody';

export const liveNodes = (program: Program): Node[] => nodesIn(program, isNeverRun);

/** Leaves out what has none of the words, which is nearly all of a large package. */
export function nodesNear(program: Program, code: string, words: RegExp): Node[] {
  const offsets = Array.from(code.matchAll(words), ({ index }) => index);
  const bodies = new Set<unknown>();
  return nodesIn(program, (node) => {
    if (isNeverRun(node)) return true;
    if (isFunction(node)) bodies.add(node.body);
    const mayBeLeftOut = isSelfContained(node) || (node.type === 'BlockStatement' && bodies.has(node));
    return mayBeLeftOut && !holdsAny(node, offsets);
  });
}

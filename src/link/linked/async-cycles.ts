import type MagicString from 'magic-string';
import { closest, endOf, isFunction, type Node, parentOf, startOf } from '../../analysis/syntax/syntax.js';

/** The `init_x` that `var init_x = __esm({ async "x"() { … } })` defines, given that inner function. */
function moduleOf(body: Node): string | undefined {
  const call = parentOf(parentOf(parentOf(body)));
  const holder = parentOf(call);
  const isWrapper = call.type === 'CallExpression' && call.callee.type === 'Identifier' && call.callee.name === '__esm';
  return isWrapper && holder.type === 'VariableDeclarator' && holder.id.type === 'Identifier'
    ? holder.id.name
    : undefined;
}

/**
 * esbuild makes lazily loaded modules await their imports, so two that import each other wait for ever once either
 * has a top-level await. As in Node, a module here does not wait for one in its own cycle that has already begun.
 */
export function breakAsyncCycles(nodes: Node[], edited: MagicString): void {
  const edges = nodes.flatMap((node) => {
    if (node.type !== 'AwaitExpression' || node.argument.type !== 'CallExpression') return [];
    const { callee } = node.argument;
    const body = closest(node, isFunction);
    const from = moduleOf(body);
    return from && callee.type === 'Identifier' && isFunction(body) && body.body
      ? [{ node, body: body.body, from, to: callee.name }]
      : [];
  });
  const targets = new Map<string, string[]>();
  for (const { from, to } of edges) targets.set(from, [...(targets.get(from) ?? []), to]);
  const reach = new Map<string, Set<string>>();
  for (const start of targets.keys()) {
    const reached = new Set([start]);
    for (const module of reached) for (const next of targets.get(module) ?? []) reached.add(next);
    reach.set(start, reached);
  }

  const inCycles = edges.filter(({ from, to }) => reach.get(to)?.has(from));
  for (const { node, to } of inCycles) edited.update(startOf(node), endOf(node), `${to}.hasBegun || await ${to}()`);
  for (const [from, body] of new Map(inCycles.map((edge) => [edge.from, edge.body]))) {
    edited.appendLeft(startOf(body) + 1, ` ${from}.hasBegun = true;`);
  }
}

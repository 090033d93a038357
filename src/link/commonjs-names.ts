import { lexCommonJs } from '../analysis/lexer.js';
import { type GraphNode, isLoad } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
import { edgeFor } from './edits.js';

/** The names that Node finds in a CommonJS module, and in those that it re-exports. */
export function commonJsNames({ graph }: Plan, first: GraphNode): string[] {
  const names = new Set<string>();
  const family = new Set([first]);
  for (const node of family) {
    const { exports, reexports } = lexCommonJs(node.module.code);
    for (const name of exports) names.add(name);
    const edges = reexports.flatMap((specifier) => edgeFor(node, 'require', specifier) ?? []);
    for (const next of graph.targetsOf({ ...node, edges }, isLoad))
      if (next.module.format === 'commonjs') family.add(next);
  }
  return [...names];
}

import type { GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { escapeRegExp } from '../../project/path-patterns.js';
import { literal } from '../calls.js';
import { type Edits, edgeFor } from '../edits.js';

function linkedTarget({ graph, linked }: Plan, node: GraphNode, specifier: string): GraphNode | undefined {
  const target = graph.get(edgeFor(node, 'import', specifier)?.target.file);
  return target && linked.has(target) && target.module.format === 'module' ? target : undefined;
}

/**
 * `import { z } from 'zod'` takes a namespace that the package re-exports. esbuild keeps all of such an object, but
 * only the used members of one that is imported with `import * as z`, so this imports it that way.
 */
export function importNamespacesDirectly(plan: Plan, node: GraphNode, edits: Edits): void {
  const { code, syntax } = node.module;
  for (const { specifier, importStart, start } of syntax.statements) {
    const target = linkedTarget(plan, node, specifier);
    const clause = code.slice(importStart, start);
    if (!target || !/^import\s*\{[\w$\s,]*\}/.test(clause)) continue;
    for (const each of target.module.syntax.exports) {
      const source = each.type === 'reexport' && each.importName === null && linkedTarget(plan, target, each.from);
      if (!source) continue;
      const bindings = new RegExp(`(?<=[{,]\\s*)${escapeRegExp(each.name)}(?:\\s+as\\s+([\\w$]+))?(?=\\s*[,}])`, 'g');
      for (const { 0: binding, 1: local = each.name, index } of clause.matchAll(bindings)) {
        const at = importStart + index;
        edits.replace({ start: at, end: at + binding.length }, `${each.name} as __unused_${local}`);
        edits.closing.push(`;import * as ${local} from ${literal(source.module.file)};`);
      }
    }
  }
}

import { isFunctionMaker } from '../../analysis/module-shape.js';
import type { SourceModule } from '../../analysis/source-module.js';
import { unlessUnreadable } from '../../analysis/syntax/parse.js';
import { Scopes } from '../../analysis/syntax/scopes.js';
import { parentOf, parseNodes, spanOf } from '../../analysis/syntax/syntax.js';
import { LINKER_NAME } from '../../contract/linker.js';
import type { Edits } from '../edits.js';

/** Parsing takes about a second for each megabyte. */
const LONGEST_SOURCE = 1_000_000;

/** The linked program may come from the code cache, and then text that it gives to `Function` could not `import()`. */
export function useNodesFunction({ code, syntax, traits, free }: SourceModule, edits: Edits): void {
  if (!traits.has('imports') || !free.has('Function') || code.length > LONGEST_SOURCE) return;
  const nodes = unlessUnreadable(() => parseNodes(code, syntax.isModule)) ?? [];
  const scopes = new Scopes(nodes, new Set(['Function']));
  const chosen = `Object(globalThis.${LINKER_NAME}?.Function ?? Function)`;
  for (const node of nodes.filter((each) => isFunctionMaker(each, scopes)))
    edits.replace(spanOf(node), parentOf(node).type === 'NewExpression' ? `(${chosen})` : chosen);
}

import MagicString from 'magic-string';
import { usePlainNames } from '../analysis/plain-names.js';
import { parseNodes } from '../analysis/syntax/syntax.js';
import { breakAsyncCycles } from './async-cycles.js';

/** Corrects where esbuild's output would act otherwise than its sources. Lines keep their numbers. */
export function mendOutput(code: string): string {
  const nodes = parseNodes(code, 'bundle.js', true);
  const edited = new MagicString(code);
  usePlainNames(nodes, edited);
  breakAsyncCycles(nodes, edited);
  return edited.toString();
}

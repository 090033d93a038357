import MagicString from 'magic-string';
import { abridge } from '../../analysis/scan/abridge.js';
import { unlessUnreadable } from '../../analysis/syntax/parse.js';
import { usePlainNames } from '../../analysis/syntax/plain-names.js';
import { parseNodes } from '../../analysis/syntax/syntax.js';
import { breakAsyncCycles } from './async-cycles.js';

/** Corrects where esbuild's output would act otherwise than its sources. Lines keep their numbers. */
export function mendOutput(code: string): string {
  // Code that is too deeply nested to parse stays as esbuild wrote it.
  const abridged = abridge(code, /__name\(|await init_/g, true);
  const nodes =
    unlessUnreadable(() => parseNodes(abridged, true)) ?? unlessUnreadable(() => parseNodes(code, true)) ?? [];
  const edited = new MagicString(code);
  usePlainNames(nodes, edited);
  breakAsyncCycles(nodes, edited);
  return edited.toString();
}

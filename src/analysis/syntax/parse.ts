// The parser is not oxc's: npm installs no binary of that on Node 18, and it ends the process on very deep nesting.
import { parse as parseWithMeriyah } from 'meriyah';
import type { Program } from 'oxc-parser';
import { isBug } from '../../options/polyglot-error.js';

/** import data from './data.json' assert { type: 'json' }, which Node took up to 20 */
const IMPORT_ASSERTION = /assert(?<=["'][ \t]*assert)(?=\s*\{)/g;

/** It keeps every offset. */
export const withoutAssertions = (code: string): string => code.replace(IMPORT_ASSERTION, 'with  ');

function parseAs(sourceType: 'module' | 'commonjs', code: string, lexical: boolean): Program {
  const options = {
    sourceType,
    next: true,
    webcompat: true,
    lexical,
    validateRegex: false,
    ranges: { start: true, end: true },
  };
  try {
    return parseWithMeriyah(code, options) as unknown as Program;
  } catch (cause) {
    throw isBug(cause) ? new SyntaxError(`${cause}`, { cause }) : cause;
  }
}

/** Gives nothing for code that is wrong, too deeply nested or too costly to follow. A bug of ours still shows. */
export function unlessUnreadable<Result>(analyse: () => Result): Result | undefined {
  try {
    return analyse();
  } catch (error) {
    if (isBug(error)) throw error;
  }
}

/**
 * Parses JavaScript as the likely kind and then as the other, since a file without `import` may await at the top.
 * It throws on wrong syntax, and on nesting that is too deep for the stack. With `checksNames` it also throws on
 * `let a; let a`, and on a few right uses of private names.
 */
export function parse(code: string, isLikelyModule: boolean, checksNames = false): Program {
  try {
    return parseAs(isLikelyModule ? 'module' : 'commonjs', code, checksNames);
  } catch (error) {
    const withAttributes = withoutAssertions(code);
    if (withAttributes !== code) return parse(withAttributes, isLikelyModule, checksNames);
    if (error instanceof RangeError) throw error;
    return parseAs(isLikelyModule ? 'commonjs' : 'module', code, checksNames);
  }
}

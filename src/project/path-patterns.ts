import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { filesIn, listFiles } from './files.js';

/** Stands for the part of a path that only the running program knows. */
export const HOLE = '\0';

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

const GLOB = /\*\*\/|\*/;
/** What libraries fill in, such as `{{lng}}`, `%s`, `<name>` and `[name]`. */
const PLACEHOLDER = /\$?\{+.*?\}+|%\w+%?|<\w+>|\[\w+\]/;
const WILDCARD = new RegExp(`${GLOB.source}|${PLACEHOLDER.source}`, 'g');

/** Turns the wildcards in a path into holes, past the part of it that exists. */
export function asPattern(text: string): string {
  let existing = text.split(HOLE)[0] ?? '';
  while (existing.length > 1 && !existsSync(existing)) existing = dirname(existing);
  const rest = text.slice(existing.length).replace(WILDCARD, HOLE);
  return (existing + rest).replace(/\0+/g, HOLE).replace(/(?<=.)\/$/, '');
}

/** The deepest path that a pattern names in full. */
export const fixedPart = (pattern: string): string =>
  pattern.includes(HOLE) ? pattern.slice(0, pattern.lastIndexOf('/', pattern.indexOf(HOLE))) || '/' : pattern;

/** The files that a pattern can stand for. A name may lack its ending, or say `.js` for TypeScript. */
export function filesMatching(pattern: string, isRecursive = true): string[] {
  const body = pattern
    .split(HOLE)
    .map(escapeRegExp)
    .join('.*')
    .replace(/\\\.([cm]?)js$/, '\\.$1[jt]sx?');
  const matcher = new RegExp(`^${body}($|/|\\.([cm]?[jt]sx?|json|node)$)`, 's');
  return (isRecursive ? listFiles : filesIn)(fixedPart(pattern)).filter((file) => matcher.test(file));
}

import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from './attempt.js';

/** Stands for the part of a path that only the running program knows. */
export const HOLE = '\0';

export const CODE_FILE = /(?<!\.d)\.[cm]?[jt]sx?$/;
export const TYPESCRIPT_FILE = /(?<!\.d)\.[cm]?tsx?$/;

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
export const isFile = (path: string): boolean => !!attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile());
export const isFolder = (path: string): boolean =>
  !!attempt(() => statSync(path, { throwIfNoEntry: false })?.isDirectory());
export const isWithin = (path: string, folder: string): boolean => `${path}/`.startsWith(join(folder, '/'));

/** Globs, and the placeholders that libraries fill in, such as `{{lng}}`, `%s` and `[name]`. */
const WILDCARD = /\*\*\/|\*|\$?\{+.*?\}+|%\w+%?|<\w+>|\[\w+\]/g;

/** Turns the wildcards in a path into holes, past the part of it that exists. */
export function asPattern(text: string): string {
  let existing = text.split(HOLE)[0] ?? '';
  while (existing.length > 1 && !existsSync(existing)) existing = dirname(existing);
  const rest = text.slice(existing.length).replace(WILDCARD, HOLE);
  return (existing + rest).replace(/\0+/g, HOLE).replace(/(?<=.)\/$/, '');
}

/** The deepest folder that a pattern names in full. */
export const fixedFolder = (pattern: string): string =>
  pattern.slice(0, pattern.lastIndexOf('/', pattern.indexOf(HOLE))) || '/';

export function patternMatcher(pattern: string, hole: string): RegExp {
  // A name that ends in .js may stand for its TypeScript source.
  const body = pattern
    .split(HOLE)
    .map(escapeRegExp)
    .join(hole)
    .replace(/\\\.([cm]?)js$/, '\\.$1[jt]sx?');
  return new RegExp(`^${body}($|/|\\.([cm]?[jt]sx?|json|node)$)`);
}

/** Every file under `folder`, in a fixed order. Links are followed; `node_modules` and `.git` are not entered. */
export function listFiles(folder: string, isRecursive = true, above: string[] = []): string[] {
  const real = attempt(() => realpathSync.native(folder));
  if (!real || above.includes(real)) return [];
  const entries: Dirent[] = attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isFile() || (entry.isSymbolicLink() && isFile(path))) return path;
      return isRecursive && entry.name !== 'node_modules' && entry.name !== '.git'
        ? listFiles(path, true, [...above, real])
        : [];
    });
}

/** The files that a path, folder or pattern can stand for. */
export function filesMatching(pattern: string, isRecursive = true): string[] {
  if (!pattern.includes(HOLE)) return isFile(pattern) ? [pattern] : listFiles(pattern, isRecursive);
  const matcher = patternMatcher(pattern, '.*');
  return listFiles(fixedFolder(pattern), isRecursive).filter((file) => matcher.test(file));
}

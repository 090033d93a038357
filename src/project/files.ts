import { closeSync, type Dirent, fstatSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { attempt } from '../contract/attempt.js';

const SETS_EXPORTS = /^\s*(module\.exports|exports\.\w+)\s*=/m;

export const isScript = (path: string): boolean => /(?<!\.d)\.[cm]?[jt]sx?$/.test(path);
/** Whether the file is TypeScript or JSX, which Node cannot be relied on to load. */
export const needsCompiling = (path: string): boolean => /\.([cm]?ts|[jt]sx)$/.test(path);
export const isInstalled = (path: string): boolean => path.includes('/node_modules/');

export const isLog = (path: string): boolean => /\.(log|pid)([.-][\d.-]+)?(\.gz)?$|(^|\/)logs?\/[^/]+$/.test(path);

export const isFile = (path: string): boolean => !!attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile());
export const isFolder = (path: string): boolean =>
  !!attempt(() => statSync(path, { throwIfNoEntry: false })?.isDirectory());
/** Neither may hold `..` or `//`. */
export const isWithin = (path: string, folder: string): boolean =>
  path.startsWith(folder) && (folder.endsWith('/') || (path[folder.length] ?? '/') === '/');
export const namesIn = (folder: string): string[] => (attempt(() => readdirSync(folder)) ?? []).sort();

/** A script by its ending or, as `require('./var/slack')` allows, one with no ending that sets its exports. */
export const isModuleFile = (path: string): boolean =>
  isScript(path) || (!extname(path) && !!attempt(() => SETS_EXPORTS.test(`${readStart(path, 4096)}`)));

export const runsOnNode = (file: string): boolean =>
  isScript(file) || (!extname(file) && !!attempt(() => /^#!.*\b(node|tsx)\b/.test(readStart(file, 100).toString())));

/** A negative `from` counts from the end. */
export function readStart(file: string, length: number, from = 0): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const start = Buffer.allocUnsafe(Math.min(length, size));
    return start.subarray(0, readSync(descriptor, start, 0, start.length, from < 0 ? size + from : from));
  } finally {
    closeSync(descriptor);
  }
}

/** Everything under `folder`, in a fixed order. Links are followed; `node_modules` and `.git` are not entered. */
export function walk(
  folder: string,
  isEntered?: (folder: string) => boolean,
  above: string[] = [],
): { path: string; isFolder: boolean }[] {
  const real = attempt(() => realpathSync.native(folder));
  if (!real || above.includes(real)) return [];
  const entries: Dirent[] = attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isFile() || (entry.isSymbolicLink() && isFile(path))) return { path, isFolder: false };
      if (entry.name === 'node_modules' || entry.name === '.git' || !isFolder(path)) return [];
      return isEntered?.(path) === false ? [] : [{ path, isFolder: true }, ...walk(path, isEntered, [...above, real])];
    });
}

export const listFiles = (folder: string): string[] => walk(folder).flatMap((each) => (each.isFolder ? [] : each.path));

export const filesIn = (folder: string): string[] =>
  namesIn(folder)
    .map((name) => join(folder, name))
    .filter(isFile);

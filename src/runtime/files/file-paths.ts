import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve } from 'node:path';
import { attempt } from '../../project/attempt.js';
import type { Places } from '../modules/linker.js';
import { builtEntryPath, moduleStem } from '../modules/tree-names.js';
import { inFormOf, type Location, toPath } from './file-urls.js';

export type FilePaths = ReturnType<typeof createFilePaths>;

const namesIn = (folder: string): string[] => attempt(() => readdirSync(folder)) ?? [];

/** Whoever is handed a name may add the extension. */
const existsWithAnyExtension = (path: string): boolean =>
  existsSync(path) || (!extname(path) && namesIn(dirname(path)).some((name) => name.startsWith(`${basename(path)}.`)));

/** Moves one bundled file's paths between its two homes: the executable's folder, and its own in the tree. */
export function createFilePaths({ executable, tree, project, entry }: Places, inTree: string) {
  const home = dirname(executable);
  const isInTree = (path: string): boolean => path.startsWith(`${tree}/`);
  const fromHere = (path: string): string => relative(isInTree(path) ? dirname(inTree) : home, path);

  /** For a computed name: the embedded file if there is one, else the same name beside the executable. */
  function orBeside(value: Location): Location {
    return existsWithAnyExtension(toPath(value)) ? value : inFormOf(value, resolve(home, fromHere(toPath(value))));
  }

  /** For a path that the build could only guess at: the file beside the executable, else an embedded one. */
  function orEmbedded(value: unknown): unknown {
    const path = typeof value === 'string' || value instanceof URL ? attempt(() => toPath(value)) : undefined;
    if (!path || !isAbsolute(path) || (existsSync(path) && basename(path) !== 'package.json')) return value;
    const candidates = [inTree, entry].map((file) => join(dirname(file), fromHere(path)));
    const found = candidates.find((candidate) => isInTree(candidate) && existsSync(candidate));
    return found ? inFormOf(value as Location, found) : value;
  }

  /** Swaps the path of a worker or forked script for that of its built form. */
  function runnable(value: Location): Location {
    const wanted = join(project, builtEntryPath(relative(project, toPath(value))));
    const near = [dirname(wanted), wanted].flatMap((folder) => namesIn(folder).map((name) => join(folder, name)));
    const built = near.filter((path) => /\.[cm]js$/.test(path));
    const isWanted = (path: string): boolean => path.slice(0, -4) === wanted;
    const found = built.find(isWanted) ?? built.find((path) => moduleStem(path.slice(0, -4)) === moduleStem(wanted));
    return found ? inFormOf(value, found) : orBeside(value);
  }

  const beside = (name: string): string => join(home, name);
  /** To a package that asks who called it, all bundled code lies in the entry. */
  const fromEntry = (path: string): string => `./${relative(dirname(entry), path)}`;

  return { isInTree, fromHere, orBeside, orEmbedded, runnable, beside, fromEntry };
}

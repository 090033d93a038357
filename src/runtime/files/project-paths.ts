// Which path of the project an absolute path means, and where that lies beside the executable.
import { dirname, join, posix, resolve, sep } from 'node:path';
import type { Layout } from '../../contract/layout.js';
import { ORIGINALS } from '../../contract/layout.js';
import { isUnder, pathFrom, type Roots } from '../modules/roots.js';
import { existsSync, readWhole, statsOf } from './disk.js';

/** A path of the project, and by which of its three names it was reached. */
export interface Spot {
  path: string;
  via: 'beside' | 'tree' | 'alias';
}

/** What the cache keeps in the folder of a build, besides its files. */
const CACHES_OWN = /^(code-|new-|running-|checked|carried)/;
const PACKAGES = `${sep}node_modules`;

export const isWithinPath = (path: string, folder: string): boolean =>
  folder === '' ? !path.startsWith('..') : path === folder || path.startsWith(`${folder}/`);

export const parentOf = (path: string): string => posix.dirname(path).replace(/^\.$/, '');

export class ProjectPaths {
  /** The project's folder as the user's code sees it when `isAliased`. */
  readonly alias: string;
  /** Whether the working folder lies in the project's, so that a path there may be the end user's. */
  readonly isRunInside: boolean;
  /** Then `__dirname` may have to be told from `process.cwd()`, by being another name for the same place. */
  readonly isAliased: boolean;
  /** The highest folder beside the executable that the project reaches. */
  readonly top: string;
  readonly hasTree: boolean;

  constructor(
    readonly roots: Roots,
    readonly layout: Layout,
    isAliased?: boolean,
  ) {
    const hasTree = roots.tree !== roots.executable;
    this.alias = join(roots.tree, ORIGINALS, roots.root);
    this.hasTree = hasTree;
    this.top = roots.beside(roots.root.replace(/[^/]+/g, '..'));
    this.isRunInside = isUnder(workingFolder(), roots.beside(''));
    this.isAliased = isAliased ?? (hasTree && this.isRunInside && this.mayMeetStrangers());
  }

  kindOf(path: string): Layout['files'][string] | undefined {
    return Object.hasOwn(this.layout.files, path) ? this.layout.files[path] : undefined;
  }

  isFolder(path: string): boolean {
    return Object.hasOwn(this.layout.folders, path);
  }

  /** Where the user's code is told that a path lies. */
  placeOf(path: string): string {
    return this.isAliased ? resolve(this.alias, path) : this.roots.beside(path);
  }

  /** The embedded file as it was written. */
  sourceOf(path: string): string {
    return this.layout.edited.includes(path) ? resolve(this.alias, path) : this.roots.inTree(path);
  }

  /** Where a path lies beside the executable: its own place or, if only that exists, where format 1 had it. */
  besideOf(path: string): string {
    const { moved, unmoved } = this.layout;
    const isOurs = (each: string): boolean => unmoved.some((named) => isWithinPath(each, named));
    for (const { path: named, was, isWide } of this.kindOf(path) === 'sealed' || isOurs(path) ? [] : moved) {
      if (!isWithinPath(path, named) || (isWide && path === named)) continue;
      const [first = '', ...rest] = posix.relative(`/${named}`, `/${path}`).split('/');
      const [unit, former] = isWide
        ? [posix.join(named, first), join(this.roots.home, was, first)]
        : [named, join(this.roots.home, was)];
      const formerPath = this.roots.pathBeside(former);
      const isAnother =
        former === this.roots.executable ||
        isOurs(formerPath) ||
        this.kindOf(formerPath) ||
        this.isFolder(formerPath) ||
        (isWide && this.isFolder(unit) && moved.some((each) => each.path === unit));
      if (!isAnother && existsSync(former) && !existsSync(this.roots.beside(unit)))
        return join(former, ...(isWide ? rest : [first, ...rest]));
    }
    return this.roots.beside(path);
  }

  /** Gives nothing for a path that has nothing to do with the project, or that is a package's. */
  spotOf(file: string): Spot | undefined {
    const { roots, hasTree } = this;
    if (isUnder(file, roots.tree) && hasTree) {
      if (isUnder(file, join(roots.tree, '.polyglot')))
        return file.endsWith('offspring.cjs') ? undefined : { path: pathFrom(this.alias, file), via: 'alias' };
      return file.includes(PACKAGES, roots.tree.length)
        ? undefined
        : { path: pathFrom(roots.project, file), via: 'tree' };
    }
    if (isUnder(file, dirname(roots.tree)) && hasTree) {
      return CACHES_OWN.test(pathFrom(dirname(roots.tree), file) || 'code-')
        ? undefined
        : { path: pathFrom(roots.project, file), via: 'tree' };
    }
    return isUnder(file, this.top) ? this.spotBeside(file) : undefined;
  }

  private spotBeside(file: string): Spot | undefined {
    const { roots } = this;
    const isKnown = (path: string): boolean => !!this.kindOf(path) || this.isFolder(path);
    // The executable's folder may have the name of another of the project's: `bin/`, where the entry is in `src/`.
    const [fromHome, fromRoot] = [roots.pathBeside(file), pathFrom(roots.beside(''), file)];
    const path = !isKnown(fromHome) && isKnown(fromRoot) ? fromRoot : fromHome;
    // `../src/x` from the entry's folder is `x`, unless there really is such a folder.
    const isOtherFolder =
      roots.beside(path) !== file && !this.kindOf(path) && existsSync(join(roots.beside(''), `${path.split('/')[0]}`));
    return isOtherFolder ? undefined : { path, via: 'beside' };
  }

  /** A published tool works on its end user's files. Any other meets them only if they have its own files' names. */
  private mayMeetStrangers(): boolean {
    const sealed = Object.keys(this.layout.files).filter((path) => this.kindOf(path) !== 'default');
    if (this.layout.isPublished) return sealed.length > 0;
    const differs = (path: string): boolean => {
      const stats = statsOf(this.roots.beside(path));
      return !!stats?.isFile() && readWhole(this.roots.beside(path)) !== readWhole(this.sourceOf(path));
    };
    const manifests = Object.keys(this.layout.folders).map((folder) => posix.join(folder, 'package.json'));
    // An addon must get real paths.
    return !this.layout.hasAddons && [...sealed, ...(this.kindOf('package.json') ? manifests : [])].some(differs);
  }
}

/** It may have been removed. */
export function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    return '';
  }
}

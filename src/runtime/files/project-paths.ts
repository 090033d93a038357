// Which path of the project a file's name means, and where that path lies beside the executable.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, posix, resolve, sep } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { type FormerPlace, type Kind, type Layout, ORIGINALS } from '../../contract/layout.js';
import { isUnder, pathFrom, type Roots } from '../modules/roots.js';

/** A path of the project, as some file's name has led to it. */
export interface Spot {
  path: string;
  /** It was named as Node's loader names it, and so means a module as it was edited. */
  isInTree?: boolean;
}

/** What the cache keeps in the folder of a build, besides its files. */
const CACHES_OWN = /^(code-|new-|running-|checked|carried|release|users|at-|\.polyglot-|$)/;

export const isWithinPath = (path: string, folder: string): boolean =>
  folder === '' ? !path.startsWith('..') : path === folder || path.startsWith(`${folder}/`);

/** It ends in '' even for an absolute path, which is what Windows gives for a file on another drive. */
export const parentOf = (path: string): string => posix.dirname(path).replace(/^(\.|\/+)$/, '');

/** It may have been removed. */
export const workingFolder = (): string => attempt(() => process.cwd()) ?? '';

export class ProjectPaths {
  /** The highest folder that the project's places reach. */
  readonly top: string;
  /** process.argv[1], in a process that the executable started. It may be a link. */
  startedAs?: string;
  private readonly buildFolder: string;
  private readonly buildName: string;
  private readonly originals: string;
  private children: Map<string, string[]> | undefined;
  private written: RegExp | undefined;

  constructor(
    readonly roots: Roots,
    readonly layout: Layout,
  ) {
    this.top = roots.privateTop ?? roots.beside(roots.root.replace(/[^/]+/g, '..'));
    this.buildFolder = dirname(roots.tree);
    this.buildName = basename(this.buildFolder);
    this.originals = join(roots.tree, ORIGINALS, roots.root);
  }

  kindOf(path: string): Kind | undefined {
    return Object.hasOwn(this.layout.files, path) ? this.layout.files[path] : undefined;
  }

  isFolder(path: string): boolean {
    return Object.hasOwn(this.layout.folders, path);
  }

  isEmbedded(path: string): boolean {
    return !!this.kindOf(path) || this.isFolder(path);
  }

  /** Whether the folder stands for the executable's or one above it, where other people's files may lie. */
  isAroundEntry(folder: string): boolean {
    return /^(\.\.\/?)*$/.test(folder) || isWithinPath(this.roots.start.entry, folder);
  }

  isSeenWritten(path: string): boolean {
    this.written ??= new RegExp(`^(${this.layout.written.join('|') || '\0'})(/|$)`, 's');
    return this.written.test(path);
  }

  /** The embedded files and folders straight inside a folder. */
  childrenOf(folder: string): string[] {
    if (!this.children) {
      const { files, folders } = this.layout;
      this.children = new Map(Object.keys(folders).map((path) => [path, []]));
      for (const path of Object.keys({ ...folders, ...files })) if (path) this.children.get(parentOf(path))?.push(path);
    }
    return this.children.get(folder) ?? [];
  }

  /** The path and all that is embedded under it, parents first. */
  familyOf(path: string): string[] {
    return [path, ...this.childrenOf(path).flatMap((child) => this.familyOf(child))];
  }

  /** The embedded file as it was written. */
  sourceOf(path: string): string {
    return this.layout.edited.includes(path) ? resolve(this.originals, path) : this.roots.inTree(path);
  }

  /** Where a path is read and written beside the executable. */
  besideOf(path: string): string {
    const named = this.workingPathAround(path);
    if (named) {
      const inOwnFolder = (each: string): string => join(dirname(this.roots.executable), each);
      if (this.layout.working[named] || existsSync(inOwnFolder(named))) return inOwnFolder(path);
    }
    const hasFormerPlace = this.kindOf(path) !== 'sealed' && !this.isUnmoved(path);
    for (const move of hasFormerPlace ? this.layout.moved : []) {
      const former = this.formerPlaceOf(path, move);
      if (former) return former;
    }
    return this.roots.beside(path);
  }

  /** Gives nothing for a name that has nothing to do with the project, or that is a package's. */
  spotOf(given: string): Spot | undefined {
    const { roots, buildFolder, buildName } = this;
    // A command may read thousands of its user's files, so those leave at once.
    const mayBeInCache = given.includes(buildName) || (!isAbsolute(given) && workingFolder().includes(buildName));
    if (roots.privateTop && !mayBeInCache) return;
    const file = resolve(given);
    if (roots.hasTree && isUnder(file, buildFolder)) return this.spotInCache(file);
    return roots.privateTop ? undefined : this.spotBeside(file);
  }

  private spotInCache(file: string): Spot | undefined {
    const { roots, buildFolder } = this;
    if (roots.privateTop && isUnder(file, roots.privateTop)) return { path: pathFrom(roots.placeOf(''), file) };
    if (isUnder(file, join(roots.tree, ORIGINALS))) return { path: pathFrom(this.originals, file) };
    const isForNode =
      file.includes(`${sep}node_modules`, buildFolder.length) || isUnder(file, join(roots.tree, '.polyglot'));
    if (isForNode || CACHES_OWN.test(pathFrom(buildFolder, file))) return;
    return { path: pathFrom(roots.project, file), isInTree: true };
  }

  private spotBeside(file: string): Spot | undefined {
    const { roots } = this;
    const fromOwnFolder = pathFrom(dirname(roots.executable), file);
    // With the entry in `src/`, the job's folder stands both for that and, as the working folder, for the project's.
    const isFromWorkingFolder = !!this.workingPathAround(fromOwnFolder);
    if (isFromWorkingFolder && (this.isEmbedded(fromOwnFolder) || !this.isEmbedded(roots.pathBeside(file))))
      return { path: fromOwnFolder };
    if (!isUnder(file, this.top)) return;
    // The executable's folder may have the name of another of the project's: `bin/`, where the entry is in `src/`.
    const [fromHome, fromRoot] = [roots.pathBeside(file), pathFrom(roots.beside(''), file)];
    const path = !this.isEmbedded(fromHome) && this.isEmbedded(fromRoot) ? fromRoot : fromHome;
    const named = this.workingPathAround(path);
    if (named && this.layout.working[named]) return;
    // `../src/x` from the entry's folder is `x`, unless there really is such a folder.
    const isOtherFolder =
      roots.beside(path) !== file && !this.kindOf(path) && existsSync(join(roots.beside(''), `${path.split('/')[0]}`));
    return isOtherFolder ? undefined : { path };
  }

  private workingPathAround(path: string): string | undefined {
    for (let up = path; up && !up.startsWith('..'); up = parentOf(up))
      if (Object.hasOwn(this.layout.working, up)) return up;
  }

  private isUnmoved(path: string): boolean {
    return this.layout.unmoved.some((named) => isWithinPath(path, named));
  }

  /** Format 1 had `lib/state.json` as `state.json`. That counts for as long as it exists and the new place does not. */
  private formerPlaceOf(path: string, { path: named, was, isWide }: FormerPlace): string | undefined {
    const { roots, layout } = this;
    if (!isWithinPath(path, named) || (isWide && path === named)) return;
    const below = posix.relative(`/${named}`, `/${path}`).split('/');
    // What has moved as a whole: the named path or, under a wide one, each of its entries.
    const entry = isWide ? `${below.shift()}` : '';
    const [unit, former] = [posix.join(named, entry), join(roots.home, was, entry)];
    const pathThere = roots.pathBeside(former);
    const isAnotherFile = former === roots.executable || this.isUnmoved(pathThere) || this.isEmbedded(pathThere);
    const hasOwnMove = isWide && this.isFolder(unit) && layout.moved.some((each) => each.path === unit);
    const isInUse = !isAnotherFile && !hasOwnMove && existsSync(former) && !existsSync(roots.beside(unit));
    return isInUse ? join(former, ...below) : undefined;
  }
}

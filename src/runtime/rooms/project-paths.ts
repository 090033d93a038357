// What the build says about the project's paths. Where they lie at run time is a room's matter.
import { dirname, join, posix, resolve, sep } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { type Kind, type Layout, ORIGINALS } from '../../contract/layout.js';
import { isUnder, pathFrom, type Roots } from '../modules/roots.js';

/** A path of the project, as some file's name has led to it. */
export interface Spot {
  path: string;
  /** It was named as Node's loader names it, and so means a module as it was edited. */
  isInTree?: boolean;
  /** It was named in a job's folder as `npm start` would have it, with the project's root as the working folder. */
  isFromWorkingFolder?: boolean;
}

/** Another path, named in the same way. */
export const near = ({ isFromWorkingFolder }: Spot, path: string): Spot => ({ path, isFromWorkingFolder });

/** What the cache keeps in the folder of a build, besides its files. */
const CACHES_OWN = /^(code-|new-|running-|checked|carried|release|users|at-|\.polyglot-|$)/;

export const isWithinPath = (path: string, folder: string): boolean =>
  folder === '' ? !path.startsWith('..') : path === folder || path.startsWith(`${folder}/`);

/** It ends in '' even for an absolute path, which is what Windows gives for a file on another drive. */
export const parentOf = (path: string): string => posix.dirname(path).replace(/^(\.|\/+)$/, '');

/** `a/b/c`, `a/b` and `a`. */
export function withParents(path: string): string[] {
  const paths: string[] = [];
  for (let up = path; up && !up.endsWith('..'); up = parentOf(up)) paths.push(up);
  return paths;
}

/** It may have been removed. */
export const workingFolder = (): string => attempt(() => process.cwd()) ?? '';

export class ProjectPaths {
  /** process.argv[1], in a process that the executable started. It may be a link. */
  startedAs?: string;
  private children: Map<string, string[]> | undefined;
  private written: RegExp | undefined;

  constructor(
    readonly roots: Roots,
    readonly layout: Layout,
  ) {}

  kindOf(path: string): Kind | undefined {
    return Object.hasOwn(this.layout.files, path) ? this.layout.files[path] : undefined;
  }

  isFolder(path: string): boolean {
    return Object.hasOwn(this.layout.folders, path);
  }

  isEmbedded(path: string): boolean {
    return !!this.kindOf(path) || this.isFolder(path);
  }

  /** Whether the embedded file is the only one that ever counts. */
  isFixed(path: string): boolean {
    const kind = this.kindOf(path);
    return kind === 'sealed' || kind === 'script';
  }

  /** Whether the folder stands for the executable's or one above it, where other people's files may lie. */
  isAroundEntry(folder: string): boolean {
    return /^(\.\.\/?)*$/.test(folder) || isWithinPath(this.roots.start.entry, folder);
  }

  /** A package.json that is not the project's own, but that a walk up from a module would take for it. */
  isOtherManifest(path: string): boolean {
    return posix.basename(path) === 'package.json' && !this.kindOf(path) && !!this.kindOf('package.json');
  }

  isSeenWritten(path: string): boolean {
    this.written ??= new RegExp(`^(${this.layout.written.join('|') || '\0'})(/|$)`, 's');
    return this.written.test(path);
  }

  /** The embedded files and folders straight inside a folder. */
  childrenOf(folder: string): string[] {
    if (!this.children) {
      const { files, folders } = this.layout;
      this.children = new Map();
      for (const path of Object.keys({ ...folders, ...files }).filter(Boolean)) {
        const siblings = this.children.get(parentOf(path)) ?? [];
        this.children.set(parentOf(path), siblings);
        siblings.push(path);
      }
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

  /** Whether the absolute name lies in this build's folder in the cache. */
  isInCache(file: string): boolean {
    return this.roots.hasTree && isUnder(file, dirname(this.roots.tree));
  }

  /** For such a name. Gives nothing for a package's file, or for one that the cache keeps for itself. */
  spotInCache(file: string): Spot | undefined {
    const { tree, project } = this.roots;
    const buildFolder = dirname(tree);
    if (isUnder(file, join(tree, ORIGINALS))) return { path: pathFrom(this.originals, file) };
    const isForNode = file.includes(`${sep}node_modules`, buildFolder.length) || isUnder(file, join(tree, '.polyglot'));
    if (isForNode || CACHES_OWN.test(pathFrom(buildFolder, file))) return;
    return { path: pathFrom(project, file), isInTree: true };
  }

  private get originals(): string {
    return join(this.roots.tree, ORIGINALS, this.roots.root);
  }
}

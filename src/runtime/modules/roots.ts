import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { Start } from '../../contract/start.js';

/** Stands for the project's folder while two of its paths are compared. Either may begin with `..`. */
const ANCHOR = resolve('/_'.repeat(16));

declare const require: NodeJS.Require;
/** Loading `os` takes time that most programs need not spend. */
const homeFolder = (): string => require('node:os').homedir();

export const isUnder = (path: string, folder: string): boolean =>
  path.startsWith(folder) && (path.length === folder.length || path[folder.length] === sep || folder.endsWith(sep));

/** From one absolute path to another, with `/` on every system. */
export const pathFrom = (folder: string, path: string): string =>
  sep === '/' ? relative(folder, path) : relative(folder, path).split(sep).join('/');

/** Where the project lies at run time: beside the executable, and in the unpacked tree. */
export class Roots {
  /** The folder beside the executable that the project's stands for, or with `--data-dir` the one that it names. */
  readonly home: string;
  /** The project's folder in the tree. */
  readonly project: string;
  private readonly homeInProject: string;

  /** With nothing unpacked, `tree` is the executable, so that nothing is found in it. */
  constructor(
    readonly executable: string,
    readonly tree: string,
    readonly root: string,
    readonly start: Start,
  ) {
    const { dataDir = '', entryFolder = '' } = start;
    this.home = /^~(\/|$)/.test(dataDir)
      ? join(homeFolder(), dataDir.slice(1)).replace(/(?<=.)\/$/, '')
      : resolve(dirname(executable), dataDir);
    this.homeInProject = join(ANCHOR, dataDir ? '' : entryFolder);
    this.project = join(tree, root);
  }

  inTree(path: string): string {
    return resolve(this.project, path);
  }

  beside(path: string): string {
    return resolve(this.home, relative(this.homeInProject, join(ANCHOR, path)));
  }

  /** The project's path for an absolute one beside the executable. */
  pathBeside(file: string): string {
    return pathFrom(ANCHOR, join(this.homeInProject, relative(this.home, file)));
  }
}

/** The entry is the executable, where that keeps its folder. */
export function entryFileOf({ start, executable }: Roots, placeOf: (path: string) => string): string {
  return start.argv === 'name' ? placeOf(start.entry) : join(dirname(placeOf(start.entry)), basename(executable));
}

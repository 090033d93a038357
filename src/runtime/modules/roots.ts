import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { checksum } from '../../contract/checksum.js';
import type { Start } from '../../contract/start.js';

/** Stands for the project's folder while two of its paths are compared. Either may begin with `..`. */
const ANCHOR = resolve('/_'.repeat(16));

declare const require: NodeJS.Require;
/** Loading `os` takes time that most programs need not spend. */
const homeFolder = (): string => require('node:os').homedir();

export const isUnder = (path: string, folder: string): boolean =>
  path.startsWith(folder) && (path.length === folder.length || path[folder.length] === sep || folder.endsWith(sep));

/** Whether a name can be used as it is for a file. `lib/../var` cannot, since no real `lib` need be there. */
export const leadsTo = (name: string, file: string): boolean =>
  resolve(name) === file && !/[^./\\][\\/]\.\.([\\/]|$)/.test(name);

/** From one absolute path to another, with `/` on every system. */
export const pathFrom = (folder: string, path: string): string =>
  sep === '/' ? relative(folder, path) : relative(folder, path).split(sep).join('/');

/** The names that the project's paths have at run time. */
export class Roots {
  /** The folder beside the executable that the entry's stands for, or with `--data-dir` the one that it names. */
  readonly home: string;
  /** The project's folder in the tree, from which Node loads modules. */
  readonly project: string;
  /** For a command: the folder in the cache that belongs to this one installation. */
  readonly privateTop?: string;
  /** The entry's `__filename`. A job's is the executable. */
  readonly entryFile: string;
  readonly hasTree: boolean;
  private readonly homeInProject: string;

  /** With nothing unpacked, `tree` is the executable, so that nothing is found in it. */
  constructor(
    readonly executable: string,
    readonly tree: string,
    readonly root: string,
    readonly start: Start,
    readonly dataDir: string = process.env.POLYGLOT_DATA_DIR || (start.dataDir ?? ''),
  ) {
    const { entryFolder = '', entry, isCommand, keepsEntryName } = start;
    this.home = /^~(\/|$)/.test(dataDir)
      ? join(homeFolder(), dataDir.slice(1)).replace(/(?<=.)\/$/, '')
      : resolve(dirname(executable), dataDir);
    this.homeInProject = join(ANCHOR, dataDir ? '' : entryFolder);
    this.project = join(tree, root);
    this.hasTree = tree !== executable;
    if (isCommand && this.hasTree)
      this.privateTop = join(tree, '..', `at-${checksum(Buffer.from(executable)).toString(36)}`);
    const entryPlace = this.placeOf(entry);
    this.entryFile = this.privateTop || keepsEntryName ? entryPlace : join(dirname(entryPlace), basename(executable));
  }

  /** Whether POLYGLOT_DATA_DIR overrules the build. */
  get isRelocated(): boolean {
    return this.dataDir !== (this.start.dataDir ?? '');
  }

  inTree(path: string): string {
    return resolve(this.project, path);
  }

  beside(path: string): string {
    return resolve(this.home, relative(this.homeInProject, join(ANCHOR, path)));
  }

  /** Where the user's code is told that a path lies. A command's is deep, so that `../..` stays in its private folder. */
  placeOf(path: string): string {
    return this.privateTop ? resolve(this.privateTop, 'up/up/project', this.root, path) : this.beside(path);
  }

  /** The project's path for an absolute one beside the executable. */
  pathBeside(file: string): string {
    return pathFrom(ANCHOR, join(this.homeInProject, relative(this.home, file)));
  }
}

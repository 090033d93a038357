import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { isFile, isFolder, isInstalled, isWithin, walk } from '../../project/files.js';
import type { Package } from '../../project/project.js';
import type { Context } from '../context.js';
import { isBuiltFile } from './file-rules.js';

/** How a file came to be embedded: by its own name, as one of many, or only for its text, as what is published is. */
export type Naming = 'as text' | 'among others' | 'alone';

const NAMINGS: Naming[] = ['as text', 'among others', 'alone'];

const CLUTTER =
  /(^|\/)(__\w+__|tests?|specs?|e2e|cypress|coverage|screenshots?|\.(?!well-known\/)[\w-]+)\/|\.(test|spec)\.\w+$|(^|\/)screen-?shot[^/]*$/i;

/** Tests, screenshots and the dot-folders of editors and agents. They go in only where the code names them. */
export const isClutter = (path: string): boolean => CLUTTER.test(path);

/** The user's files that are to be embedded, and those that are left beside the executable. */
export class Selection {
  readonly files = new Map<string, Naming>();
  readonly folders = new Set<string>();
  /** Each with the reason. */
  readonly beside = new Map<string, string>();
  /** What a job names from its working folder: whether in no other way, and whether it surely needs to start there. */
  readonly working = new Map<string, { isOnly: boolean; isSure: boolean }>();
  /** Computed names that start with an alias, each with the paths that it may mean. Both have a hole. */
  readonly aliases = new Map<string, string[]>();
  /** Whether the code goes to a folder of its own by process.chdir. */
  changesFolder = false;
  /** The folders around the entry that the code hands on whole. */
  readonly handedOn = new Set<string>();
  /** Files in node_modules that are named by path, and the links by which some are. */
  readonly installed = new Map<string, Package>();
  readonly links = new Map<string, string>();

  constructor(private readonly context: Context) {}

  get namedAlone(): string[] {
    return [...this.files].flatMap(([file, naming]) => (naming === 'alone' ? file : []));
  }

  /** Whether a clone has the folder, so that the program may create a file there and take the folder for granted. */
  isFolderOfClone(folder: string): boolean {
    return isFolder(folder) && !this.isTooWide(folder) && !this.context.rules.git.isIgnored(folder);
  }

  /** Whether embedding the folder would mean embedding a project, or the sources around its entry. */
  isTooWide(folder: string): boolean {
    const { project } = this.context;
    return isWithin(project.entry, folder) || isWithin(project.folder, folder) || folder.endsWith('/node_modules');
  }

  addFile(file: string, naming: Naming): void {
    const { rules, project } = this.context;
    if (isInstalled(file)) return this.addInstalled(file);
    const reason = file === project.entry ? undefined : rules.reasonToLeave(file);
    if (reason) this.beside.set(file, reason);
    const isBetterNamed = NAMINGS.indexOf(naming) > NAMINGS.indexOf(this.files.get(file) as Naming);
    if (!reason && isBetterNamed && !rules.isEarlierBuild(file)) this.files.set(file, naming);
    // A clone has no `cache/2026/`, although the author's state lies there.
    if (!reason || naming === 'alone' || !rules.reasonAsState(dirname(file))) this.addFolder(dirname(file));
  }

  addFiles(files: string[], naming: Naming = 'among others'): void {
    for (const file of files) this.addFile(file, naming);
  }

  /** Files that a wide search has found under `folder`, and that the code need not have meant. */
  addFound(files: string[], folder: string): void {
    const { git } = this.context.rules;
    const wanted = files.filter((file) => !isClutter(file.slice(folder.length)) || git.isPublished(file));
    this.addFiles(wanted.filter((file) => !isBuiltFile(file)));
  }

  /** Only the folder itself, so that the program can list it or write into it. */
  addFolder(folder: string): void {
    if (!isInstalled(`${folder}/`)) this.folders.add(folder);
  }

  /** A file, or a folder with all that it holds. Gives false if there is no such thing. */
  addPath(path: string): boolean {
    if (isFile(path)) this.addFile(path, 'alone');
    else if (!isFolder(path)) return false;
    else if (this.context.rules.matchesExclude(path)) this.beside.set(path, 'excluded');
    else
      for (const each of walk(path)) {
        if (!each.isFolder) this.addFile(each.path, 'among others');
        else if (!this.context.rules.reasonAsState(each.path)) this.addFolder(each.path);
      }
    if (isFolder(path)) this.addFolder(path);
    return true;
  }

  private addInstalled(file: string): void {
    const real = realpathSync.native(file);
    const owner = this.context.project.packageOf(real);
    if (owner) this.installed.set(real, owner);
    else this.files.set(file, 'alone');
    if (owner && real !== file) this.links.set(file, real);
  }
}

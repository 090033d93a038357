import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { isFile, isFolder, isInstalled, isWithin, walk } from '../../project/files.js';
import { ancestors } from '../../project/package-json.js';
import { productionPackages } from '../../project/production-packages.js';
import type { Package } from '../../project/project.js';
import type { Context } from '../context.js';
import { isBuiltFile } from './file-rules.js';
import type { Reason } from './rules/reasons.js';

/** How a file came to be embedded: by its own name, as one of many, only for its text, or only because the project's list has it. */
export type Naming = 'listed' | 'as text' | 'among others' | 'alone';

const NAMINGS: Naming[] = ['listed', 'as text', 'among others', 'alone'];

/**
 * How a job names a path from its working folder.
 *
 * - `only`: in no other way. The job needs its folder, and the path lies there.
 * - `also`: from its own place too. The job needs its folder, and the path is found both ways.
 * - `perhaps`: by a guess. The path is found both ways.
 */
export type WorkingUse = 'only' | 'also' | 'perhaps';

const CLUTTER =
  /(^|\/)(__\w+__|tests?|specs?|e2e|cypress|coverage|screenshots?|\.(?!well-known\/)[\w-]+)\/|\.(test|spec)\.\w+$|(^|\/)screen-?shot[^/]*$/i;

/** Tests, screenshots and the dot-folders of editors and agents. They go in only where the code names them. */
export const isClutter = (path: string): boolean => CLUTTER.test(path);

/** The user's files that are to be embedded, and those that are left beside the executable. */
export class Selection {
  readonly files = new Map<string, Naming>();
  /** Why each file is in, in words. */
  readonly why = new Map<string, string>();
  private unexplained: string[] = [];
  /** Tracked files that the program is not seen to need. A run that asks for one says so. */
  readonly unneeded = new Set<string>();
  /** What git ignores in a linked package, and is embedded because its code names it. */
  readonly ignoredInPackages = new Set<string>();
  /** Declared files that this checkout lacks. */
  absentTracked: string[] = [];
  /** The files that are imported for their text or bytes. */
  readonly importedContents = new Set<string>();
  readonly folders = new Set<string>();
  /** Each with the reason. */
  readonly beside = new Map<string, Reason>();
  /** Of those, the author's files that merely lie in an embedded folder. The program is not seen to need them. */
  readonly incidental = new Set<string>();
  readonly fromWorkingFolder = new Map<string, WorkingUse>();
  /** Of `files`, those that only a guess has added, and the scripts that the code is seen to load or start. */
  readonly guessed = new Set<string>();
  readonly run = new Set<string>();
  /** What a command's code tests for, and an install lacks. It is neither embedded nor looked for. */
  readonly absent = new Set<string>();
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

  /** Gives the reason for all that has been added since the last call. The first reason for a file stands. */
  explain(reason: string): void {
    for (const file of this.unexplained) if (!this.why.has(file)) this.why.set(file, reason);
    this.unexplained = [];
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
    this.unexplained.push(file);
    if (isInstalled(file)) return this.addInstalled(file);
    if (rules.isAbsentFromInstall(file)) return void this.absent.add(file);
    const reason = file === project.entry ? undefined : rules.reasonToLeave(file);
    // The file just built for another `bin` is no secret.
    if (reason && isBuiltFile(file)) return;
    if (reason) this.leaveOut(file, reason, naming !== 'alone');
    const isBetterNamed = NAMINGS.indexOf(naming) > NAMINGS.indexOf(this.files.get(file) as Naming);
    if (!reason && isBetterNamed && !rules.isEarlierBuild(file)) this.files.set(file, naming);
    // A clone has no `cache/2026/`, although the author's state lies there.
    if (!reason || naming === 'alone' || !rules.reasonAsState(dirname(file))) this.addFolder(dirname(file));
  }

  leaveOut(path: string, reason: Reason, isIncidental = false): void {
    if (!isIncidental) this.incidental.delete(path);
    else if (!this.beside.has(path)) this.incidental.add(path);
    this.beside.set(path, reason);
  }

  /** Of several files that one name covers, an install has those that are published, if any is. */
  addFiles(files: string[], naming: Naming = 'among others'): void {
    const published = files.filter((file) => !this.context.rules.isUnpublished(file));
    for (const file of published.length > 0 ? published : files) this.addFile(file, naming);
  }

  /** Scripts that the code loads by a computed name, or starts. */
  addScripts(files: string[], naming?: Naming): void {
    this.addFiles(files, naming);
    for (const file of files) this.run.add(file);
  }

  /** Files that a wide search has found under `folder`, and that the code need not have meant. */
  addFound(files: string[], folder: string): void {
    const { rules, project } = this.context;
    // join(__dirname, '../node_modules') holds no development dependency in an install.
    const packages = rules.isAsPublished && isInstalled(`${folder}/`) ? productionPackages(project) : undefined;
    const isInInstall = (file: string): boolean =>
      packages ? packages.has(project.packageOf(realpathSync.native(file)) as Package) : !rules.isUnpublished(file);
    const wanted = files.filter((file) => !isClutter(file.slice(folder.length)) || rules.publication.declares(file));
    this.addFiles(wanted.filter((file) => !isBuiltFile(file) && isInInstall(file)));
  }

  /** A dependency's command, and its link in some `node_modules/.bin`. */
  addCommand(link: string, file: string, owner: Package): void {
    this.installed.set(file, owner);
    this.links.set(link, file);
  }

  /** Only the folder itself, so that the program can list it or write into it. */
  addFolder(folder: string): void {
    if (!isInstalled(`${folder}/`)) this.folders.add(folder);
  }

  /**
   * A clone has no folder that git ignores, and a program may take an empty `repos/guides` for one that it has filled. A
   * named entry keeps the topmost, which it may take for granted. Nor has an install the `src/` that a command tests for.
   */
  dropFoldersOfAuthor(embedded: string[]): void {
    const { rules, options } = this.context;
    const inUse = new Set(embedded.flatMap((file) => ancestors(dirname(file))));
    for (const folder of this.folders) {
      if (inUse.has(folder)) continue;
      const isNotInClone =
        rules.checkout.isAuthorsOwn(folder) && (options.includeTracked || rules.git.isIgnored(dirname(folder)));
      if (isNotInClone || ancestors(folder).some((each) => rules.isAbsentFromInstall(each)))
        this.folders.delete(folder);
    }
  }

  /** A file, or a folder with all that it holds. Gives false if there is no such thing. */
  addPath(path: string): boolean {
    const { rules } = this.context;
    if (isFile(path)) this.addFile(path, 'alone');
    else if (!isFolder(path)) return false;
    else if (rules.isAbsentFromInstall(path)) this.absent.add(path);
    else {
      this.addFolder(path);
      if (rules.matchesExclude(path)) this.beside.set(path, 'excluded');
      else this.addContentsOf(path);
    }
    return true;
  }

  private addContentsOf(folder: string): void {
    const { rules } = this.context;
    const entries = walk(folder);
    this.addFiles(entries.flatMap(({ path, isFolder }) => (isFolder ? [] : path)));
    for (const { path, isFolder } of entries) if (isFolder && !rules.reasonAsState(path)) this.addFolder(path);
  }

  private addInstalled(file: string): void {
    const real = realpathSync.native(file);
    const owner = this.context.project.packageOf(real);
    if (owner) this.installed.set(real, owner);
    else this.files.set(file, 'alone');
    if (owner && real !== file) this.links.set(file, real);
  }
}

// A copy of the project and its packages. Each file keeps its whole path, below a folder of the sandbox, so that links
// and searches upwards find what they found.
import { basename, dirname, join, resolve } from 'node:path';
import { isFile, isFolder, isInstalled, isScript, isWithin } from '../../project/files.js';
import { ancestors, commandsOf, type PackageJson, runtimeDependencies } from '../../project/package-json.js';
import type { Project } from '../../project/project.js';
import { Copier, endOfPath } from '../sandbox/copier.js';
import type { FileSet } from '../sandbox/file-set.js';
import { askGit, type GitFiles } from './git-files.js';
import { loadedModules } from './loaded-modules.js';

const PACKAGE_FOLDER = /\/node_modules\/([^@./][^/]*|@[^/]+\/[^/]+)$/;

const stringsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn);

const entryPointsOf = (folder: string, json: PackageJson): string[] =>
  stringsIn([json.main, json.exports, json.imports, commandsOf(json, folder).map(([, path]) => path)]).map((path) =>
    resolve(folder, path),
  );

export interface CopyOptions {
  base: string;
  /** A folder for an empty repository. */
  scratch: string;
  /** The real folders of the only packages to copy. By default all that are installed are. */
  packages?: Set<string>;
}

export class ProjectCopy {
  /** The project's folder in the copy. */
  readonly root: string;
  private readonly copier: Copier;
  private readonly listings = new Map<string, GitFiles>();
  private readonly linkedPackages = new Set<string>();
  /** Where a link leads to only what git lists, as in a clone. */
  private readonly listed: string[] = [];

  constructor(
    readonly files: FileSet,
    private readonly project: Project,
    private readonly options: CopyOptions,
  ) {
    this.root = this.placeOf(project.folder);
    files.addFolder(this.root);
    this.copier = new Copier(files, {
      placeOf: (real) => this.placeOf(real),
      isWanted: (real) => this.isWanted(real),
      follow: (end, link) => this.follow(end, link),
    });
  }

  placeOf(real: string): string {
    return join(this.options.base, real);
  }

  has(real: string): boolean {
    return this.files.entries.has(this.files.endOf(this.placeOf(real)));
  }

  /** Just these files, and of a link among them that stays within `folder`, only the link. */
  addListed(folder: string, files: string[]): void {
    this.listed.push(folder);
    for (const file of files) if (endOfPath(dirname(file)) === dirname(file)) this.copier.add(file);
  }

  /** A file or folder, with all that the links on its way lead to. */
  addWhole(path: string): void {
    for (const each of ancestors(path).reverse()) {
      const direct = join(endOfPath(dirname(each)), basename(each));
      if (endOfPath(direct) !== direct)
        this.files.set(this.placeOf(direct), { type: 'link', target: this.placeOf(endOfPath(direct)) });
    }
    this.copier.add(endOfPath(path));
  }

  gitFilesOf(folder: string): GitFiles {
    const landmarks = [this.project.entry, join(folder, 'package.json')];
    const known = this.listings.get(folder) ?? askGit(folder, landmarks, this.project, this.options.scratch);
    this.listings.set(folder, known);
    return known;
  }

  /** What git ignores and a build step makes: loose scripts, and each folder with a module that `starts` lead to. */
  addBuildOutput(folder: string, starts: string[]): void {
    const { project } = this;
    const modules = [...loadedModules(project, starts), ...entryPointsOf(folder, project.manifestIn(folder) ?? {})];
    for (const path of this.gitFilesOf(folder).ignored) if (isScript(path) && isFile(path)) this.copier.add(path);
    for (const module of modules) {
      const owner = isWithin(module, folder) ? folder : (project.nearestManifest(module) ?? dirname(module));
      const output = this.gitFilesOf(owner).ignored.find((path) => isWithin(module, path));
      if (output) this.copier.add(output);
      else if (!this.listed.some((each) => isWithin(module, each))) this.addOutsider(module, owner);
    }
  }

  /** Every `node_modules` in which Node looks for the modules of `folder`. */
  addPackagesFor(folder: string): void {
    for (const each of ancestors(folder)) this.copier.add(join(each, 'node_modules'));
  }

  /** A module that is imported from outside the repository. */
  private addOutsider(module: string, owner: string): void {
    for (const file of [module, join(owner, 'package.json'), join(owner, 'tsconfig.json')]) this.copier.add(file);
    this.addPackagesFor(dirname(module));
  }

  private isWanted(real: string): boolean {
    const { packages } = this.options;
    if (basename(real) === '.git') return false;
    if (!packages) return true;
    if (PACKAGE_FOLDER.test(real)) return packages.has(endOfPath(real));
    const isCommandLink = dirname(real).endsWith('/node_modules/.bin') && endOfPath(real) !== real;
    return !isCommandLink || ancestors(endOfPath(real)).some((folder) => packages.has(folder));
  }

  private follow(end: string, link: string): void {
    if (!isInstalled(`${link}/`)) {
      if (!this.listed.some((folder) => isWithin(end, folder))) this.copier.addLinked(end, link);
    } else if (!isFile(join(end, 'package.json'))) this.copier.addLinked(end, `${link}/`);
    else if (isInstalled(end)) this.addInstalledPackage(end);
    else if (!isWithin(this.project.folder, end) && !this.linkedPackages.has(end)) this.addLinkedPackage(end);
  }

  /** It may lie in another project's `node_modules`, of which only its dependencies are needed. */
  private addInstalledPackage(folder: string): void {
    const { project, linkedPackages } = this;
    if (linkedPackages.has(folder)) return;
    linkedPackages.add(folder);
    this.copier.add(folder);
    for (const name of runtimeDependencies(project.manifestIn(folder) ?? {})) {
      const link = project.find(name, folder)?.link;
      if (!link || !this.isWanted(link)) continue;
      if (endOfPath(link) === link) this.addInstalledPackage(link);
      else if (endOfPath(dirname(link)) === dirname(link)) this.copier.add(link);
    }
  }

  /** One of a workspace, or from `npm link`. */
  private addLinkedPackage(folder: string): void {
    this.linkedPackages.add(folder);
    const { tracked, untracked } = this.gitFilesOf(folder);
    const isInClone = this.listed.some((each) => isWithin(folder, each));
    this.addListed(folder, [...tracked, ...(isInClone ? [] : untracked), join(folder, 'package.json')]);
    const json = this.project.manifestIn(folder) ?? {};
    const starts = [...entryPointsOf(folder, json), join(folder, 'index.js')];
    this.addBuildOutput(
      folder,
      starts.filter((path) => isScript(path) && !isFolder(path)),
    );
    this.addPackagesFor(folder);
  }
}

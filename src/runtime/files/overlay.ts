// The three kinds of path in docs/embedding.md: which file a read gets, and what a write must do first.
import { constants, type Dirent } from 'node:fs';
import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import {
  append,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readWhole,
  renameSync,
  statsOf,
  utimesSync,
} from './disk.js';
import { countsAsOverride, isLent, isTrusted } from './overrides.js';
import { isWithinPath, type ProjectPaths, parentOf, type Spot } from './project-paths.js';

/** How the names of the guard's own files begin. No listing shows them. */
const OURS = '.polyglot-';
/** Lists the defaults that the program has removed, one to a line as JSON. It lies beside the executable. */
const REMOVED = `${OURS}removed`;

function refusal(file: string, why: string): Error {
  return Object.assign(new Error(`EACCES: cannot change ${file}: ${why}`), { code: 'EACCES', errno: -13, path: file });
}

export class Overlay {
  /** Git-ignored folders whose counterpart this run made in passing. Their files stay in sight until it ends. */
  private readonly keptInSight = new Set<string>();
  private children: Map<string, string[]> | undefined;

  constructor(readonly paths: ProjectPaths) {}

  /** Gives nothing for a path that is none of the guard's business, such as the end user's own package.json. */
  spotOf(given: string, isWrite = false): Spot | undefined {
    const { paths } = this;
    const file = resolve(given);
    const spot = paths.spotOf(file);
    if (spot?.via !== 'beside') return spot;
    const kind = paths.kindOf(spot.path);
    if (kind === 'default') return spot;
    // A package that starts from process.argv[1] must still find the tool's scripts.
    if (paths.isAliased)
      return kind && !isWrite && /\.[cm]?[jt]s$|^[^.]*$/.test(spot.path) && !existsSync(file) ? spot : undefined;
    const mayBeEndUsers = !isAbsolute(given) || paths.isRunInside;
    if (kind)
      return (mayBeEndUsers && existsSync(file) && !isLent(statsOf(file), spot.path)) || (isWrite && !isAbsolute(given))
        ? undefined
        : spot;
    return mayBeEndUsers && this.isStrangersManifest(spot.path) ? undefined : spot;
  }

  /** The embedded files and folders straight inside a folder. */
  childrenOf(folder: string): string[] {
    if (!this.children) {
      const { files, folders } = this.paths.layout;
      this.children = new Map(Object.keys(folders).map((path) => [path, []]));
      for (const path of Object.keys({ ...folders, ...files })) if (path) this.children.get(parentOf(path))?.push(path);
    }
    return this.children.get(folder) ?? [];
  }

  /** Whether the embedded file or folder shows, where nothing beside the executable takes its place. */
  isInSight(path: string): boolean {
    const { paths } = this;
    const kind = paths.kindOf(path);
    if (kind ? kind !== 'default' : !paths.isFolder(path)) return !!kind;
    const removed = readWhole(join(paths.roots.home, REMOVED));
    for (let up = path; up && !up.endsWith('..'); up = parentOf(up)) {
      if (removed.includes(`${JSON.stringify(up)}\n`)) return false;
      if (up !== path && this.isHidden(up)) return false;
    }
    return true;
  }

  isOverridden(path: string): boolean {
    return countsAsOverride(this.paths.besideOf(path), path, this.paths.roots.executable);
  }

  /** The file that a read gets. */
  readable({ path, via }: Spot): string {
    const { paths } = this;
    const kind = paths.kindOf(path);
    const inTree = paths.roots.inTree(path);
    // Node's loader comes by the tree, and must get a module as it was edited.
    const embedded = via === 'tree' ? inTree : paths.sourceOf(path);
    if (kind && kind !== 'default') return embedded;
    const beside = paths.besideOf(path);
    if (kind) return !this.isOverridden(path) && this.isInSight(path) ? embedded : beside;
    if (paths.isFolder(path))
      return !existsSync(beside) && this.isInSight(path) ? (paths.hasTree ? inTree : paths.roots.home) : beside;
    if (this.isStrangersManifest(path) || this.isUnderFile(path)) return inTree;
    // A package's file, or a twin.
    const mayBeInTree = via !== 'beside' || (path.includes('node_modules') && !existsSync(beside));
    return mayBeInTree && existsSync(inTree) && (via === 'tree' || path !== 'package.json') ? inTree : beside;
  }

  /** Joins both copies of a folder. Gives nothing if the one beside the executable, or its absence, says it all. */
  listing({ path }: Spot): Map<string, Dirent> | undefined {
    const { paths } = this;
    if (!paths.isFolder(path)) return;
    const beside = paths.besideOf(path);
    const stats = statsOf(beside);
    if (stats ? stats.isFile() : !this.isInSight(path)) return;
    const entriesIn = (folder: string) =>
      new Map(readdirSync(folder, { withFileTypes: true }).map((entry) => [entry.name, entry]));
    const entries = stats ? entriesIn(beside) : new Map<string, Dirent>();
    for (const name of entries.keys()) if (name.startsWith(OURS)) entries.delete(name);
    if (this.isStrangersManifest(posix.join(path, 'package.json')) && !paths.isRunInside)
      entries.delete('package.json');
    for (const child of this.childrenOf(path)) {
      const name = posix.basename(child);
      if (!entries.has(name) && this.isInSight(child)) entries.set(name, direntFor(name, paths.isFolder(child)));
    }
    return entries;
  }

  /** The file that a write gets, after the embedded one has been copied there. */
  writable({ path }: Spot): string {
    const { paths } = this;
    const kind = paths.kindOf(path);
    const beside = paths.besideOf(path);
    if (kind && kind !== 'default')
      throw refusal(beside, `it is sealed into the executable. Build with --exclude ${path} to keep it outside.`);
    if (this.isUnderFile(path)) return paths.roots.inTree(path);
    const stats = kind && statsOf(beside);
    if (stats && !isTrusted(stats, paths.roots.executable))
      throw refusal(beside, 'it belongs to another user, and would not be read. Remove it, or change its owner.');
    const isAtFormerPlace = dirname(beside) !== paths.besideOf(parentOf(path));
    if (paths.isFolder(path)) this.makeFolder(path);
    else if (!isAtFormerPlace) this.makeFolder(parentOf(path));
    if (kind && !this.isOverridden(path) && this.isInSight(path)) this.copyBeside(path);
    return beside;
  }

  /** As `writable`, for a path that is to be moved or removed. From then on only its copy beside the executable counts. */
  removable(spot: Spot): string {
    const { path } = spot;
    if (!this.isInSight(path)) return this.writable(spot);
    const family = new Set([path]);
    for (const member of family)
      for (const child of this.childrenOf(member)) if (this.isInSight(child)) family.add(child);
    // A sealed file stops it before anything is copied.
    const sealedFirst = [...family].sort((a, b) => Number(this.isChangeable(a)) - Number(this.isChangeable(b)));
    for (const member of sealedFirst) this.writable({ ...spot, path: member });
    append(join(this.paths.roots.home, REMOVED), `${JSON.stringify(path)}\n`);
    return this.paths.besideOf(path);
  }

  /** The program asks for the folder itself, so its counterpart counts from now on. */
  creatable(spot: Spot): string {
    try {
      const beside = this.writable(spot);
      this.keptInSight.delete(spot.path);
      return beside;
    } catch (error) {
      // On a read-only disk, it is enough that the folder is embedded.
      if (this.paths.isFolder(spot.path) && this.paths.hasTree) return this.paths.roots.inTree(spot.path);
      if (this.paths.kindOf(spot.path)) return this.readable(spot);
      throw error;
    }
  }

  /** Copies aside and renames in, so that another run never reads half of it. */
  copyBeside(path: string, time = Date.now() / 1000): void {
    const beside = this.paths.besideOf(path);
    const scratch = join(beside, '..', `${OURS}${process.pid}-${Math.random().toString(36).slice(2)}`);
    copyFileSync(this.paths.sourceOf(path), scratch, constants.COPYFILE_FICLONE);
    utimesSync(scratch, time, time);
    renameSync(scratch, beside);
  }

  private makeFolder(path: string): void {
    const beside = this.paths.besideOf(path);
    if (!this.paths.isFolder(path) || existsSync(beside) || !this.isInSight(path)) return;
    for (const folder of Object.keys(this.paths.layout.folders)) {
      if (isWithinPath(path, folder) && !this.isHidden(folder)) this.keptInSight.add(folder);
    }
    mkdirSync(beside, { recursive: true });
  }

  /** `notes.txt/a`, where `notes.txt` is embedded. In the tree, the system refuses that with its usual error. */
  private isUnderFile(path: string): boolean {
    for (let up = parentOf(path); up && !up.endsWith('..'); up = parentOf(up))
      if (this.paths.kindOf(up) === 'default') return !this.isOverridden(up) && this.isInSight(up);
    return false;
  }

  private isChangeable(path: string): boolean {
    return (this.paths.kindOf(path) ?? 'default') === 'default';
  }

  private isHidden(folder: string): boolean {
    return !!this.paths.layout.folders[folder] && !this.keptInSight.has(folder) && this.isOverridden(folder);
  }

  /** A package.json between the entry and the project's own, which a walk up would take for it. */
  private isStrangersManifest(path: string): boolean {
    const { paths } = this;
    const isOnTheWay = posix.basename(path) === 'package.json' && isWithinPath(paths.roots.start.entry, parentOf(path));
    return isOnTheWay && !paths.kindOf(path) && !!paths.kindOf('package.json');
  }
}

declare const require: NodeJS.Require;

function direntFor(name: string, isFolder: boolean): Dirent {
  const { Dirent, constants } = require('node:fs');
  return new Dirent(name, isFolder ? constants.UV_DIRENT_DIR : constants.UV_DIRENT_FILE);
}

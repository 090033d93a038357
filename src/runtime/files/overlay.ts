// Lays what is outside the executable over what is embedded: which file a read gets, and what a folder lists.
import { constants, Dirent, existsSync, readdirSync } from 'node:fs';
import { isAbsolute, join, posix, resolve } from 'node:path';
import { isFolderAt, OURS, statsOf } from '../disk/disk.js';
import { isLent, isTrustedAt, LEDGER, readLedger } from '../disk/overrides.js';
import { near, type ProjectPaths, type Spot, withParents } from '../rooms/project-paths.js';
import type { Room } from '../rooms/room.js';
import { Omissions } from './omissions.js';
import { Removals } from './removals.js';

const { UV_DIRENT_DIR, UV_DIRENT_FILE } = constants as unknown as Record<string, number>;
const TypedDirent = Dirent as unknown as new (name: string, type?: number) => Dirent;

/** Where other programs work on copies of the project's files, which may be newer than those outside. */
export interface Workplace {
  fileInUse(path: string): string | undefined;
  /** Brings the files outside up to date. */
  settle(): void;
  /** Lets the programs that are at work there see what has been written outside. */
  showChanges(): void;
}

/** `amend` changes a file and needs the text that it has, as an append or `chmod` does. */
export type Access = 'read' | 'write' | 'amend';

export class Overlay {
  readonly removals: Removals;
  readonly omissions: Omissions;
  /** Git-ignored folders whose counterpart this run made in passing. Their files stay in sight until it ends. */
  readonly keptInSight = new Set<string>();
  workplace?: Workplace;

  constructor(
    readonly paths: ProjectPaths,
    readonly room: Room,
  ) {
    this.removals = new Removals(paths);
    this.omissions = new Omissions(paths);
  }

  /** Gives nothing for a path that is none of the guard's business. */
  spotOf(given: string, access: Access = 'read'): Spot | undefined {
    const { paths, room } = this;
    const spot = room.spotOf(given);
    if (spot && access === 'read' && paths.layout.omitted)
      this.omissions.noteRead(spot.path, () => this.readable(spot));
    if (!spot || isAbsolute(given)) return spot;
    // readFileSync('package.json') was not built from the program's location, so a real file there is the one meant.
    const isAlwaysEmbedded = paths.isFixed(spot.path) || !room.rightsOver(spot.path).read;
    if (!isAlwaysEmbedded || paths.isInCache(resolve(given))) return spot;
    const mayCreate =
      access === 'write' || (access === 'amend' && (!!paths.layout.command || !paths.isFixed(spot.path)));
    const isUsers = mayCreate || (existsSync(given) && !isLent(room.outsideOf(spot), spot.path, paths.roots));
    return isUsers ? undefined : spot;
  }

  /** Whether the embedded file or folder shows, where nothing outside takes its place. */
  isInSight(spot: Spot): boolean {
    const { paths } = this;
    const { path } = spot;
    if (paths.isFixed(path) || !paths.isEmbedded(path)) return paths.isFixed(path);
    if (withParents(path).some((up) => up !== path && this.isHidden(near(spot, up)))) return false;
    return !this.removals.has(path) || paths.childrenOf(path).some((child) => this.isInSight(near(spot, child)));
  }

  isOverridden(spot: Spot): boolean {
    const { paths, room } = this;
    const { path } = spot;
    const outside = room.outsideOf(spot);
    if (paths.isFixed(path) || !isTrustedAt(outside, paths.roots) || !room.rightsOver(path).read) return false;
    // A copy that a child has renamed away and back is no loan, whatever it looks like.
    return !isLent(outside, path, paths.roots) || (!paths.isFolder(path) && this.removals.has(path));
  }

  /** Whether a read of the file gets the embedded copy. */
  isServed(spot: Spot): boolean {
    return !!this.paths.kindOf(spot.path) && !this.isOverridden(spot) && this.isInSight(spot);
  }

  isHidden(folder: Spot): boolean {
    return !!this.paths.layout.folders[folder.path] && !this.keptInSight.has(folder.path) && this.isOverridden(folder);
  }

  /** The file that a read gets. */
  readable(spot: Spot): string {
    const { paths, room } = this;
    const { path, isInTree } = spot;
    const inUse = !isInTree && this.workplace?.fileInUse(path);
    if (inUse) return inUse;
    const inTree = paths.roots.inTree(path);
    if (this.isServed(spot)) return isInTree ? inTree : paths.sourceOf(path);
    if (paths.isFolder(path)) return this.readableFolder(spot);
    if (!room.rightsOver(path).read) return paths.kindOf(path) ? this.absent(path) : inTree;
    const outside = room.outsideOf(spot);
    if (paths.kindOf(path)) return outside;
    if (this.isUnderFile(spot)) return inTree;
    // A twin, or a package's file. A job's folder may have a node_modules of its own, for external packages.
    const isPackages = path.includes('node_modules') && !existsSync(outside);
    return (isInTree || isPackages) && existsSync(inTree) ? inTree : outside;
  }

  /** The same for a file that is to be run. */
  loadable(spot: Spot): string {
    const file = this.readable(spot);
    const isAllowed = this.paths.isInCache(file) || this.room.rightsOver(spot.path).load;
    return isAllowed ? file : this.absent(spot.path);
  }

  /** The program's own entries in a folder's counterpart. */
  stateIn(folder: Spot): Dirent[] {
    const { paths, room } = this;
    const isJoined = room.isJoined(folder.path);
    const ledger = readLedger(join(paths.roots.home, LEDGER));
    return room.entriesIn(folder).filter(({ name }) => {
      const spot = near(folder, posix.join(folder.path, name));
      if (name.startsWith(OURS)) return false;
      if (paths.kindOf(spot.path)) return this.isOverridden(spot);
      const { read, change } = room.rightsOver(spot.path);
      const isOurs = isJoined || change || room.claims?.isAnyIn(spot.path);
      return read && isOurs && !isLent(room.outsideOf(spot), spot.path, paths.roots, ledger);
    });
  }

  /** Joins both copies of a folder. Gives nothing if the one outside, or its absence, says it all. */
  listing(folder: Spot): Dirent[] | undefined {
    const { paths, room } = this;
    if (!paths.isFolder(folder.path)) return;
    const outside = room.outsideOf(folder);
    const counterpart = room.isJoined(folder.path) && statsOf(outside);
    if (counterpart ? counterpart.isFile() : !this.isInSight(folder)) return;
    // A folder that may not be listed fails as it would.
    if (counterpart && isFolderAt(outside)) readdirSync(outside);
    const entries = new Map(this.stateIn(folder).map((entry) => [entry.name, entry]));
    for (const child of paths.childrenOf(folder.path)) {
      const name = posix.basename(child);
      if (!entries.has(name) && this.isInSight(near(folder, child)))
        entries.set(name, new TypedDirent(name, paths.isFolder(child) ? UV_DIRENT_DIR : UV_DIRENT_FILE));
    }
    return [...entries.values()].sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  }

  /** `notes.txt/a`, where `notes.txt` is embedded. In the tree, the system refuses that with its usual error. */
  isUnderFile(spot: Spot): boolean {
    const file = withParents(spot.path).find((up) => up !== spot.path && this.paths.kindOf(up));
    return !!file && this.isServed(near(spot, file));
  }

  private readableFolder(folder: Spot): string {
    const { paths, room } = this;
    const { roots } = paths;
    const outside = room.outsideOf(folder);
    const isJoined = room.isJoined(folder.path);
    if (isJoined && existsSync(outside)) return outside;
    if (this.isInSight(folder)) return roots.hasTree ? roots.inTree(folder.path) : roots.home;
    return isJoined ? outside : this.absent(folder.path);
  }

  /** A name that leads to no file, on the disk where the file would be. */
  absent(path: string): string {
    return `${this.room.outsideOf({ path })}${OURS}absent`;
  }
}

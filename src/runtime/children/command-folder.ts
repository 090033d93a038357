// A command's `__dirname` is a folder in the cache with real copies of its files. Each installation has its own.
// While another program works there, the command's state is linked in. What that program writes is moved out after.

import {
  cpSync,
  existsSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Spawn } from '../boot/intercept-spawns.js';
import { SETTLED } from '../cache/cache-folders.js';
import { isOwnerAlive, ownerTag } from '../cache/owners.js';
import { entriesIn, OURS, statsOf, unguarded } from '../files/disk.js';
import type { Overlay } from '../files/overlay.js';
import { fingerprintOf, isMarked, markOf } from '../files/overrides.js';
import { parentOf } from '../files/project-paths.js';
import { copyInto, type Writes } from '../files/writes.js';
import { pathFrom } from '../modules/roots.js';
import { namesIn, namesInFile, type Provider } from './provider.js';

/** What an interpreter makes for itself, and can make again. */
const DISPOSABLE = /^(__pycache__|node_modules)$/;
/** Unlike `locales/{{lng}}.json` or `*.sql`, which a package goes on to complete. */
const PLAIN_PATH = /^[\p{L}\d _.@+/-]+$/u;

/** Begins the name of a run's marker, which it keeps here while its children or native code may write. */
const AT_WORK = `${OURS}at-work-`;

export class CommandFolder implements Provider {
  /** Children that are at work here. Native code counts as one for the whole run. */
  private users = 0;
  /** Some changes were left here for another run to move out. */
  private isPutOff = false;
  private readonly links = new Map<string, string>();
  private readonly top: string;

  constructor(
    private readonly overlay: Overlay,
    private readonly writes: Writes,
  ) {
    this.top = `${overlay.paths.roots.privateTop}`;
    overlay.unsettled = (path) =>
      (this.users > 0 || this.isPutOff) && this.isChanged(path) ? this.placeOf(path) : undefined;
  }

  begin(): void {
    const { hasAddons } = this.overlay.paths.layout;
    if (hasAddons) this.open([]);
    else if (!existsSync(join(this.top, SETTLED))) attempt(() => this.settle());
  }

  provide(_: Set<string>, spawn: Spawn): boolean {
    const { paths } = this.overlay;
    const scripts = Object.keys(paths.layout.files).filter((path) => paths.kindOf(path) === 'script');
    // A database that an addon holds open must stay where it is until the run ends.
    const inUse = new Set(paths.layout.hasAddons ? this.changedPaths() : []);
    this.open([...namesIn(spawn.words.join(' ')), ...scripts.flatMap((path) => namesInFile(paths, path))]);
    spawn.onEnd = () => {
      this.users--;
      if (this.users === Number(paths.layout.hasAddons)) unguarded(() => attempt(() => this.settle(inUse)));
    };
    return true;
  }

  /** A folder that holds only state is used where it lies. */
  folderFor(path: string): string {
    const { overlay } = this;
    const { paths } = overlay;
    const isShipped = (member: string): boolean => overlay.isServed(member) && !basename(member).startsWith('.git');
    const isStateOnly = !paths.isFolder(path) || (overlay.isJoined(path) && !paths.familyOf(path).some(isShipped));
    if (isStateOnly) attempt(() => this.writes.makeFolder(path));
    if (isStateOnly && existsSync(paths.besideOf(path))) return paths.besideOf(path);
    if (!existsSync(this.placeOf(path))) attempt(() => this.fill());
    return this.placeOf(path);
  }

  /** Gives the place beside the executable for a path that is plainly not embedded. */
  fileFor(path: string): string {
    const { overlay, writes } = this;
    const { paths } = overlay;
    const { hasAddons, files, folders } = paths.layout;
    const [place, beside, folder] = [this.placeOf(path), paths.besideOf(path), parentOf(path)];
    if (paths.isFolder(path))
      return hasAddons && !paths.isAroundEntry(path) && existsSync(beside) ? this.folderFor(path) : place;
    if (overlay.isServed(path) || overlay.unsettled(path) || !PLAIN_PATH.test(path) || paths.isAroundEntry(path))
      return place;
    // join(__dirname, 'page') + '.html'
    const isStem = !paths.kindOf(path) && Object.keys({ ...files, ...folders }).some((each) => each.startsWith(path));
    if (isStem || overlay.readable({ path }) !== beside) return place;
    if (!paths.isFolder(folder)) return beside;
    if (hasAddons) attempt(() => writes.makeFolder(folder));
    // Elsewhere the guard must see the first write, to make the folder and to note whose it is.
    const isReady = hasAddons || paths.isAroundEntry(folder) || overlay.isJoined(folder);
    return isReady && existsSync(dirname(beside)) ? beside : place;
  }

  private placeOf(path: string): string {
    return this.overlay.paths.roots.placeOf(path);
  }

  /** The project's folders, and those above it that a script may climb to. */
  private folders(): string[] {
    const folders = new Set(Object.keys(this.overlay.paths.layout.folders));
    for (let up = this.placeOf(''); up !== this.top; up = dirname(up)) folders.add(pathFrom(this.placeOf(''), up));
    return [...folders];
  }

  private isChanged(path: string): boolean {
    const stats = statsOf(this.placeOf(path));
    if (stats?.isDirectory()) return !this.folders().includes(path) && this.folders().includes(parentOf(path));
    const isBehindLink = (up: string): boolean =>
      !!up && !up.endsWith('..') && (!!statsOf(this.placeOf(up))?.isSymbolicLink() || isBehindLink(parentOf(up)));
    return !!stats?.isFile() && !isMarked(stats, path) && !isBehindLink(parentOf(path));
  }

  private changedPaths(): string[] {
    const pathsIn = (folder: string): string[] =>
      entriesIn(this.placeOf(folder))
        .filter(({ name }) => !DISPOSABLE.test(name) && !name.startsWith(OURS))
        .map(({ name }) => pathFrom(this.placeOf(''), join(this.placeOf(folder), name)));
    return this.folders()
      .flatMap(pathsIn)
      .filter((path) => this.isChanged(path));
  }

  private link(path: string, target: string): void {
    const place = this.placeOf(path);
    if (attempt(() => readlinkSync(place)) === target || this.isChanged(path)) return;
    rmSync(place, { force: true });
    attempt(() => symlinkSync(target, place, statsOf(target)?.isDirectory() ? 'junction' : 'file'));
  }

  /** Makes the folder show what the guard would. */
  private fill(): void {
    const { overlay } = this;
    const { paths } = overlay;
    const { roots, layout } = paths;
    for (const folder of this.folders()) mkdirSync(this.placeOf(folder), { recursive: true });
    for (const path of Object.keys(layout.files)) {
      const [place, source] = [this.placeOf(path), paths.sourceOf(path)];
      const stats = statsOf(place);
      if (this.isChanged(path)) continue;
      if (overlay.isOverridden(path)) this.link(path, paths.besideOf(path));
      else if (!overlay.isInSight(path)) rmSync(place, { force: true });
      else if (!isMarked(stats, path) || stats?.mode !== statsOf(source)?.mode) copyInto(place, source, markOf(path));
    }
    const packages = this.folders().map((folder) => posix.join(folder, 'node_modules'));
    for (const path of packages) if (existsSync(roots.inTree(path))) this.link(path, roots.inTree(path));
    if (!paths.kindOf(roots.start.entry) && paths.isFolder(parentOf(roots.start.entry)))
      this.link(roots.start.entry, roots.executable);
  }

  /** Links in the command's state, and whatever beside the executable has one of `names`, such as an operator's `.env`. */
  private open(names: string[]): void {
    const { overlay } = this;
    const { paths } = overlay;
    if (this.users === 0) this.recover();
    if (this.users++ === 0) process.off('exit', this.onExit).on('exit', this.onExit);
    rmSync(join(this.top, SETTLED), { force: true });
    this.fill();
    writeFileSync(join(this.top, AT_WORK + ownerTag()), '');
    const named = new Set(names.filter((name) => !/^\.+$/.test(name) && !name.startsWith(OURS)));
    for (const folder of this.folders()) {
      const state = paths.isFolder(folder) ? overlay.stateIn(folder) : [];
      const formerFolders = paths.layout.moved
        .filter(({ path }) => path === folder)
        .map(({ was }) => join(paths.roots.home, was));
      const mentioned = [paths.besideOf(folder), ...formerFolders]
        .flatMap(entriesIn)
        .filter(({ name }) => named.has(name));
      for (const { name } of [...state, ...mentioned]) {
        const path = posix.join(folder, name);
        const beside = paths.besideOf(path);
        const isTaken =
          paths.isEmbedded(path) || statsOf(this.placeOf(path))?.isDirectory() || path === paths.roots.start.entry;
        if (isTaken || beside === paths.roots.executable || overlay.readable({ path }) !== beside) continue;
        this.link(path, beside);
        this.links.set(path, beside);
      }
    }
  }

  /** After a kill, a changed file is a script's work. After a run that ended well, it is damage. */
  private recover(): void {
    if (!existsSync(join(this.top, SETTLED))) return this.settle();
    for (const path of this.changedPaths())
      if (this.overlay.paths.kindOf(path)) rmSync(this.placeOf(path), { force: true });
  }

  private readonly onExit = (): void => {
    const isOpen = this.users > 0;
    this.users = 0;
    if (isOpen) unguarded(() => attempt(() => this.settle()));
  };

  private isOtherRunAtWork(): boolean {
    const markers = entriesIn(this.top).filter(({ name }) => name.startsWith(AT_WORK) && !name.endsWith(ownerTag()));
    return markers.some(({ name }) => isOwnerAlive(join(this.top, name)));
  }

  /** Moves what was written here beside the executable, and repeats there the removal of a linked file. */
  private settle(inUse = new Set<string>()): void {
    const { overlay } = this;
    if (this.users === 0) rmSync(join(this.top, AT_WORK + ownerTag()), { force: true });
    this.isPutOff = false;
    const changed = this.changedPaths().filter((path) => !inUse.has(path));
    const stuck = changed.filter((path) => !attempt(() => this.moveOut(path) ?? true));
    for (const [path, target] of this.links) {
      const place = this.placeOf(path);
      const isRemoved = !statsOf(place) && existsSync(dirname(place));
      if (isRemoved && statsOf(target)?.isFile()) rmSync(target);
      else if (!statsOf(target) && statsOf(place)?.isSymbolicLink()) rmSync(place);
    }
    this.links.clear();
    this.fill();
    for (const path of stuck) {
      const beside = overlay.paths.besideOf(path);
      const name = basename(overlay.paths.roots.executable);
      writeSync(
        2,
        `${name}: cannot keep ${this.placeOf(path)} as ${beside}, so it stays in the cache. Make room for it there, or build with --data-dir.\n`,
      );
    }
    const isAtRest = this.users === 0 && !this.isPutOff && !this.isOtherRunAtWork();
    if (stuck.length + inUse.size === 0 && isAtRest) writeFileSync(join(this.top, SETTLED), '');
  }

  private moveOut(path: string): void {
    const { overlay, writes } = this;
    const { paths } = overlay;
    const [place, beside] = [this.placeOf(path), paths.besideOf(path)];
    const isAsEmbedded = overlay.isServed(path) && fingerprintOf(place) === fingerprintOf(paths.sourceOf(path));
    if (isAsEmbedded || overlay.isFixed(path)) return rmSync(place);
    // Its writer had no link to what lies there, so the one would not be a new version of the other.
    const wasShown =
      !!paths.kindOf(path) ||
      this.links.has(path) ||
      overlay.stateIn(parentOf(path)).some(({ name }) => name === basename(path));
    if (statsOf(beside) && !wasShown) throw new Error('in the way');
    writes.assertWritable(path);
    mkdirSync(dirname(beside), { recursive: true });
    if (!attempt(() => renameSync(place, beside) ?? true)) {
      // On another disk it must be copied, which would lose what a program that has it open goes on to write.
      this.isPutOff ||= this.isOtherRunAtWork();
      if (this.isPutOff) return;
      cpSync(place, beside, { recursive: true, preserveTimestamps: true, verbatimSymlinks: true });
      rmSync(place, { recursive: true });
    }
    writes.claim(path);
    for (const sequel of writes.sequels.splice(0)) sequel(true);
    this.link(path, beside);
  }
}

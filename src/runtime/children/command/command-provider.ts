// A command's `__dirname` is a folder in the cache with real copies of its files. Each installation has its own.
// While another program works there, the command's state is shown in it. What that program does is repeated outside.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import type { Spawn } from '../../boot/intercept-spawns.js';
import { SETTLED } from '../../cache/cache-folders.js';
import { ownerTag } from '../../cache/owners.js';
import { entriesIn, statsOf, unguarded } from '../../disk/disk.js';
import { inTurn } from '../../disk/turn.js';
import type { Overlay, Workplace } from '../../files/overlay.js';
import type { Writes } from '../../files/writes.js';
import { parentOf, type Spot } from '../../rooms/project-paths.js';
import { namesIn, namesInFile } from '../named-files.js';
import type { Provider, Provision } from '../provider.js';
import { collectChanges } from './collect-changes.js';
import { AT_WORK, PrivateFolder, stampOf } from './private-folder.js';
import { showFiles } from './show-files.js';

/** Unlike `locales/{{lng}}.json` or `*.sql`, which a package goes on to complete. */
const PLAIN_PATH = /^[\p{L}\d _.@+/-]+$/u;

export class CommandProvider implements Provider, Workplace {
  private readonly folder: PrivateFolder;
  /** Children that are at work here. Native code counts as one for the whole run. */
  private readonly users = new Set<Spawn | 'native code'>();
  /** Whether the folder was in use, by any run, when this one last looked. */
  private isBusy = false;

  constructor(
    private readonly overlay: Overlay,
    private readonly writes: Writes,
  ) {
    const { roots } = overlay.paths;
    this.folder = new PrivateFolder(`${roots.privateTop}`, roots.placeOf(''));
    overlay.workplace = this;
    process.on('exit', this.onExit);
  }

  begin(): void {
    const { isSettled } = this.folder;
    if (!isSettled) attempt(() => this.collectFromOtherReleases());
    if (this.overlay.paths.layout.hasAddons) this.open('native code', []);
    else if (!isSettled) attempt(() => this.update());
  }

  isOwnFolder(): boolean {
    return false;
  }

  provide(given: Spot[], spawn: Spawn): Provision {
    const { paths } = this.overlay;
    const scripts = Object.keys(paths.layout.files).filter((path) => paths.kindOf(path) === 'script');
    this.open(spawn, [...namesIn(spawn.words.join(' ')), ...scripts.flatMap((path) => namesInFile(paths, path))]);
    spawn.onEnd = () => {
      this.users.delete(spawn);
      attempt(() => this.update());
    };
    return {
      paths: given.map(({ path }) => path),
      folderFor: (folder) => this.folderToWorkIn(folder),
      fileFor: ({ path, isInTree }) => (isInTree ? this.folder.placeOf(path) : undefined),
    };
  }

  enter(folder: Spot): string {
    if (!existsSync(this.folder.placeOf(folder.path))) attempt(() => this.update());
    return this.folderToWorkIn(folder);
  }

  /** Gives the place outside for a path that is plainly not embedded, and plainly the command's. */
  handOver({ path }: Spot): string {
    const { overlay, writes } = this;
    const { paths, room } = overlay;
    const { hasAddons, files, folders } = paths.layout;
    const [place, outside, parent] = [this.folder.placeOf(path), room.outsideOf({ path }), parentOf(path)];
    if (paths.isAroundEntry(path) || !PLAIN_PATH.test(path)) return place;
    if (paths.isFolder(path)) return hasAddons && existsSync(outside) ? this.folderToWorkIn({ path }) : place;
    if (overlay.loadable({ path }) !== outside) return place;
    // join(__dirname, 'page') + '.html'
    if (!paths.kindOf(path) && Object.keys({ ...files, ...folders }).some((each) => each.startsWith(path)))
      return place;
    // Native code writes by this name too, and is the command's own code.
    if (hasAddons) attempt(() => writes.makeFolder({ path: parent }));
    const isReady = !paths.isFolder(parent) || existsSync(dirname(outside));
    if (hasAddons) return (isReady && attempt(() => room.targetOf({ path }))) || place;
    // Elsewhere the guard must see the first write, to make the folder and to note whose it is.
    return isReady && room.rightsOver(path).change ? outside : place;
  }

  fileInUse(path: string): string | undefined {
    if (!this.isBusy || this.overlay.paths.isFixed(path)) return;
    const { folder } = this;
    const [place, shown] = [folder.placeOf(path), folder.shown.get(path)];
    const parent = parentOf(path);
    if (!statsOf(place)?.isFile() || folder.shown.get(parent)?.form === 'link') return;
    if (!folder.isAsShown(path)) return place;
    return shown?.isOwn && shown.form === 'copy' && shown.sourceStamp === stampOf(shown.source) ? place : undefined;
  }

  settle(): void {
    if (this.isBusy) attempt(() => this.update());
  }

  showChanges(): void {
    const hasChildren = [...this.users].some((user) => user !== 'native code');
    if (hasChildren || (!this.folder.isSettled && this.folder.isAnotherRunAtWork())) attempt(() => this.update());
  }

  /** A folder that holds only the command's state is used where it lies. */
  private folderToWorkIn(folder: Spot): string {
    const { overlay } = this;
    const { paths, room } = overlay;
    const isShipped = (path: string): boolean => overlay.isServed({ path }) && !basename(path).startsWith('.git');
    const isInOnePlace = !paths.isAroundEntry(folder.path) && room.otherFoldersOf(folder.path).length === 0;
    const isStateOnly = isInOnePlace && !paths.familyOf(folder.path).some(isShipped);
    if (isStateOnly) attempt(() => this.writes.makeFolder(folder));
    const outside = room.outsideOf(folder);
    const place = this.folder.placeOf(folder.path);
    const isOutside = isStateOnly && existsSync(outside) && (room.rightsOver(folder.path).change || !existsSync(place));
    return isOutside ? outside : place;
  }

  private open(user: Spawn | 'native code', names: string[]): void {
    this.users.add(user);
    this.update(names);
  }

  /** A child that outlives this run keeps the folder open in its own name. */
  private readonly onExit = (): void => {
    if (this.users.size === 0) return this.showChanges();
    const pids = [...this.users].flatMap((user) => (user === 'native code' ? [] : (user.child?.pid ?? [])));
    this.users.clear();
    attempt(() => {
      for (const pid of pids) unguarded(() => writeFileSync(this.markerOf(pid), ''));
      this.update();
    });
  };

  private markerOf(pid: number): string {
    return join(this.folder.top, AT_WORK + ownerTag().replace(/\d+$/, `${pid}`));
  }

  /** Carries the children's changes out, and then the latest files in. */
  private update(names: string[] = []): void {
    const { folder, overlay } = this;
    mkdirSync(folder.top, { recursive: true });
    inTurn(folder.indexFile, () => {
      this.isBusy = false;
      folder.load();
      const isAllKept = collectChanges(overlay, folder);
      rmSync(join(folder.top, SETTLED), { force: true });
      if (this.users.size > 0) writeFileSync(this.markerOf(process.pid), '');
      else rmSync(this.markerOf(process.pid), { force: true });
      const isAtRest = this.users.size === 0 && !folder.isAnotherRunAtWork();
      folder.names = new Set(isAtRest ? [] : [...folder.names, ...names]);
      showFiles(overlay, folder, isAtRest);
      folder.save();
      if (isAtRest && isAllKept) writeFileSync(join(folder.top, SETTLED), '');
      this.isBusy = !isAtRest;
    });
  }

  /** The command was killed while a script worked, and has been upgraded since. */
  private collectFromOtherReleases(): void {
    const { top } = this.folder;
    const cache = dirname(dirname(top));
    for (const { name } of entriesIn(cache)) {
      const other = new PrivateFolder(join(cache, name, basename(top)), '');
      if (other.top === top || other.isSettled || !statsOf(other.indexFile)) continue;
      const isAllKept = inTurn(other.indexFile, () => {
        other.load();
        const isKept = collectChanges(this.overlay, other);
        other.save();
        return isKept;
      });
      // Should that release come back, it then looks for this one's leftovers in turn.
      if (isAllKept && !other.isAnotherRunAtWork()) rmSync(other.top, { recursive: true });
    }
  }
}

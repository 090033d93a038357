// Other programs and native code bypass the guard, and may write as well as read. So they get real paths beside the
// executable, and the embedded files that they may need are lent there until the run ends.
import { basename, dirname, extname } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { existsSync, mkdirSync, readdirSync, readWhole, rmdirSync, statsOf, unlinkSync, utimesSync } from './disk.js';
import type { Overlay } from './overlay.js';
import { isLent, lentTimeOf } from './overrides.js';
import { isWithinPath, parentOf, type Spot } from './project-paths.js';

export class Lending {
  /** Child processes that have not ended. */
  borrowers = 0;
  private readonly lent = new Set<string>();
  private isTakingBack = false;

  constructor(private readonly overlay: Overlay) {}

  /** A real path for the spot, beside the executable wherever that can be. A folder's files go too if `isDeep`. */
  handOver(spot: Spot, isDeep: boolean): string {
    const { overlay } = this;
    const { paths } = overlay;
    const { path } = spot;
    const kind = paths.kindOf(path);
    const beside = paths.besideOf(path);
    if (kind === 'sealed') return overlay.readable({ path, via: 'tree' });
    if (paths.isFolder(path)) {
      const inside = Object.keys(paths.layout.files).filter((file) => isWithinPath(file, path));
      const isSealed = inside.length > 0 && inside.every((file) => paths.kindOf(file) === 'sealed');
      if (isSealed && isDeep && !existsSync(beside)) return paths.roots.inTree(path);
      return this.lendAll(path, isDeep ? inside : []) ? beside : overlay.readable(spot);
    }
    if (!kind) return this.lendAll(parentOf(path), []) ? overlay.readable(spot) : beside;
    const isThere = this.lendAll(parentOf(path), this.withFilesNamedBy(path));
    return isThere && isLent(statsOf(beside), path) ? beside : overlay.readable(spot);
  }

  /** A script finds other files from its own folder. It mentions each one's name, its ending, or a folder above it. */
  private withFilesNamedBy(first: string): string[] {
    const { paths } = this.overlay;
    const files = new Set([first]);
    for (const script of files) {
      if (paths.kindOf(script) !== 'script') continue;
      const words = new Set(readWhole(paths.sourceOf(script)).match(/[\p{L}\d_.*-]+/gu));
      const isNamed = (file: string): boolean =>
        [...file.split('/'), `*${extname(file)}`, basename(file, extname(file))].some((word) => words.has(word));
      for (const file of Object.keys(paths.layout.files).filter(isNamed)) files.add(file);
    }
    return [...files];
  }

  /** Gives false if the disk refuses. */
  private lendAll(folder: string, files: string[]): boolean {
    const { overlay } = this;
    const { paths } = overlay;
    const isWanted = (file: string): boolean => {
      const stats = paths.kindOf(file) !== 'sealed' && statsOf(paths.besideOf(file));
      // A copy that an earlier run left may be of another release.
      return stats !== false && (stats ? isLent(stats, file) && !this.lent.has(file) : true) && overlay.isInSight(file);
    };
    const wanted = files.filter(isWanted);
    const folders = new Set([folder, ...wanted.map(parentOf)].filter((each) => paths.isFolder(each)));
    for (const each of folders) if (paths.isFolder(parentOf(each))) folders.add(parentOf(each));
    const ours = [...folders].filter((each) => {
      const stats = statsOf(paths.besideOf(each));
      return stats ? isLent(stats, each) : overlay.isInSight(each);
    });
    if (wanted.length + ours.length === 0) return true;
    if (!this.isTakingBack) process.on('exit', () => attempt(() => this.takeBack()));
    this.isTakingBack = true;
    return !!attempt(() => {
      for (const each of ours) mkdirSync(paths.besideOf(each), { recursive: true });
      for (const file of wanted) {
        overlay.copyBeside(file, lentTimeOf(file));
        this.lent.add(file);
      }
      for (const each of ours) utimesSync(paths.besideOf(each), lentTimeOf(each), lentTimeOf(each));
      return true;
    });
  }

  /** Removes what nothing has changed, unless some process may still use it. A later run then does so. */
  private takeBack(): void {
    const { paths } = this.overlay;
    const markers = paths.hasTree ? readdirSync(dirname(paths.roots.tree)) : [];
    const isOtherRun = (name: string): boolean => {
      const pid = Number(/^running-(\d+)$/.exec(name)?.[1]);
      return pid !== process.pid && !!attempt(() => process.kill(pid, 0));
    };
    const { isMainThread } = require('node:worker_threads');
    if (this.borrowers > 0 || !isMainThread || markers.some(isOtherRun)) return;
    const stillLent = (all: object): string[] =>
      Object.keys(all).filter((path) => isLent(statsOf(paths.besideOf(path)), path));
    const [files, folders] = [stillLent(paths.layout.files), stillLent(paths.layout.folders)];
    for (const file of files) unlinkSync(paths.besideOf(file));
    for (const folder of folders.sort().reverse()) attempt(() => rmdirSync(paths.besideOf(folder)));
  }
}

declare const require: NodeJS.Require;

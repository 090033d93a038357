// What must happen before one of the project's paths is written or removed, and after.
import { constants, copyFileSync, existsSync, mkdirSync, renameSync, unlinkSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { OURS, statsOf } from './disk.js';
import type { Overlay } from './overlay.js';
import { isTrusted } from './overrides.js';
import { isWithinPath, parentOf } from './project-paths.js';

/** Called when the operation has ended. */
export type Sequel = (hasSucceeded: boolean) => void;

function refusal(file: string, why: string): Error {
  return Object.assign(new Error(`EACCES: cannot change ${file}: ${why}`), { code: 'EACCES', errno: -13, path: file });
}

/** Copies aside and renames in, so that another run never reads half of it. `time` is in seconds. */
export function copyInto(target: string, source: string, time: number): void {
  const scratch = join(dirname(target), `${OURS}${process.pid}-${Math.random().toString(36).slice(2)}`);
  copyFileSync(source, scratch, constants.COPYFILE_FICLONE);
  utimesSync(scratch, time, time);
  renameSync(scratch, target);
}

export class Writes {
  /** For the operation that is being prepared. Whoever performs it takes them. */
  readonly sequels: Sequel[] = [];
  /** Ends a loan without taking it back. */
  keepLoan: (file: string) => void = () => {};

  constructor(private readonly overlay: Overlay) {}

  /** The file that a write gets, after the embedded one has been copied there. */
  writable(path: string): string {
    const { overlay } = this;
    const { paths } = overlay;
    if (overlay.isUnderFile(path)) return paths.roots.inTree(path);
    this.assertWritable(path);
    const unsettled = overlay.unsettled(path);
    if (unsettled) return unsettled;
    const beside = paths.besideOf(path);
    const isAtFormerPlace = dirname(beside) !== paths.besideOf(parentOf(path)) && existsSync(dirname(beside));
    if (paths.isFolder(path)) this.makeFolder(path);
    else if (!isAtFormerPlace) this.makeFolder(parentOf(path));
    if (overlay.isServed(path)) this.copyBeside(path);
    this.keepLoan(beside);
    this.claim(path);
    return beside;
  }

  /** As `writable`, for a path that is to be moved or removed. From then on only its copy beside the executable counts. */
  removable(path: string): string {
    const { overlay } = this;
    const { paths } = overlay;
    if (!overlay.isInSight(path)) return this.writable(path);
    const family = paths.familyOf(path).filter((member) => overlay.isInSight(member));
    for (const member of family) {
      this.assertWritable(member);
      if (paths.isFolder(member) && !overlay.isJoined(member)) this.assertVacant(member);
    }
    for (const member of family) this.writable(member);
    this.sequels.push((hasSucceeded) => hasSucceeded && overlay.removed.add(path));
    return paths.besideOf(path);
  }

  /** The program asks for the folder itself, so its counterpart counts from now on. */
  creatable(path: string): string {
    const { overlay } = this;
    const { paths } = overlay;
    const isThereAlready = paths.isFolder(path) && !overlay.isJoined(path) && overlay.isInSight(path);
    if (isThereAlready || overlay.isServed(path)) return paths.roots.inTree(path);
    try {
      const beside = this.writable(path);
      overlay.keptInSight.delete(path);
      return beside;
    } catch (error) {
      // On a read-only disk, it is enough that the folder is embedded.
      if (paths.isFolder(path) && paths.roots.hasTree) return paths.roots.inTree(path);
      throw error;
    }
  }

  makeFolder(path: string): void {
    const { overlay } = this;
    const { paths } = overlay;
    const beside = paths.besideOf(path);
    if (!paths.isFolder(path) || existsSync(beside) || !overlay.isInSight(path)) return;
    for (const folder of Object.keys(paths.layout.folders)) {
      if (isWithinPath(path, folder) && !overlay.isHidden(folder)) overlay.keptInSight.add(folder);
    }
    mkdirSync(beside, { recursive: true });
  }

  /** Notes that a command's path beside the executable is its own, unless the build has seen that already. */
  claim(path: string): void {
    const { overlay } = this;
    const { paths } = overlay;
    if (!paths.roots.privateTop) return;
    if (paths.kindOf(path) === 'own') overlay.written.add(path);
    const folder = parentOf(path);
    if (paths.isEmbedded(path) || !paths.isFolder(folder) || paths.isSeenWritten(path) || overlay.isJoined(folder))
      return;
    this.sequels.push((hasSucceeded) => {
      if (hasSucceeded && statsOf(paths.besideOf(path)))
        overlay.written.add(paths.isAroundEntry(folder) ? path : folder);
    });
  }

  assertWritable(path: string): void {
    const { overlay } = this;
    const { paths } = overlay;
    const beside = paths.besideOf(path);
    if (overlay.isFixed(path))
      throw refusal(beside, `it is part of the executable. Build with --exclude ./${path} to keep it outside.`);
    if (paths.kindOf(path) === 'own' && !overlay.written.read()(path)) this.assertVacant(path);
    const stats = paths.kindOf(path) && statsOf(beside);
    if (stats && !isTrusted(stats, paths.roots.executable))
      throw refusal(beside, 'it belongs to another user, and would not be read. Remove it, or change its owner.');
  }

  private assertVacant(path: string): void {
    const beside = this.overlay.paths.besideOf(path);
    if (statsOf(beside))
      throw refusal(
        beside,
        'this program did not put it there. Move it, or build with --data-dir to give the program a folder of its own.',
      );
  }

  /** A failed rmdir or `wx` must not leave the copy behind, where it would outlive this release. */
  private copyBeside(path: string): void {
    const { paths } = this.overlay;
    const beside = paths.besideOf(path);
    copyInto(beside, paths.sourceOf(path), Date.now() / 1000 - 1);
    const copiedAt = statsOf(beside)?.mtimeMs;
    this.sequels.push((hasSucceeded) => hasSucceeded || statsOf(beside)?.mtimeMs !== copiedAt || unlinkSync(beside));
  }
}

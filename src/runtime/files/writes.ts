// What must happen before one of the project's paths is written or removed, and after.
import { existsSync, mkdirSync, unlinkSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { copyInto, refusal, statsOf } from '../disk/disk.js';
import { isTrusted, markOf } from '../disk/overrides.js';
import { isWithinPath, near, parentOf, type Spot, withParents } from '../rooms/project-paths.js';
import type { Overlay } from './overlay.js';

/** Called when the operation has ended. */
export type Sequel = (hasSucceeded: boolean) => void;

export class Writes {
  /** For the operation that is being prepared. Whoever performs it takes them. */
  readonly sequels: Sequel[] = [];
  /** Makes a lent file the deployment's own, unless the operation fails. */
  keepLoan: (file: string) => void = () => {};

  constructor(private readonly overlay: Overlay) {}

  /** The file that a write gets, after the embedded one has been copied there. */
  writable(spot: Spot): string {
    const inUse = !this.overlay.paths.isFixed(spot.path) && this.overlay.workplace?.fileInUse(spot.path);
    return inUse || this.replaceable(spot);
  }

  /** The same where the file's name changes hands, as by `rename`. That is always done outside. */
  replaceable(spot: Spot): string {
    const { overlay } = this;
    const { paths, room, workplace } = overlay;
    if (workplace?.fileInUse(spot.path)) workplace.settle();
    if (overlay.isUnderFile(spot)) return paths.roots.inTree(spot.path);
    this.assertWritable(spot);
    const target = room.targetOf(spot);
    if (spot.path) this.makeFolder(near(spot, parentOf(spot.path)), dirname(target));
    this.makeFolder(spot);
    this.claimAfterwards(spot, target);
    if (overlay.isServed(spot)) this.copyOutside(spot, target);
    this.keepLoan(target);
    return target;
  }

  /** The same for a path that is to be moved or removed. From then on only its copy outside counts. */
  removable(spot: Spot): string {
    const { overlay } = this;
    const { paths, room } = overlay;
    overlay.workplace?.settle();
    const isBarred = paths.isFolder(spot.path) ? !room.isJoined(spot.path) : !room.rightsOver(spot.path).read;
    if (isBarred && !overlay.isInSight(spot)) return overlay.absent(spot.path);
    const family = paths.familyOf(spot.path).map((path) => near(spot, path));
    const inSight = family.filter((member) => overlay.isInSight(member));
    for (const member of inSight) {
      this.assertWritable(member);
      if (paths.isFolder(member.path) && !room.isJoined(member.path)) this.assertVacant(member);
    }
    for (const member of inSight) this.replaceable(member);
    const target = this.replaceable(spot);
    this.sequels.push((hasSucceeded) => hasSucceeded && overlay.removals.add(inSight.map(({ path }) => path)));
    return target;
  }

  /** The program asks for the folder itself, so its counterpart counts from now on. */
  creatable(spot: Spot): string {
    const { overlay } = this;
    const { paths, room } = overlay;
    const { path } = spot;
    const isThereAlready = paths.isFolder(path) && !room.isJoined(path) && overlay.isInSight(spot);
    if (isThereAlready || overlay.isServed(spot)) return paths.roots.inTree(path);
    try {
      const target = this.writable(spot);
      overlay.keptInSight.delete(path);
      return target;
    } catch (error) {
      // On a read-only disk, it is enough that the folder is embedded.
      if (paths.isFolder(path) && paths.roots.hasTree) return paths.roots.inTree(path);
      throw error;
    }
  }

  /** Makes the counterpart of an embedded folder, which the program takes for granted. */
  makeFolder(folder: Spot, target = this.overlay.room.outsideOf(folder)): void {
    const { overlay } = this;
    const { paths, room } = overlay;
    if (!paths.isFolder(folder.path) || existsSync(target) || !overlay.isInSight(folder)) return;
    for (const path of Object.keys(paths.layout.folders)) {
      if (isWithinPath(folder.path, path) && !overlay.isHidden(near(folder, path))) overlay.keptInSight.add(path);
    }
    const made = this.highestAbsent(folder);
    mkdirSync(target, { recursive: true });
    if (made) room.claims?.add(made);
  }

  assertWritable(spot: Spot): void {
    const { paths, room } = this.overlay;
    const { path } = spot;
    const outside = room.outsideOf(spot);
    if (paths.isFixed(path))
      throw refusal(outside, `it is part of the executable. Build with --exclude ./${path} to keep it outside.`);
    if (!paths.kindOf(path)) return;
    if (!room.rightsOver(path).read) this.assertVacant(spot);
    const stats = statsOf(outside);
    if (stats && !isTrusted(stats, paths.roots.executable))
      throw refusal(outside, 'it belongs to another user, and would not be read. Remove it, or change its owner.');
  }

  private assertVacant(spot: Spot): void {
    const outside = this.overlay.room.outsideOf(spot);
    if (statsOf(outside))
      throw refusal(
        outside,
        'this program did not put it there. Move it, or build with --data-dir to give the program a folder of its own.',
      );
  }

  /** What creating the path would add: itself, or the highest of the folders that must be made for it. */
  private highestAbsent(spot: Spot): string | undefined {
    const { paths, room } = this.overlay;
    const isAbsent = (path: string): boolean =>
      !paths.isAroundEntry(path) && !statsOf(room.outsideOf(near(spot, path)));
    return room.claims && withParents(spot.path).filter(isAbsent).at(-1);
  }

  /** A file is the program's once it has written it, and a folder only if it has made it. */
  private claimAfterwards(spot: Spot, target: string): void {
    const { claims } = this.overlay.room;
    if (!claims) return;
    const [made, before] = [this.highestAbsent(spot), statsOf(target)];
    this.sequels.push((hasSucceeded) => {
      const after = statsOf(target);
      if (!after) return claims.drop(spot.path);
      if (made) claims.add(made);
      if (hasSucceeded && (!after.isDirectory() || after.ino !== before?.ino)) claims.add(spot.path);
    });
  }

  /** A failed rmdir or `wx` must not leave the copy behind, where it would outlive this release. */
  private copyOutside({ path }: Spot, target: string): void {
    const { paths, room } = this.overlay;
    const wasLent = !!statsOf(target);
    room.claims?.add(path);
    copyInto(target, paths.sourceOf(path), Date.now() / 1000 - 1);
    const copiedAt = statsOf(target)?.mtimeMs;
    const undo = (): void => (wasLent ? utimesSync(target, markOf(path), markOf(path)) : unlinkSync(target));
    this.sequels.unshift((hasSucceeded) => hasSucceeded || statsOf(target)?.mtimeMs !== copiedAt || undo());
  }
}

// Repeats outside what children have done in a command's private folder, as far as the files there are the command's.
// It moves nothing out of the folder, where another run's child may still be at work.
import {
  appendFileSync,
  cpSync,
  linkSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeSync,
} from 'node:fs';
import { basename } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import { bytesIn, copyInto, isFolderAt, replaceFile, scratchBeside, statsOf } from '../../disk/disk.js';
import { fingerprintOf, isLent } from '../../disk/overrides.js';
import type { Overlay } from '../../files/overlay.js';
import { asideOf } from '../../rooms/command-room.js';
import { parentOf } from '../../rooms/project-paths.js';
import { type PrivateFolder, type Shown, stampOf } from './private-folder.js';

class Collector {
  constructor(
    private readonly overlay: Overlay,
    private readonly folder: PrivateFolder,
  ) {}

  collect(): boolean {
    const { folder } = this;
    const { paths } = this.overlay;
    const found = folder.survey();
    const isReplaced = (path: string, { form }: Shown): boolean =>
      !found.has(path) || (form === 'folder') !== found.get(path)?.isDirectory();
    const gone = [...folder.shown].filter(([path, shown]) => isReplaced(path, shown));
    const changed = new Map([...found].filter(([path, stats]) => !folder.isAsShown(path, stats)));
    // What is missing or differs is then damage, and no child's work.
    const isUntouched = folder.isSettled || folder.wasSwept;
    for (const path of changed.keys()) {
      const isDamaged = isUntouched && folder.shown.get(path)?.form === 'embedded';
      if (isDamaged || (paths.isFixed(path) && !found.get(path)?.isDirectory())) this.discard(path, changed);
    }
    const renamed = this.followRenamedLinks(changed);
    for (const [path, shown] of gone.sort().reverse()) {
      if (!isUntouched || !statsOf(shown.source)) attempt(() => this.remove(path, shown));
      folder.shown.delete(path);
    }
    const failed = [...changed].filter(
      ([path, stats]) => !attempt(() => this.put(path, stats, renamed.get(path)) ?? true),
    );
    // Another run's child may have renamed it meanwhile.
    const stuck = failed.filter(([path, { ino }]) => statsOf(folder.placeOf(path))?.ino === ino);
    for (const [path] of stuck.slice(0, 1)) {
      const target = this.overlay.room.outsideOf({ path });
      this.say(
        `cannot keep ${folder.placeOf(path)} as ${target}, so it stays in the cache. Make room for it there, or build with --data-dir.`,
      );
    }
    return stuck.length === 0;
  }

  /** The embedded file is shown again. */
  private discard(path: string, changed: Map<string, Stats>): void {
    rmSync(this.folder.placeOf(path), { recursive: true, force: true });
    this.folder.shown.delete(path);
    changed.delete(path);
  }

  private say(message: string): void {
    writeSync(2, `${basename(this.overlay.paths.roots.executable)}: ${message}\n`);
  }

  /** `mv app.log app.log.1` on a link. The file itself steps aside, since a new `app.log` may be about to replace it. */
  private followRenamedLinks(changed: Map<string, Stats>): Map<string, string> {
    const { folder } = this;
    const links = [...folder.shown].filter(([, { form, isOwn }]) => form === 'link' && isOwn);
    const [renamed, stepped] = [new Map<string, string>(), new Map<string, string>()];
    const targets = [...changed].flatMap(([path, stats]) =>
      stats.isSymbolicLink() ? [[path, readlinkSync(folder.placeOf(path))] as const] : [],
    );
    for (const [path, target] of targets) {
      const [original] = links.find(([, { source }]) => source === target) ?? [];
      const from = stepped.get(target) ?? target;
      if (!original || !statsOf(from)) continue;
      const scratch = scratchBeside(target);
      // As from `cp -a`.
      if (folder.isAsShown(original) || from !== target)
        cpSync(from, scratch, { recursive: true, verbatimSymlinks: true });
      else {
        renameSync(target, scratch);
        stepped.set(target, scratch);
      }
      renamed.set(path, scratch);
    }
    return renamed;
  }

  private remove(path: string, { form, source, sourceStamp, isOwn, inode }: Shown): void {
    const { paths, room, removals } = this.overlay;
    const stats = form === 'embedded' ? undefined : statsOf(source);
    if (stats && isOwn) {
      if (form === 'link' && !stats.isSymbolicLink())
        return this.say(
          `left ${source} as it is: a script has removed a link to it, or moved that away. Remove it yourself if need be.`,
        );
      // Another run may have saved a new version since.
      const isSame = form === 'shared' ? stats.ino === inode : form !== 'copy' || stampOf(source) === sourceStamp;
      if (isSame) (form === 'folder' ? rmdirSync : rmSync)(source);
    }
    if (isOwn && !statsOf(source)) room.claims?.drop(path);
    const isOthers = stats && !isOwn && form !== 'folder';
    if (paths.isEmbedded(path) && !paths.isFixed(path) && !paths.isAroundEntry(path) && !isOthers) removals.add([path]);
  }

  /** Where the command may write a path: its usual place, unless someone else's file lies there. */
  private targetOf(path: string): string {
    const { paths, room } = this.overlay;
    const target = room.targetOf({ path });
    if (!statsOf(target) || room.rightsOver(path).change || isLent(target, path, paths.roots)) return target;
    const aside = asideOf(paths, target);
    this.say(`left ${target} as it is, since this command is not known to have written it. Its own is ${aside}.`);
    return aside;
  }

  private makeFolder(path: string, isNew: boolean): void {
    const { paths, room } = this.overlay;
    const outside = room.outsideOf({ path });
    if (paths.isAroundEntry(path)) return void mkdirSync(outside, { recursive: true });
    if (isFolderAt(outside) && (!isNew || room.rightsOver(path).change)) return;
    this.makeFolder(parentOf(path), false);
    if (paths.isFolder(path) && !this.overlay.isHidden({ path })) this.overlay.keptInSight.add(path);
    mkdirSync(this.targetOf(path), { recursive: true });
    room.claims?.add(path);
  }

  /** What a child has appended to a copy is appended outside too, where another writer may have done the same. */
  private append(path: string, target: string): Buffer | undefined {
    const { size = 0, fingerprint, inode } = this.folder.shown.get(path) ?? {};
    const place = this.folder.placeOf(path);
    const isSameFile = fingerprint && statsOf(place)?.ino === inode && statsOf(target)?.isFile();
    const bytes = isSameFile ? bytesIn(place) : undefined;
    if (!bytes || bytes.length <= size || fingerprintOf(bytes.subarray(0, size)) !== fingerprint) return;
    appendFileSync(target, bytes.subarray(size));
    return bytes;
  }

  private put(path: string, stats: Stats, renamed: string | undefined): void {
    const { folder, overlay } = this;
    const { paths, room } = overlay;
    const place = folder.placeOf(path);
    if (stats.isDirectory()) {
      this.makeFolder(path, !(paths.isFolder(path) && overlay.isInSight({ path })));
      return folder.note(path, 'folder', room.outsideOf({ path }), room.rightsOver(path).change);
    }
    // Nobody could open a socket or a pipe by another name.
    if (!stats.isFile() && !stats.isSymbolicLink()) return;
    const isAsEmbedded =
      stats.isFile() && overlay.isServed({ path }) && fingerprintOf(place) === fingerprintOf(paths.sourceOf(path));
    if (isAsEmbedded) return folder.note(path, 'embedded', paths.sourceOf(path), false);

    this.makeFolder(parentOf(path), false);
    const target = this.targetOf(path);
    const appended = stats.isFile() ? this.append(path, target) : undefined;
    let form: Shown['form'] = 'link';
    if (renamed) {
      renameSync(renamed, target);
      replaceFile(place, (scratch) => symlinkSync(target, scratch));
    } else if (stats.isSymbolicLink()) {
      replaceFile(target, (scratch) => symlinkSync(readlinkSync(place), scratch));
      replaceFile(place, (scratch) => symlinkSync(target, scratch));
    } else if (appended) form = 'copy';
    else {
      const isShared = attempt(() => replaceFile(target, (scratch) => linkSync(place, scratch)) ?? true);
      if (!isShared) copyInto(target, place, stats.mtimeMs / 1000);
      form = isShared ? 'shared' : 'copy';
    }
    room.claims?.add(path);
    folder.note(path, form, target, true, appended);
  }
}

/** Gives false if some of it could not be kept outside, and so must stay in the folder. */
export const collectChanges = (overlay: Overlay, folder: PrivateFolder): boolean =>
  new Collector(overlay, folder).collect();

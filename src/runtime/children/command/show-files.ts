// Brings a command's private folder up to date. What a child has changed meanwhile is left for `collectChanges`.
import { copyFileSync, existsSync, linkSync, mkdirSync, rmdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { posix } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import { copyInto, isFolderAt, replaceFile, statsOf } from '../../disk/disk.js';
import { markOf } from '../../disk/overrides.js';
import type { Overlay } from '../../files/overlay.js';
import { withParents } from '../../rooms/project-paths.js';
import { type Offer, offersFor } from './offers.js';
import { type PrivateFolder, type Shown, stampOf } from './private-folder.js';

const link = (target: string, place: string): void =>
  symlinkSync(target, place, isFolderAt(target) ? 'junction' : 'file');

function isCurrent(shown: Shown, { form, source }: Offer): boolean {
  if (shown.form === 'folder' || form === 'folder') return shown.form === form;
  if (shown.source !== source || (shown.form === 'link') !== (form === 'link')) return false;
  if (shown.form === 'shared') return shown.inode === statsOf(source)?.ino;
  return form === 'link' || shown.sourceStamp === stampOf(source);
}

function show(folder: PrivateFolder, path: string, { form, source, isOwn }: Offer, isAtRest: boolean): void {
  const place = folder.placeOf(path);
  const before = folder.shown.get(path)?.form;
  // A child may have the earlier copy open.
  const isInPlace = !isAtRest && (before === 'copy' || before === 'embedded') && (form === 'copy' || form === 'shared');
  const linkTo = (name: string): void => linkSync(source, name);
  const share = (): true | undefined => attempt(() => (before ? replaceFile(place, linkTo) : linkTo(place)) ?? true);
  const isShared = form === 'shared' && !(isInPlace && folder.isAnotherRunAtWork()) && share();
  // A child has just made a file of that name.
  if (!isShared && !before && statsOf(place)) return;
  if (form === 'folder') mkdirSync(place, { recursive: true });
  else if (form === 'link') replaceFile(place, (name) => link(source, name));
  else if (form === 'embedded') copyInto(place, source, markOf(path));
  else if (!isShared && isInPlace) copyFileSync(source, place);
  else if (!isShared) copyInto(place, source, statSync(source).mtimeMs / 1000);
  folder.note(path, form === 'shared' && !isShared ? 'copy' : form, source, isOwn);
}

export function showFiles(overlay: Overlay, folder: PrivateFolder, isAtRest: boolean): void {
  const { roots, layout } = overlay.paths;
  const offers = offersFor(overlay, folder, isAtRest);
  for (const [path, { form }] of [...folder.shown].sort().reverse()) {
    const offer = offers.get(path);
    const isKept = offer && (offer.form === 'folder') === (form === 'folder');
    if (isKept || !folder.isAsShown(path)) continue;
    const remove = form === 'folder' ? rmdirSync : rmSync;
    if (attempt(() => remove(folder.placeOf(path)) ?? true)) folder.shown.delete(path);
  }
  mkdirSync(folder.placeOf(''), { recursive: true });
  for (const [path, offer] of offers) {
    const shown = folder.shown.get(path);
    // Through a link that is still in the way, a file would land outside.
    const isBlocked = withParents(path).some((up) => up !== path && folder.shown.get(up)?.form !== 'folder');
    if (shown && isCurrent(shown, offer)) shown.isOwn = offer.isOwn;
    else if (!isBlocked && folder.isAsShown(path)) attempt(() => show(folder, path, offer, isAtRest));
  }
  const above = roots.root.split('/').map((_, at) => '../'.repeat(at + 1));
  const folders = [...Object.keys(layout.folders), ...(roots.root ? above : [])];
  for (const path of folders.map((each) => posix.join(each, 'node_modules'))) {
    const place = folder.placeOf(path);
    if (existsSync(roots.inTree(path)) && !statsOf(place)) attempt(() => link(roots.inTree(path), place));
  }
}

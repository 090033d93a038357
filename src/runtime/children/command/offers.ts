// What a command's private folder is to show: all that the guard would, and of its user's files only copies.
import { type Stats, statSync } from 'node:fs';
import { basename, posix } from 'node:path';
import { isDatabase } from '../../../contract/layout.js';
import { entriesIn, isSmallerThan, OURS, statsOf } from '../../disk/disk.js';
import type { Overlay } from '../../files/overlay.js';
import { isUnder } from '../../modules/roots.js';
import { isWithinPath, parentOf } from '../../rooms/project-paths.js';
import type { Form, PrivateFolder } from './private-folder.js';

export interface Offer {
  form: Form;
  source: string;
  isOwn: boolean;
}

/** Each entry costs time at each start of a child. */
const LARGEST_COPY = { entries: 2000, bytes: 32_000_000 };
const LARGEST_SHARED = { ...LARGEST_COPY, bytes: Number.POSITIVE_INFINITY };
const CODE = /\.([cm]?[jt]s|node|sh|bash|py|rb|pl)$/;
/** These refuse a file that has a second name. */
const WANT_ONE_LINK = ['gzip', 'bzip2', 'xz'];

/** With no child at work, own files are plain links, through which a daemon that a script has left can still write. */
export function offersFor(overlay: Overlay, folder: PrivateFolder, isAtRest: boolean): Map<string, Offer> {
  const { paths, room } = overlay;
  const { roots, layout } = paths;
  const offers = new Map<string, Offer>();
  const disk = WANT_ONE_LINK.some((name) => folder.names.has(name)) ? undefined : statsOf(folder.top)?.dev;

  function offerWhole(path: string, source: string, form: Form, isOwn: boolean): void {
    const stats = statsOf(source, isOwn ? undefined : statSync);
    if (stats?.isFile()) offers.set(path, { form, source, isOwn });
    else if (stats?.isSymbolicLink()) offers.set(path, { form: 'link', source, isOwn });
    if (!stats?.isDirectory()) return;
    offers.set(path, { form: 'folder', source, isOwn });
    for (const entry of entriesIn(source).filter((each) => isOwn || !each.isSymbolicLink()))
      offerWhole(`${path}/${entry.name}`, `${source}/${entry.name}`, form, isOwn);
  }

  function offerOwn(path: string, source: string, stats: Stats): void {
    const form = stats.dev === disk ? 'shared' : 'copy';
    // Native code may hold it open by its true name, and a database finds its journal by name.
    const isInUse = layout.hasAddons && (stats.isDirectory() || isDatabase(path));
    const isReal = folder.shown.has(path) && folder.shown.get(path)?.form !== 'link';
    const fits = (): boolean => isSmallerThan(source, form === 'shared' ? LARGEST_SHARED : LARGEST_COPY);
    if (!isAtRest && (isReal || (!isInUse && fits()))) offerWhole(path, source, form, true);
    else offers.set(path, { form: 'link', source, isOwn: true });
  }

  function offerOthers(path: string, source: string, stats: Stats): void {
    const isListed = !!paths.kindOf(path) || !!layout.command?.leftOut.some((each) => isWithinPath(path, each));
    const isNamed = folder.names.has(basename(path).replace(/-(wal|shm|journal)$/, ''));
    const isInStateFolder = paths.isFolder(parentOf(path)) && room.isJoined(parentOf(path));
    if (isAtRest || !(isListed || isNamed || isInStateFolder)) return;
    // Nearly every script says `bin`, `tmp` or `lib`, and does not mean its user's.
    const isCode = CODE.test(path) || (stats.isFile() && !!(stats.mode & 0o111));
    const isFarFolder = stats.isDirectory() && !isUnder(source, roots.home) && !isInStateFolder;
    if ((isCode || isFarFolder) && !room.rightsOver(path).load) return;
    if (isSmallerThan(source, LARGEST_COPY)) offerWhole(path, source, 'copy', false);
    else if (isListed) offers.set(path, { form: 'link', source, isOwn: false });
  }

  function offer(path: string): void {
    const spot = { path };
    if (overlay.isServed(spot))
      return void offers.set(path, { form: 'embedded', source: paths.sourceOf(path), isOwn: false });
    const source = room.outsideOf(spot);
    const { read, change } = room.rightsOver(path);
    const stats = read && source !== roots.executable ? statsOf(source) : undefined;
    const isEmbeddedFolder = paths.isFolder(path) && overlay.isInSight(spot) && !(change && stats?.isFile());
    const isMixed = !change && stats?.isDirectory() && room.claims?.isAnyIn(path);
    if (isEmbeddedFolder || isMixed) {
      offers.set(path, { form: 'folder', source, isOwn: change });
      offerEntriesOf(path);
    } else if (stats && change) offerOwn(path, source, stats);
    else if (stats && (!paths.isFolder(path) || room.isJoined(path)))
      offerOthers(path, source, statsOf(source, statSync) ?? stats);
  }

  function offerEntriesOf(parent: string): void {
    const outside = [...room.entriesIn({ path: parent }), ...room.otherFoldersOf(parent).flatMap(entriesIn)];
    const names = outside.map(({ name }) => name).filter((name) => !name.startsWith(OURS) && name !== 'node_modules');
    const children = new Set([...paths.childrenOf(parent), ...names.map((name) => posix.join(parent, name))]);
    const isOnWayDown = (path: string): boolean => isUnder(folder.placeOf(''), folder.placeOf(path));
    const isExecutable = (path: string): boolean => path === roots.start.entry && !paths.kindOf(path);
    for (const path of children) if (!isOnWayDown(path) && !isExecutable(path)) offer(path);
  }

  // A script may climb above the project, where a workspace's other packages lie too.
  for (let up = ''; folder.placeOf(up) !== folder.top; up = posix.join(up, '..')) offerEntriesOf(up);
  if (!paths.kindOf(roots.start.entry) && paths.isFolder(parentOf(roots.start.entry)))
    offers.set(roots.start.entry, { form: 'link', source: roots.executable, isOwn: false });
  return offers;
}

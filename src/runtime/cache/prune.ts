// Each folder in the cache lists the executables that use it, one file for each in `users/`. An executable is struck
// off when it turns to another folder or is deleted, and a folder goes once its list is empty.
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { SETTLED, USERS } from './cache-folders.js';
import { isOwnerAlive, pidSpace } from './owners.js';

/** Only names of this shape are ever removed, since POLYGLOT_CACHE_DIR may hold other things. */
const BUILD_FOLDER = /^[\da-f]{32}(\.gone-\d+)?$/;
const UNUSED_FOR_MS = 30 * 24 * 60 * 60 * 1000;

export interface Removal {
  removed: number;
  inUse: number;
}

export const buildFoldersIn = (root: string): string[] =>
  readdirSync(root).flatMap((name) => (BUILD_FOLDER.test(name) ? join(root, name) : []));

const isRunning = (folder: string): boolean =>
  readdirSync(folder).some((name) => name.startsWith('running-') && isOwnerAlive(join(folder, name)));

/** A command was killed while a script wrote in its folder. Its next run moves those files beside the executable. */
function holdsState(folder: string): boolean {
  const isUnsettled = (name: string): boolean => name.startsWith('at-') && !existsSync(join(folder, name, SETTLED));
  return readdirSync(folder).some(isUnsettled) && Date.now() - lstatSync(folder).mtimeMs < UNUSED_FOR_MS;
}

function removeUnlessRunning(folder: string): boolean {
  if (isRunning(folder) || holdsState(folder)) return false;
  // Renamed first, so that a program starting now sees either the whole folder or none.
  const gone = join(dirname(folder), `${basename(folder).slice(0, 32)}.gone-${process.pid}`);
  renameSync(folder, gone);
  // One may have started between the look and the renaming.
  const isWanted = isRunning(gone);
  if (isWanted) renameSync(gone, folder);
  else rmSync(gone, { recursive: true, force: true });
  return !isWanted;
}

/** Removes these folders, except those with a running program. */
export function removeBuilds(folders: string[]): Removal {
  const removed = folders.filter(removeUnlessRunning).length;
  return { removed, inUse: folders.length - removed };
}

/** A path that another container wrote down says nothing here. */
function isDeleted(record: string): boolean {
  const { path, space } = attempt(() => JSON.parse(readFileSync(record, 'utf8'))) ?? {};
  return space === pidSpace() && !existsSync(path);
}

/** Strikes `user` off the folder's list, and tells whether nobody needs the folder now. */
function isAbandonedWithout(folder: string, user: string): boolean {
  if (basename(folder).includes('.gone-') || Date.now() - lstatSync(folder).mtimeMs > UNUSED_FOR_MS) return true;
  const list = join(folder, USERS);
  // Earlier releases keep no list, so their folders go by age alone.
  if (!existsSync(list)) return false;
  for (const name of readdirSync(list)) {
    if (name === user || isDeleted(join(list, name))) rmSync(join(list, name), { force: true });
  }
  return readdirSync(list).length === 0;
}

/**
 * Lists the executable at `path`, under the name `user`, in the folders that it uses. Of the others in their caches it
 * removes those that nobody needs. It leaves alone the ones named in `spared`.
 */
export function settleIn(folders: string[], user: string, path: string, spared: string[]): void {
  const others = [...new Set(folders.map((folder) => dirname(folder)))]
    .flatMap(buildFoldersIn)
    .filter((folder) => !folders.includes(folder) && !spared.includes(basename(folder)));
  const abandoned = others.filter((folder) => attempt(() => isAbandonedWithout(folder, user)));
  const stillRunning = abandoned.filter((folder) => attempt(() => removeUnlessRunning(folder)) === false);
  for (const folder of folders) {
    const record = join(folder, USERS, user);
    mkdirSync(dirname(record), { recursive: true });
    writeFileSync(record, JSON.stringify({ path, space: pidSpace() }));
    // The record's date says when to prune again. The old release may have ended by the next run.
    if (stillRunning.length > 0) utimesSync(record, 1, 1);
  }
}

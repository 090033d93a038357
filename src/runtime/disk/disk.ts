import {
  constants,
  copyFileSync,
  type Dirent,
  existsSync,
  lstatSync,
  opendirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  utimesSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';

/** How the names of the runtime's own files beside the executable begin. No listing shows them. */
export const OURS = '.polyglot-';

export const guardState = { isSuspended: false };

/** Runs our own work on the disk as it really is. Node's readFileSync, say, calls an openSync that the guard wraps. */
export function unguarded<Result>(work: () => Result): Result {
  const { isSuspended } = guardState;
  guardState.isSuspended = true;
  try {
    return work();
  } finally {
    guardState.isSuspended = isSuspended;
  }
}

export const statsOf = (file: string, stat: typeof lstatSync = lstatSync): Stats | undefined =>
  attempt(() => stat(file, { throwIfNoEntry: false }));

export const entriesIn = (folder: string): Dirent[] =>
  attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];

/** Gives nothing if there is no such file. */
export const bytesIn = (file: string): Buffer | undefined =>
  statsOf(file) && attempt(() => unguarded(() => readFileSync(file)));

export const isFolderAt = (file: string): boolean => !!statsOf(file, statSync)?.isDirectory();

/** An empty folder holds none. The guard may ask at every call, so a large one is not listed. */
export function holdsState(file: string): boolean {
  if (!isFolderAt(file)) return existsSync(file);
  const folder = attempt(() => opendirSync(file));
  const first = attempt(() => folder?.readSync());
  folder?.closeSync();
  return !!first;
}

/** A name in the same folder, under which to make a file before it is renamed in. */
export const scratchBeside = (file: string): string =>
  join(dirname(file), `${OURS}${process.pid}-${Math.random().toString(36).slice(2)}`);

/** Has `make` create the file aside, and renames it in, so that nobody ever reads half of it. */
export function replaceFile(target: string, make: (scratch: string) => void): void {
  const scratch = scratchBeside(target);
  try {
    make(scratch);
    renameSync(scratch, target);
  } finally {
    // A rename onto another link to the same file leaves both.
    rmSync(scratch, { force: true });
  }
}

/** `time` is the copy's time of last change, in seconds. */
export function copyInto(target: string, source: string, time: number): void {
  replaceFile(target, (scratch) => {
    copyFileSync(source, scratch, constants.COPYFILE_FICLONE);
    utimesSync(scratch, time, time);
  });
}

/** Whether a file, or a folder with all that it holds, is within both limits. It stops counting at the first. */
export function isSmallerThan(file: string, limits: { entries: number; bytes: number }): boolean {
  const found = [file];
  let bytes = 0;
  for (const each of found) {
    const stats = statsOf(each);
    bytes += stats?.isFile() ? stats.size : 0;
    if (stats?.isDirectory()) for (const { name } of entriesIn(each)) found.push(join(each, name));
    if (found.length > limits.entries || bytes > limits.bytes) return false;
  }
  return true;
}

export function refusal(file: string, why: string): Error {
  return Object.assign(new Error(`EACCES: cannot change ${file}: ${why}`), { code: 'EACCES', errno: -13, path: file });
}

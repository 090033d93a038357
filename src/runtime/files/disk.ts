import { type Dirent, lstatSync, readdirSync, readFileSync, type Stats } from 'node:fs';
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

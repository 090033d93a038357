// What an earlier run has checked, so that a warm start need not read the executable or every unpacked file. The
// system sets a file's time of last status change at every write, and no program can set it back.
import { fstatSync, lstatSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { scratchPath } from './cache-folders.js';

export interface Stamps {
  /** Copies of the executable whose every section was checked. */
  executables: string[];
  /** Paths in the tree, each with its time when the tree was whole. A folder's changes when a file leaves it. */
  tree?: [path: string, changedAt: number][];
  /** When the tree was last whole. A file that has changed since then is suspect. */
  wholeAt?: number;
  /** The files that are meant to be empty. A power cut empties a file without changing its time. */
  empty?: string[];
}

const MOST_EXECUTABLES = 16;

/** Gives nothing while a further write could still get the same time. Some disks count whole seconds. */
export function stampOf(descriptor: number): string | undefined {
  const { dev, ino, size, mtimeMs, ctimeMs } = fstatSync(descriptor);
  const tickMs = ctimeMs % 1000 === 0 ? 2000 : 15;
  return Math.abs(Date.now() - ctimeMs) > tickMs ? [dev, ino, size, mtimeMs, ctimeMs].join() : undefined;
}

export const changedAt = (path: string): number => attempt(() => lstatSync(path).ctimeMs) ?? -1;

export function readStamps(folder: string): Stamps {
  return { executables: [], ...attempt(() => JSON.parse(readFileSync(join(folder, 'checked'), 'utf8'))) };
}

export function writeStamps(folder: string, stamps: Stamps): void {
  const scratch = scratchPath(folder);
  writeFileSync(scratch, JSON.stringify({ ...stamps, executables: stamps.executables.slice(-MOST_EXECUTABLES) }));
  renameSync(scratch, join(folder, 'checked'));
}

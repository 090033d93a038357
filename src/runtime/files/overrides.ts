import type { Stats } from 'node:fs';
import { statSync, statsOf } from './disk.js';

/** 1985, and within a year of it. */
const LENT_FROM_SECONDS = 473_385_600;
const SECONDS_IN_YEAR = 31_536_000;

/**
 * The time of last change that marks a lent copy. Any write replaces it, and then the file is the deployment's own.
 * It depends on the path, so that `cp -p` of one lent file over another counts as a write.
 */
export function lentTimeOf(path: string): number {
  let hash = 0;
  for (const character of path) hash = (hash * 31 + character.charCodeAt(0)) % (SECONDS_IN_YEAR / 2);
  // FAT keeps even seconds alone.
  return LENT_FROM_SECONDS + hash * 2;
}

export const isLent = (stats: Stats | undefined, path: string): boolean => stats?.mtimeMs === lentTimeOf(path) * 1000;

/** Anyone can put a file into a shared folder such as /tmp. */
export const isTrusted = ({ uid }: Stats, executable: string): boolean =>
  uid === 0 || uid === process.geteuid?.() || uid === statsOf(executable)?.uid;

/** Whether `file`, beside the executable, takes the place of the embedded `path`. */
export function countsAsOverride(file: string, path: string, executable: string): boolean {
  const link = statsOf(file);
  const stats = link?.isSymbolicLink() ? statsOf(file, statSync) : link;
  return !!link && !isLent(link, path) && isTrusted(link, executable) && (!stats || isTrusted(stats, executable));
}

// Tells an operator's file beside the executable from a copy that is only lent there, and from a stranger's.
import { type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { checksum } from '../../contract/checksum.js';
import { pathFrom, type Roots } from '../modules/roots.js';
import { bytesIn, OURS, statsOf } from './disk.js';

/** Lists what is lent. It lies with the loans, so that it is copied with them and outlives the cache. */
export const LEDGER = `${OURS}loans`;

export interface Ledger {
  /** In a copy of the folder this is wrong, and then no owner counts. */
  home: string;
  /** By the path from `home`. A folder has no `fingerprint`. Each owner begins with its pid. */
  loans: Record<string, { fingerprint?: string; owners: string[] }>;
}

/** 1985, and within a year of it. */
const LENT_FROM_SECONDS = 473_385_600;
const SECONDS_IN_YEAR = 31_536_000;

/**
 * The time of last change that marks an untouched copy, since any write replaces it. It depends on the path, so that
 * `cp -p` of one such copy over another counts as a write. Files of format 2 mark their loans by this alone.
 */
export function markOf(path: string): number {
  let hash = 0;
  for (const character of path) hash = (hash * 31 + character.charCodeAt(0)) % (SECONDS_IN_YEAR / 2);
  // FAT keeps even seconds alone.
  return LENT_FROM_SECONDS + hash * 2;
}

export const isMarked = (stats: Stats | undefined, path: string): boolean => stats?.mtimeMs === markOf(path) * 1000;

export function fingerprintOf(file: string): string | undefined {
  const bytes = bytesIn(file);
  return bytes && `${bytes.length} ${checksum(bytes)}`;
}

export function readLedger(file: string): Ledger | undefined {
  const bytes = bytesIn(file);
  return bytes && attempt(() => JSON.parse(`${bytes}`));
}

/** Whether `file` is an unchanged loan, of any program or release. */
export function isLent(file: string, path: string, { home }: Roots, ledger = readLedger(join(home, LEDGER))): boolean {
  const stats = statsOf(file);
  const loan = ledger?.loans[pathFrom(home, file)];
  if (stats?.isDirectory() && loan) return true;
  return isMarked(stats, path) || (!!loan?.fingerprint && loan.fingerprint === fingerprintOf(file));
}

/** Anyone can put a file into a shared folder such as /tmp. */
export const isTrusted = ({ uid }: Stats, executable: string): boolean =>
  uid === 0 || uid === process.geteuid?.() || uid === statsOf(executable)?.uid;

/** Whether `file`, beside the executable, takes the place of the embedded `path`. */
export function countsAsOverride(file: string, path: string, roots: Roots): boolean {
  const link = statsOf(file);
  const target = link?.isSymbolicLink() ? statsOf(file, statSync) : link;
  const isOperators = !!link && [link, target ?? link].every((stats) => isTrusted(stats, roots.executable));
  return isOperators && !isLent(file, path, roots);
}

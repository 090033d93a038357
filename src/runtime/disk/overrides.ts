// Tells an operator's file beside the executable from a copy that is only lent there, and from a stranger's.
import { type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { checksum } from '../../contract/checksum.js';
import { pathFrom, type Roots } from '../modules/roots.js';
import { bytesIn, OURS, statsOf } from './disk.js';

/** Lists what is lent. It lies with the loans, so that it is copied with them and outlives the cache. */
export const LEDGER = `${OURS}loans`;

export interface Loan {
  /** Of the copy. A folder has none. */
  fingerprint?: string;
  /** Each begins with its pid. */
  owners: string[];
  /** Once the file is there: what `.polyglot-removed` is to say if another program removes it. */
  ifGone?: string;
  /** The deployment's own version lay there already. It is only watched for its removal. */
  isWatched?: boolean;
  /** The project's path, for a copy that a link leads to. It stays, and each release renews it. */
  keptFor?: string;
}

export interface Ledger {
  /** In a copy of the folder this is wrong, and then no owner counts. */
  home: string;
  /** By the path from `home`. */
  loans: Record<string, Loan>;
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

export function fingerprintOf(file: string | Buffer): string | undefined {
  const bytes = typeof file === 'string' ? bytesIn(file) : file;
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
  if (stats?.isDirectory() && loan) return !loan.isWatched;
  return isMarked(stats, path) || (!!loan?.fingerprint && loan.fingerprint === fingerprintOf(file));
}

/** Anyone can put a file into a shared folder such as /tmp. */
export const isTrusted = ({ uid }: Stats, executable: string): boolean =>
  uid === 0 || uid === process.geteuid?.() || uid === statsOf(executable)?.uid;

/** Whether there is a file, and it belongs to the user, root or the executable's owner, as does what it links to. */
export function isTrustedAt(file: string, { executable }: Roots): boolean {
  const link = statsOf(file);
  const target = link?.isSymbolicLink() ? statsOf(file, statSync) : link;
  return !!link && [link, target ?? link].every((stats) => isTrusted(stats, executable));
}

/** Whether `file`, beside the executable, takes the place of the embedded `path`. */
export const countsAsOverride = (file: string, path: string, roots: Roots): boolean =>
  isTrustedAt(file, roots) && !isLent(file, path, roots);

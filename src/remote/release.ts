// On the server: puts a new release of a job in its place.
import { createHash } from 'node:crypto';
import { chmodSync, chownSync, lstatSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { fullPath } from '../cron/home-path.js';
import { writeAtomically } from '../executable/write-atomically.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isFolder } from '../project/files.js';

export const sha256Of = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');

export interface Place {
  /** As it was named, for the schedule. */
  file: string;
  /** Past any link. State lies beside the real file, so that is what a release replaces. */
  real: string;
  isTaken: boolean;
}

/** As with scp, a path that ends in `/` or names a folder means `name` in it. */
export function placeFor(path: string, name: string): Place {
  const named = fullPath(path);
  const file = path.endsWith('/') || isFolder(named) ? join(named, name) : named;
  if (!attempt(() => lstatSync(file))) return { file, real: file, isTaken: false };
  const real = attempt(() => realpathSync(file));
  if (!real) return { file, real: resolve(dirname(file), readlinkSync(file)), isTaken: false };
  if (statSync(real).isFile() && isBuiltFile(real)) return { file, real, isTaken: true };
  throw new PolyglotError(`${file} is not a polyglot executable, so it stays. Move it away, or name another path.`);
}

export function assertWhole(bytes: Buffer, sha256: string): void {
  if (sha256Of(bytes) === sha256) return;
  throw new PolyglotError('the copy on the server has another SHA-256, so nothing was changed. Deploy it again.');
}

/** A release keeps the owner and the permissions of the one before it. A first one gets `mode`, less the umask. */
export function putRelease({ real, isTaken }: Place, bytes: Buffer, sha256: string, mode: number): void {
  const old = isTaken ? statSync(real) : undefined;
  writeAtomically(real, [bytes], 0o600, (copy) => {
    assertWhole(readFileSync(copy), sha256);
    if (old) attempt(() => chownSync(copy, old.uid, old.gid));
    chmodSync(copy, ((old?.mode ?? mode & ~process.umask()) & 0o777) | 0o500);
  });
}

import { accessSync, constants, lstatSync, mkdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from '../../contract/attempt.js';

/**
 * Under `private`, no other user may be able to write any folder above ours. `shared` is the last resort, for a
 * container whose only writable place is open to all. Either way our own folder is ours alone, so what lies in it was
 * put there by this user.
 */
export type Trust = 'private' | 'shared';

/** Whoever is not mapped into a user namespace seems to have this number there, root included. */
const UNMAPPED = 65534;

export const userId = (): number => process.geteuid?.() ?? 0;

const isInUserNamespace = (): boolean =>
  attempt(() => !readFileSync('/proc/self/uid_map', 'latin1').includes('4294967295')) ?? false;

/** Throws unless the folders from `folder` up, which must exist, can be trusted not to swap what lies under them. */
function assertSafeAncestry(folder: string, trust: Trust): void {
  for (let current = realpathSync.native(folder); ; current = dirname(current)) {
    const { uid, gid, mode } = statSync(current);
    const isOwnerTrusted = uid === 0 || uid === userId() || (uid === UNMAPPED && isInUserNamespace());
    const isSticky = mode & 0o1000;
    // Many systems give each user a group of the same number, and a umask that lets it write.
    const othersMayWrite = mode & 0o002 || (mode & 0o020 && gid !== userId());
    if (!isOwnerTrusted || (trust === 'private' && othersMayWrite && !isSticky)) {
      throw new Error(`${current} belongs to or is writable by another user`);
    }
    if (current === '/') return;
  }
}

/** Throws unless `folder` is a real folder that is this user's alone. */
export function assertPrivate(folder: string): void {
  // Windows has no such modes, and gives each user's own folders to that user alone.
  if (process.platform === 'win32') return;
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== userId() || stats.mode & 0o022) {
    throw new Error(`${folder} belongs to or is writable by another user`);
  }
  // If we are unmapped ourselves, every folder seems ours. One that only its owner can write, and we can, is.
  if (stats.uid === UNMAPPED) accessSync(folder, constants.W_OK);
}

function assertCreatable(folder: string, trust: Trust): void {
  let existing = dirname(folder);
  while (!statSync(existing, { throwIfNoEntry: false })) existing = dirname(existing);
  assertSafeAncestry(existing, trust);
  accessSync(existing, constants.W_OK);
}

/** Gives the real path of `folder`, or throws if it is absent or cannot be trusted. */
export function existingPrivateFolder(folder: string, trust: Trust, link = lstatSync(folder)): string {
  const real = realpathSync.native(folder);
  if (process.platform === 'win32') return real;
  if (link.uid !== userId()) throw new Error(`${folder} belongs to another user`);
  assertPrivate(real);
  assertSafeAncestry(dirname(real), trust);
  return real;
}

/** Creates `folder` if need be and gives its real path, or throws if it cannot be trusted. */
export function privateFolder(folder: string, trust: Trust): string {
  const link = lstatSync(folder, { throwIfNoEntry: false });
  if (!link && process.platform !== 'win32') assertCreatable(folder, trust);
  if (!link) mkdirSync(folder, { recursive: true, mode: 0o700 });
  return existingPrivateFolder(folder, trust, link);
}

/** Throws unless `privateFolder` would give a folder that can be written. It creates nothing. */
export function assertUsable(folder: string, trust: Trust): void {
  if (lstatSync(folder, { throwIfNoEntry: false })) accessSync(existingPrivateFolder(folder, trust), constants.W_OK);
  else if (process.platform !== 'win32') assertCreatable(folder, trust);
}

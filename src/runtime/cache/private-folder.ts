import { accessSync, constants, lstatSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

export const userId = (): number => process.geteuid?.() ?? 0;

/** Throws unless only this user and root could swap what lies under `folder`, which must exist. */
function assertSafeAncestry(folder: string): void {
  for (let current = realpathSync.native(folder); ; current = dirname(current)) {
    const { uid, gid, mode } = statSync(current);
    const isSticky = mode & 0o1000;
    // Many systems give each user a group of the same number, and a umask that lets it write.
    const othersMayWrite = mode & 0o002 || (mode & 0o020 && gid !== userId());
    if ((uid !== 0 && uid !== userId()) || (othersMayWrite && !isSticky)) {
      throw new Error(`${current} belongs to or is writable by another user`);
    }
    if (current === '/') return;
  }
}

/** Throws unless `folder` is a real folder that is this user's alone. */
export function assertPrivate(folder: string): void {
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== userId() || stats.mode & 0o022) {
    throw new Error(`${folder} belongs to or is writable by another user`);
  }
}

/** Creates `folder` if need be and gives its real path, or throws if it cannot be trusted. */
export function privateFolder(folder: string): string {
  const link = lstatSync(folder, { throwIfNoEntry: false });
  if (link && link.uid !== userId()) throw new Error(`${folder} belongs to another user`);
  if (!link) {
    let existing = dirname(folder);
    while (!statSync(existing, { throwIfNoEntry: false })) existing = dirname(existing);
    assertSafeAncestry(existing);
    accessSync(existing, constants.W_OK);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  }
  const real = realpathSync.native(folder);
  assertPrivate(real);
  assertSafeAncestry(dirname(real));
  return real;
}

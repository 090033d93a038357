import { readFileSync, realpathSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { existingPrivateFolder, privateFolder, type Trust, userId } from '../cache/private-folder.js';

/** A folder for locks. Both functions give its real path, or throw if it cannot be trusted. */
export interface LockFolder {
  create(): string;
  find(): string;
}

/** A container's volume, such as a Kubernetes `emptyDir`, is open to all although only the container has it. */
function isVolume(folder: string): boolean {
  const mounts = attempt(() => readFileSync('/proc/self/mountinfo', 'utf8').split('\n')) ?? [];
  const real = attempt(() => realpathSync.native(folder));
  return mounts.some((mount) => mount.split(' ')[4]?.replaceAll('\\040', ' ') === real);
}

const ownIn = (parent: string): string => resolve(parent, `polyglot-locks-${userId()}`);

const lockFolder = (path: () => string, trust: Trust): LockFolder => ({
  create: () => privateFolder(path(), trust),
  find: () => existingPrivateFolder(path(), trust),
});

function openChosen(folder: string): string {
  function inVolume(): string | undefined {
    if (isVolume(folder)) return privateFolder(ownIn(folder), 'shared');
    return isVolume(join(folder, '..')) ? privateFolder(folder, 'shared') : undefined;
  }
  return attempt(() => privateFolder(folder, 'private')) ?? inVolume() ?? privateFolder(folder, 'private');
}

/** Where locks are taken, and the `spares` for when that fails. A folder that the operator chose has none. */
export function lockFolders(): { usual: LockFolder; spares: LockFolder[] } {
  const { POLYGLOT_LOCK_DIR: chosen, POLYGLOT_CACHE_DIR: cache, TMPDIR } = process.env;
  if (chosen) {
    const open = (): string => openChosen(resolve(chosen));
    return { usual: { create: open, find: open }, spares: [] };
  }
  // Earlier releases turn to the first and the last when there is no home. /dev/shm has room when the only disk is
  // full, and is shared with a service that has a /tmp of its own.
  const parents = new Set(['/tmp', '/dev/shm', resolve(cache || TMPDIR || '/tmp')]);
  return {
    // The home folder comes from the user database, since cron and a terminal may disagree on any variable.
    usual: lockFolder(() => join(userInfo().homedir, '.local/state/polyglot/locks'), 'private'),
    spares: [...parents].map((parent) => lockFolder(() => ownIn(parent), 'shared')),
  };
}

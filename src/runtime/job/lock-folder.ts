import { readFileSync, realpathSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { privateFolder, userId } from '../cache/private-folder.js';

/** A container's volume, such as a Kubernetes `emptyDir`, is open to all although only the container has it. */
function isVolume(folder: string): boolean {
  const mounts = attempt(() => readFileSync('/proc/self/mountinfo', 'utf8').split('\n')) ?? [];
  const real = attempt(() => realpathSync.native(folder));
  return mounts.some((mount) => mount.split(' ')[4]?.replaceAll('\\040', ' ') === real);
}

/** The home folder comes from the user database, since cron and a terminal may disagree on any variable. */
export function lockRoot(): string {
  const { POLYGLOT_LOCK_DIR: chosen, POLYGLOT_CACHE_DIR: cache } = process.env;
  const ownIn = (parent: string): string => privateFolder(resolve(parent, `polyglot-locks-${userId()}`), 'shared');
  if (chosen) {
    const folder = resolve(chosen);
    const inVolume = (): string | undefined =>
      isVolume(folder) ? ownIn(folder) : isVolume(join(folder, '..')) ? privateFolder(folder, 'shared') : undefined;
    return attempt(() => privateFolder(folder, 'private')) ?? inVolume() ?? privateFolder(folder, 'private');
  }
  const inHome = attempt(() => privateFolder(join(userInfo().homedir, '.local/state/polyglot/locks'), 'private'));
  return inHome ?? attempt(() => ownIn('/tmp')) ?? ownIn(cache || process.env.TMPDIR || '/tmp');
}

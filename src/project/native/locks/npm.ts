import { join, relative } from 'node:path';
import { ancestors } from '../../package-json.js';
import type { Locked, LockReader } from './locked.js';

/** npm lists each package under the path that it is installed at. */
export const readNpmLock: LockReader = (text, folder) => {
  const packages: Record<string, Locked> = JSON.parse(text).packages ?? {};
  return (owner, name) =>
    ancestors(owner.folder)
      .map((above) => packages[relative(folder, join(above, 'node_modules', name))])
      .find(Boolean);
};

import { join, relative } from 'node:path';
import { ancestors } from '../../package-json.js';
import { followAlias, type Locked, type LockReader } from './locked.js';

interface OldEntry extends Locked {
  dependencies?: Record<string, OldEntry>;
}

/** Format 1 nests each package in the one whose node_modules holds it. An alias has its name in `version`. */
function flattened({ dependencies = {} }: OldEntry, above = ''): [string, Locked][] {
  return Object.entries(dependencies).flatMap(([name, entry]): [string, Locked][] => {
    const path = join(above, 'node_modules', name);
    return [[path, { ...entry, ...followAlias(name, `${entry.version}`) }], ...flattened(entry, path)];
  });
}

/** npm lists each package under the path that it is installed at. */
export const readNpmLock: LockReader = (text, folder) => {
  const lock = JSON.parse(text);
  const packages: Record<string, Locked> = lock.packages ?? Object.fromEntries(flattened(lock));
  return (owner, name) =>
    ancestors(owner.folder)
      .map((above) => packages[relative(folder, join(above, 'node_modules', name))])
      .find(Boolean);
};

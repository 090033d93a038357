import { readdirSync, rmSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { isOwnerAlive, ownerTag } from './owners.js';
import { privateFolder, type Trust, userId } from './private-folder.js';

/** In a build's folder, the list of the executables that use it. */
export const USERS = 'users';

/** In a command's own folder, `at-…`: it says that all that other programs wrote there has been moved out. */
export const SETTLED = 'settled';

export function temporaryFolders(): string[] {
  const { TMPDIR, TEMP, TMP } = process.env;
  if (process.platform === 'win32') return [resolve(TEMP || TMP || '/temp')];
  return [...new Set([resolve(TMPDIR || '/tmp'), '/tmp', '/var/tmp'])];
}

/** Where the cache is when nothing is amiss. */
export function usualCache(): string | undefined {
  const {
    POLYGLOT_CACHE_DIR: chosen,
    XDG_CACHE_HOME: xdg = '',
    HOME: home = '',
    LOCALAPPDATA: local = '',
  } = process.env;
  if (chosen) return resolve(chosen);
  if (process.platform === 'win32' && isAbsolute(local)) return join(local, 'polyglot');
  return isAbsolute(xdg) ? join(xdg, 'polyglot') : isAbsolute(home) ? join(home, '.cache/polyglot') : undefined;
}

/** The places for the cache, best first. templates/carried-node.sh tries the same. */
export function cacheRoots(): [folder: string, trust: Trust][] {
  const usual = usualCache();
  const own = (parent: string): string => join(parent, `polyglot-${userId()}`);
  return [
    ...(usual ? [[usual, 'private']] : []),
    ...(process.env.POLYGLOT_CACHE_DIR ? [[own(`${usual}`), 'shared']] : []),
    ...['private', 'shared'].flatMap((trust) => temporaryFolders().map((folder) => [own(folder), trust])),
  ] as [string, Trust][];
}

/** Gives the first place for the cache that can be trusted. */
export function openCache(): string {
  const reasons: unknown[] = [];
  for (const [folder, trust] of cacheRoots()) {
    try {
      return privateFolder(folder, trust);
    } catch (error) {
      reasons.push(error);
    }
  }
  throw reasons[0];
}

/** A name to write under before renaming. The threads of a process share its tag, hence the random part. */
export const scratchPath = (folder: string): string =>
  join(folder, `new-${Math.random().toString(36).slice(2)}${ownerTag()}`);

/** Removes what killed runs left in a build's folder. */
export function removeLeftovers(folder: string): void {
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    if (/^(new|running)-/.test(name) && !isOwnerAlive(path)) rmSync(path, { recursive: true, force: true });
  }
}

import { lstatSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { privateFolder, type Trust, userId } from './private-folder.js';

/** Only names of this shape are ever removed, since POLYGLOT_CACHE_DIR may hold other things. */
const BUILD_FOLDER = /^[\da-f]{32}(\.gone-\d+)?$/;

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

/** Markers and unfinished files end in the pid of the process that made them. */
function hasLiveOwner(name: string): boolean {
  const pid = /-(\d+)$/.exec(name)?.[1];
  try {
    return !!pid && process.kill(Number(pid), 0);
  } catch {
    return false;
  }
}

/** A name to write under before renaming. Containers that share a cache can have equal pids, hence the random part. */
export const scratchPath = (folder: string): string =>
  join(folder, `new-${Math.random().toString(36).slice(2)}-${process.pid}`);

/** Removes what killed runs left in a build's folder. */
export function removeLeftovers(folder: string): void {
  for (const name of readdirSync(folder)) {
    if (/^(new|running)-/.test(name) && !hasLiveOwner(name))
      rmSync(join(folder, name), { recursive: true, force: true });
  }
}

/** Removes the builds that were last used over `ageMs` ago, except those with a running program. */
export function pruneBuilds(root: string, ageMs: number): { removed: number; inUse: number } {
  const counts = { removed: 0, inUse: 0 };
  for (const name of readdirSync(root).filter((entry) => BUILD_FOLDER.test(entry))) {
    const folder = join(root, name);
    if (ageMs > 0 && Date.now() - lstatSync(folder).mtimeMs < ageMs) continue;
    if (readdirSync(folder).some((entry) => entry.startsWith('running-') && hasLiveOwner(entry))) {
      counts.inUse++;
      continue;
    }
    // Renamed first, so that a program starting now sees either the whole folder or none.
    const gone = join(root, `${name.slice(0, 32)}.gone-${process.pid}`);
    renameSync(folder, gone);
    rmSync(gone, { recursive: true, force: true });
    counts.removed++;
  }
  return counts;
}

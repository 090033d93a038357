// A job that is started in the executable's folder names the project's files from there, as `npm start` lets it.
// So that folder is the project's root for some paths, whatever it is for `__dirname`.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { entriesIn, holdsState } from '../disk/disk.js';
import { pathFrom } from '../modules/roots.js';
import { type ProjectPaths, type Spot, withParents } from './project-paths.js';
import type { Room } from './room.js';

export function withWorkingFolder(room: Room, paths: ProjectPaths): Room {
  const { working } = paths.layout;
  const ownFolder = dirname(paths.roots.executable);
  const topOf = (path: string): string => `${path.split('/')[0]}`;
  const topFolders = new Set(Object.keys(working).map(topOf));
  const namedAround = (path: string): string | undefined => withParents(path).find((up) => Object.hasOwn(working, up));

  /** Whether a name in the executable's folder means `path`, and not what `__dirname` would make of it. */
  function isFromWorkingFolder(path: string, otherwise: string): boolean {
    if (namedAround(path)) return paths.isEmbedded(path) || !paths.isEmbedded(otherwise);
    // `var` and `var/count.tmp`, where the code names `var/count.txt`.
    const isTaken = withParents(otherwise).some((up) => paths.isEmbedded(up) && !paths.isAroundEntry(up));
    return topFolders.has(topOf(path)) && !isTaken;
  }

  function spotOf(name: string): Spot | undefined {
    const file = resolve(name);
    if (paths.isInCache(file)) return room.spotOf(file);
    const path = pathFrom(ownFolder, file);
    if (isFromWorkingFolder(path, paths.roots.pathBeside(file))) return { path, isFromWorkingFolder: true };
    const spot = room.spotOf(file);
    // The code never names `../config.json`, so whatever lies there is someone else's.
    const named = spot && namedAround(spot.path);
    return named && working[named] ? undefined : spot;
  }

  /** A path is where its name says. If the code has two names for it, both lead to the one that holds files. */
  function isInOwnFolder({ path, isFromWorkingFolder }: Spot): boolean {
    const named = namedAround(path);
    if (!named) return !!isFromWorkingFolder && (topFolders.has(topOf(path)) || path === '');
    if (working[named] || holdsState(join(ownFolder, named))) return true;
    // Format 3 wrote such a path by its other name, whichever the code used.
    if (holdsState(room.outsideOf({ path: named }))) return false;
    return !!isFromWorkingFolder || existsSync(join(ownFolder, named));
  }

  const inOwnFolder = (spot: Spot): string | undefined =>
    isInOwnFolder(spot) ? join(ownFolder, spot.path) : undefined;
  return {
    ...room,
    spotOf,
    outsideOf: (spot) => inOwnFolder(spot) ?? room.outsideOf(spot),
    targetOf: (spot) => inOwnFolder(spot) ?? room.targetOf(spot),
    entriesIn: (folder) => (isInOwnFolder(folder) ? entriesIn(join(ownFolder, folder.path)) : room.entriesIn(folder)),
  };
}

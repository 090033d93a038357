// One folder is the project's root, as in a clone: `--data-dir`. Each path has one name, and all that lies there is the job's.
import { dirname, resolve } from 'node:path';
import { entriesIn } from '../disk/disk.js';
import { isUnder } from '../modules/roots.js';
import { isWithinPath, type ProjectPaths, parentOf, type Spot } from './project-paths.js';
import { ALL_RIGHTS, NO_RIGHTS, type Room } from './room.js';

export function rootRoom(paths: ProjectPaths): Room {
  const { roots } = paths;
  // A workspace's other packages lie above the project.
  const top = roots.beside(roots.root.replace(/[^/]+/g, '..'));
  const outsideOf = ({ path }: Spot): string => roots.beside(path);
  const isOnWayUp = (path: string): boolean => isWithinPath(roots.start.entry, parentOf(path));
  return {
    tops: [dirname(roots.tree), top, dirname(roots.executable)],
    spotOf(name) {
      const file = resolve(name);
      if (paths.isInCache(file)) return paths.spotInCache(file);
      return isUnder(file, top) ? { path: roots.pathBeside(file) } : undefined;
    },
    outsideOf,
    targetOf: outsideOf,
    entriesIn: (folder) => entriesIn(outsideOf(folder)),
    otherFoldersOf: () => [],
    rightsOver: (path) => (paths.isOtherManifest(path) && isOnWayUp(path) ? NO_RIGHTS : ALL_RIGHTS),
    isJoined: () => true,
  };
}

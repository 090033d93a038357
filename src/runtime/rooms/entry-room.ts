// The executable's folder stands for the entry's. For `src/job.js` built to `/opt/bin/job`, the project's root is `/opt`.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathFrom } from '../modules/roots.js';
import type { ProjectPaths, Spot } from './project-paths.js';
import type { Room } from './room.js';
import { rootRoom } from './root-room.js';

/** It differs from a project's root only where the entry's folder and the executable's have different names. */
export function entryRoom(paths: ProjectPaths): Room {
  const { roots } = paths;
  const room = rootRoom(paths);
  const root = roots.beside('');

  function spotOf(name: string): Spot | undefined {
    const spot = room.spotOf(name);
    const file = resolve(name);
    if (!spot || paths.isInCache(file) || paths.kindOf(spot.path)) return spot;
    // `/opt/bin/run.sh` is `src/run.sh`, unless the project has only `bin/run.sh`.
    const fromRoot = pathFrom(root, file);
    if (!paths.isFolder(spot.path) && paths.isEmbedded(fromRoot)) return { path: fromRoot };
    // `/opt/src/x` is `src/x` too, and so lies in `/opt/bin`, unless there really is an `/opt/src`.
    const isByEntrysFolder = roots.beside(spot.path) !== file;
    return isByEntrysFolder && existsSync(resolve(root, `${spot.path.split('/')[0]}`)) ? undefined : spot;
  }
  return { ...room, spotOf };
}

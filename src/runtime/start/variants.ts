// Puts together the room and the provider of one layout. The guard is compiled once for each, so an output has no other's.
import type { CommandLayout, GuardVariant, Layout } from '../../contract/layout.js';
import { CommandProvider } from '../children/command/command-provider.js';
import { JobProvider } from '../children/job/job-provider.js';
import type { Provider } from '../children/provider.js';
import { Overlay } from '../files/overlay.js';
import type { Writes } from '../files/writes.js';
import type { Roots } from '../modules/roots.js';
import { commandRoom } from '../rooms/command-room.js';
import { entryRoom } from '../rooms/entry-room.js';
import { withFormerPlaces } from '../rooms/format-1.js';
import { ProjectPaths } from '../rooms/project-paths.js';
import type { Room } from '../rooms/room.js';
import { rootRoom } from '../rooms/root-room.js';
import { withWorkingFolder } from '../rooms/working-folder.js';

/** scripts/build.js defines these. */
declare const ROOM: GuardVariant['room'];
declare const HAS_FORMER_PLACES: boolean;

function withFormat1(room: Room, paths: ProjectPaths): Room {
  return HAS_FORMER_PLACES && !paths.roots.dataDir ? withFormerPlaces(room, paths) : room;
}

function jobRoom(paths: ProjectPaths): Room {
  const { isRelocated, dataDir } = paths.roots;
  if (isRelocated) return rootRoom(paths);
  return withWorkingFolder(dataDir ? rootRoom(paths) : withFormat1(entryRoom(paths), paths), paths);
}

export function overlayFor(roots: Roots, layout: Layout): Overlay {
  const paths = new ProjectPaths(roots, layout);
  const room =
    ROOM === 'command'
      ? withFormat1(commandRoom(paths, layout.command as CommandLayout), paths)
      : ROOM === 'root'
        ? rootRoom(paths)
        : jobRoom(paths);
  return new Overlay(paths, room);
}

export const providerFor = (overlay: Overlay, writes: Writes): Provider =>
  ROOM === 'command' ? new CommandProvider(overlay, writes) : new JobProvider(overlay, writes);

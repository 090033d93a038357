// In a file of format 1, every module acted as if it lay in the executable's folder: `lib/state.json` was `state.json`.
// That place counts for as long as it exists and the new one does not.
import { cpSync, type Dirent, existsSync, mkdirSync, renameSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { FormerPlace } from '../../contract/layout.js';
import { entriesIn, isSmallerThan, refusal, scratchBeside } from '../disk/disk.js';
import { PathRecord } from '../disk/path-record.js';
import { isUnder } from '../modules/roots.js';
import { isWithinPath, type ProjectPaths, parentOf, type Spot } from './project-paths.js';
import type { Room } from './room.js';

const LARGEST_COPY = { entries: 10_000, bytes: 500_000_000 };

/** What has moved as a whole: the named path or, under a wide one, each of its entries. */
interface Move {
  unit: string;
  former: string;
  /** Above a command's executable it may be its user's, so it is never written. */
  isReadOnly: boolean;
}

export function withFormerPlaces(room: Room, paths: ProjectPaths): Room {
  const { roots, layout } = paths;
  /** It also lists the read-only places that have been copied, so that they do not show again once the copy is gone. */
  const removed = new PathRecord(roots.home, 'removed', layout.command?.name);
  const asCopied = (unit: string): string => `format 1:${unit}`;
  const isUnmoved = (path: string): boolean => layout.unmoved.some((named) => isWithinPath(path, named));

  function moveBy(path: string, { path: named, was, isWide }: FormerPlace): Move | undefined {
    if (!isWithinPath(path, named) || (isWide && path === named)) return;
    const entry = isWide ? `${posix.relative(`/${named}`, `/${path}`).split('/')[0]}` : '';
    const [unit, former] = [posix.join(named, entry), join(roots.home, was, entry)];
    const pathThere = roots.pathBeside(former);
    const isAnotherFile = former === roots.executable || isUnmoved(pathThere) || paths.isEmbedded(pathThere);
    const hasOwnMove = isWide && paths.isFolder(unit) && layout.moved.some((each) => each.path === unit);
    if (isAnotherFile || hasOwnMove || !existsSync(former) || existsSync(room.outsideOf({ path: unit }))) return;
    const isReadOnly = !!room.claims && !isUnder(former, roots.home);
    return isReadOnly && removed.read().has(asCopied(unit)) ? undefined : { unit, former, isReadOnly };
  }

  function moveOf(path: string): Move | undefined {
    if (paths.kindOf(path) === 'sealed' || isUnmoved(path)) return;
    for (const place of layout.moved) {
      const move = moveBy(path, place);
      if (move) return move;
    }
  }

  function outsideOf(spot: Spot): string {
    const move = moveOf(spot.path);
    return move ? join(move.former, spot.path.slice(move.unit.length)) : room.outsideOf(spot);
  }

  function copyToNewPlace({ unit, former }: Move): void {
    const target = room.targetOf({ path: unit });
    if (!isSmallerThan(former, LARGEST_COPY))
      throw refusal(former, `it may not be this program's. If it is, move it to ${target}. If not, create that.`);
    mkdirSync(dirname(target), { recursive: true });
    // A database lacks its latest rows without its log, which must be there first.
    for (const ending of ['-wal', '-journal', ''].filter((each) => existsSync(former + each))) {
      const scratch = scratchBeside(target);
      cpSync(former + ending, scratch, { recursive: true, dereference: true, preserveTimestamps: true });
      renameSync(scratch, target + ending);
    }
    room.claims?.add(unit);
    removed.add([asCopied(unit)]);
  }

  const otherFoldersOf = (folder: string): string[] =>
    layout.moved.filter(({ path, isWide }) => isWide && path === folder).map(({ was }) => join(roots.home, was));

  /** Of all that lies in a former folder, only what the code names or is seen to write is the program's. */
  function formerEntriesOf(folder: string): Dirent[] {
    const named = layout.moved.filter(({ path, isWide }) => !isWide && parentOf(path) === folder);
    const folders = [...otherFoldersOf(folder), ...named.map(({ was }) => dirname(join(roots.home, was)))];
    return [...new Set(folders)].flatMap((other) =>
      entriesIn(other).filter(({ name }) => {
        const path = posix.join(folder, name);
        const isOurs = paths.isSeenWritten(path) || named.some((each) => each.path === path);
        return isOurs && outsideOf({ path }) === join(other, name);
      }),
    );
  }

  return {
    ...room,
    outsideOf,
    targetOf(spot) {
      const move = moveOf(spot.path);
      if (move?.isReadOnly) copyToNewPlace(move);
      return outsideOf(spot);
    },
    entriesIn(folder) {
      const here = moveOf(folder.path) ? entriesIn(outsideOf(folder)) : room.entriesIn(folder);
      return [...new Map([...formerEntriesOf(folder.path), ...here].map((entry) => [entry.name, entry])).values()];
    },
    otherFoldersOf,
    rightsOver(path) {
      const rights = room.rightsOver(path);
      return rights.change && moveOf(path)?.isReadOnly ? { ...rights, change: false } : rights;
    },
  };
}

// `--data-dir` gives state a new place. A run that would start afresh there, while the old place has some, says so.
import { existsSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { shellQuote } from '../../contract/shell-quote.js';
import { holdsState, isFolderAt } from '../disk/disk.js';
import { PathRecord } from '../disk/path-record.js';
import { isUnder, Roots } from '../modules/roots.js';
import { type ProjectPaths, withParents } from './project-paths.js';
import type { Room } from './room.js';

const quoted = (file: string): string => (/^[\w./@+-]+$/.test(file) ? file : shellQuote(file));

/** A folder's entries move, since this run may go on to make the folder itself. */
export function commandToMove(from: string, to: string): string {
  const companions = ['', '-wal', '-shm', '-journal'].map((ending) => from + ending).filter(existsSync);
  const [files, folder] = isFolderAt(from)
    ? [`${quoted(from)}/*`, to]
    : [companions.map(quoted).join(' '), dirname(to)];
  return `${existsSync(folder) ? '' : `mkdir -p ${quoted(folder)} && `}mv ${files} ${quoted(folder)}/`;
}

export function tellOfMovedState(paths: ProjectPaths, room: Room): void {
  const { roots, layout } = paths;
  const { executable, tree, root, start, isRelocated } = roots;
  const before = new Roots(executable, tree, root, start, isRelocated ? (start.dataDir ?? '') : '');
  const written = layout.command ? [...new PathRecord(before.home, 'written', layout.command.name).read()] : [];
  const state = new Set([...layout.state, ...written]);
  const moves = [...state].flatMap((path) => {
    const parents = withParents(path);
    const isFromWorkingFolder = parents.some((up) => layout.working[up]);
    const from = isFromWorkingFolder ? join(dirname(executable), path) : before.beside(path);
    const to = room.outsideOf({ path });
    const isWhole = !parents.slice(1).some((up) => state.has(up));
    return isWhole && !isUnder(to, from) ? { from, to } : [];
  });
  const left = moves.filter(({ from }) => holdsState(from));
  if (left.length === 0 || moves.some(({ to }) => holdsState(to))) return;
  const commands = left.map(({ from, to }) => commandToMove(from, to)).join(' && ');
  writeSync(
    2,
    `${basename(executable)}: found no state in ${roots.home}, but some where it lay before. If that is this program's, run: ${commands}\n`,
  );
}

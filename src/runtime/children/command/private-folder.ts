// The folder in the cache in which a command's children work, and the list of what has been put there for them.
import { readlinkSync, type Stats, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import { SETTLED } from '../../cache/cache-folders.js';
import { isOwnerAlive, ownerTag } from '../../cache/owners.js';
import { bytesIn, entriesIn, OURS, replaceFile, statsOf } from '../../disk/disk.js';
import { fingerprintOf, markOf } from '../../disk/overrides.js';
import { pathFrom } from '../../modules/roots.js';

/**
 * How a path is shown to a child.
 *
 * - `embedded`: a copy of the embedded file.
 * - `shared`: a hard link to the command's own file, so that a write reaches it at once and a rename takes it along.
 * - `copy`: a copy of a file outside, which is someone else's or lies on another disk.
 * - `link`: a symbolic link. Its removal cannot be told from a move to another folder, so that is never repeated.
 */
export type Form = 'folder' | 'embedded' | 'shared' | 'copy' | 'link';

export interface Shown {
  form: Form;
  /** The file that it was made from, and that file's stamp at the time. */
  source: string;
  sourceStamp?: string;
  /** Whether a child's change to it is repeated on that file. */
  isOwn: boolean;
  inode?: number;
  size?: number;
  modifiedAt?: number;
  /** Of a copy that is small enough to be read again. */
  fingerprint?: string;
}

interface Index {
  /** The project's root, from the top of the folder. */
  root: string;
  shown: [path: string, Shown][];
  /** The words that the children at work may use. */
  names: string[];
}

/** Begins the name of a run's marker, which it keeps here while its children or native code may write. */
export const AT_WORK = `${OURS}at-work-`;
/** A file that is older than any other here. */
const OLDEST = `${OURS}oldest`;
/** What an interpreter makes for itself, and can make again. */
const DISPOSABLE = /^(__pycache__|node_modules)$/;
const LARGEST_COMPARED_BYTES = 32_000_000;

export function stampOf(file: string): string | undefined {
  const stats = statsOf(file, statSync);
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.mode}`;
}

export class PrivateFolder {
  readonly indexFile: string;
  shown = new Map<string, Shown>();
  names = new Set<string>();

  constructor(
    readonly top: string,
    private root: string,
  ) {
    this.indexFile = join(top, `${OURS}shown`);
  }

  /** Whether all that children have done here has been carried over to the files outside. */
  get isSettled(): boolean {
    return !!statsOf(join(this.top, SETTLED));
  }

  /** Whether something has cleared old files out of the cache. What is missing was then not removed by a child. */
  get wasSwept(): boolean {
    return !statsOf(join(this.top, OLDEST));
  }

  isAnotherRunAtWork(): boolean {
    const markers = entriesIn(this.top).filter(({ name }) => name.startsWith(AT_WORK) && !name.endsWith(ownerTag()));
    return markers.some(({ name }) => isOwnerAlive(join(this.top, name)));
  }

  load(): void {
    const index: Index | undefined = attempt(() => JSON.parse(`${bytesIn(this.indexFile)}`));
    this.shown = new Map(index?.shown);
    this.names = new Set(index?.names);
    if (index) this.root = join(this.top, index.root);
  }

  save(): void {
    const index: Index = { root: pathFrom(this.top, this.root), shown: [...this.shown], names: [...this.names] };
    replaceFile(this.indexFile, (scratch) => writeFileSync(scratch, JSON.stringify(index)));
    if (!this.wasSwept) return;
    writeFileSync(join(this.top, OLDEST), '');
    utimesSync(join(this.top, OLDEST), 1, 1);
  }

  placeOf(path: string): string {
    return resolve(this.root, path);
  }

  /** All that really lies here, parents first, less the project's root and the folders above it. */
  survey(): Map<string, Stats> {
    const found = new Map<string, Stats>();
    const folders = [this.top];
    for (const folder of folders) {
      for (const { name } of entriesIn(folder)) {
        const file = join(folder, name);
        const isOurs = DISPOSABLE.test(name) || name.startsWith(OURS) || (folder === this.top && name === SETTLED);
        const [path, stats] = [pathFrom(this.root, file), isOurs ? undefined : statsOf(file)];
        if (stats?.isDirectory()) folders.push(file);
        if (stats && !/^(\.\.\/?)*$/.test(path)) found.set(path, stats);
      }
    }
    return found;
  }

  /**
   * Notes that the path and `source` now agree, on `bytes` if those are not all of it. A child may have changed the path
   * again already, so it is the source that is looked at.
   */
  note(path: string, form: Form, source: string, isOwn: boolean, bytes?: Buffer): void {
    const [here, there] = [statsOf(this.placeOf(path)), statsOf(source, statSync)];
    const size = bytes?.length ?? there?.size ?? 0;
    const isCompared = (form === 'copy' || form === 'embedded') && size <= LARGEST_COMPARED_BYTES;
    this.shown.set(path, {
      form,
      source,
      sourceStamp: stampOf(source),
      isOwn,
      inode: (form === 'shared' ? there : here)?.ino,
      size,
      modifiedAt: form === 'embedded' ? markOf(path) * 1000 : here?.mtimeMs,
      fingerprint: isCompared ? fingerprintOf(bytes ?? source) : undefined,
    });
  }

  isAsShown(path: string, stats = statsOf(this.placeOf(path))): boolean {
    const shown = this.shown.get(path);
    if (!shown || !stats) return !shown && !stats;
    if (shown.form === 'folder') return stats.isDirectory();
    if (shown.form === 'link') return attempt(() => readlinkSync(this.placeOf(path))) === shown.source;
    if (!stats.isFile()) return false;
    if (shown.form === 'shared') return stats.ino === shown.inode;
    if (stats.size !== shown.size) return false;
    // An embedded copy is dated so that any write shows. Another may be written within one tick of the clock.
    const isSameTime = stats.mtimeMs === shown.modifiedAt;
    if (!shown.fingerprint || (isSameTime && shown.form === 'embedded')) return isSameTime;
    return fingerprintOf(this.placeOf(path)) === shown.fingerprint;
  }
}

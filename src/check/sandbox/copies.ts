// Brings the sandbox's files to a given state. A copy that no run has touched stays, so packages are copied only once.
import fs, { type Stats } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { failure } from '../../options/polyglot-error.js';
import { namesIn } from '../../project/files.js';
import { displayPath } from '../../project/read-text.js';
import { statsOf } from '../../runtime/disk/disk.js';
import { removeTree } from './clean-up.js';
import type { Entry, FileSet } from './file-set.js';

/** How long copying may keep a signal waiting. */
const TURN_MS = 50;
const LARGE_FILE_BYTES = 4e6;

export interface Progress {
  files: number;
  bytes: number;
}

/** A file or link that is not as it was copied. */
export interface Touched {
  file: string;
  before: Entry | undefined;
}

/** Every write moves the time of the last status change, and no program can set that back. */
const stampOf = (stats: Stats): string =>
  stats.isDirectory() ? `${stats.mode}` : [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();

function isSameEntry(one: Entry, other: Entry | undefined): boolean {
  if (one.type === 'folder') return other?.type === 'folder';
  if (one.type !== 'file') return other?.type === one.type && other.target === one.target;
  return other?.type === 'file' && other.source === one.source && `${other.contents}` === `${one.contents}`;
}

export class Copies {
  private readonly made = new Map<string, { entry: Entry; stamp: string }>();

  constructor(private readonly top: string) {}

  async arrange(files: FileSet, progress: Progress): Promise<void> {
    this.removeAllBut(files, this.top);
    let turnEndsAt = 0;
    for (const [path, entry] of files.entries) {
      if (performance.now() > turnEndsAt) turnEndsAt = (await nextTurn().then(() => performance.now())) + TURN_MS;
      if (this.made.has(path) && statsOf(path)) continue;
      this.made.delete(path);
      if (entry.type === 'folder') fs.mkdirSync(path);
      else if (entry.type === 'file') await this.copy(entry, path, files, progress);
      else fs.symlinkSync(entry.type === 'link' ? relative(dirname(path), entry.target) || '.' : entry.target, path);
      const stats = statsOf(path);
      if (stats) this.made.set(path, { entry, stamp: stampOf(stats) });
    }
    for (const path of this.made.keys()) if (!files.entries.has(path)) this.made.delete(path);
  }

  /** All that has been written, made or removed since `arrange`, outside the places that `isSkipped` names. */
  touched(isSkipped: (path: string) => boolean): Touched[] {
    const present = new Map<string, Stats>();
    const visit = (path: string): void => {
      const stats = isSkipped(path) ? undefined : statsOf(path);
      if (stats?.isFile() || stats?.isSymbolicLink()) present.set(path, stats);
      if (stats?.isDirectory()) for (const name of namesIn(path)) visit(join(path, name));
    };
    visit(this.top);
    const written = [...present].flatMap(([file, stats]) =>
      this.made.get(file)?.stamp === stampOf(stats) ? [] : file,
    );
    const removed = [...this.made].flatMap(([file, { entry }]) =>
      entry.type === 'folder' || present.has(file) || isSkipped(file) ? [] : file,
    );
    return [...written, ...removed].map((file) => ({ file, before: this.made.get(file)?.entry }));
  }

  private removeAllBut(files: FileSet, path: string): void {
    const [stats, made] = [statsOf(path), this.made.get(path)];
    if (!stats) return;
    const isIntact = made?.stamp === stampOf(stats) && isSameEntry(made.entry, files.entries.get(path));
    if (!isIntact) removeTree(path);
    else if (stats.isDirectory()) for (const name of namesIn(path)) this.removeAllBut(files, join(path, name));
  }

  private async copy(entry: Entry & { type: 'file' }, path: string, files: FileSet, progress: Progress): Promise<void> {
    const { source, contents } = entry;
    try {
      const { size, mode, atime, mtime } = fs.statSync(source);
      if (contents) fs.writeFileSync(path, contents, { mode });
      else if (size > LARGE_FILE_BYTES) await fs.promises.copyFile(source, path, fs.constants.COPYFILE_FICLONE);
      else fs.copyFileSync(source, path, fs.constants.COPYFILE_FICLONE);
      if (entry.isProgram) fs.chmodSync(path, 0o755);
      fs.utimesSync(path, atime, mtime);
      Object.assign(progress, { files: progress.files + 1, bytes: progress.bytes + size });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EACCES') files.notes.add(`${displayPath(source)} cannot be read, and was not copied.`);
      else if (code !== 'ENOENT') throw failure(`copy ${displayPath(source)} to the folder that TMPDIR names`, error);
    }
  }
}

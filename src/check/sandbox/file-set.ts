import { dirname, join } from 'node:path';
import { isWithin } from '../../project/files.js';

export type Entry =
  | { type: 'folder' }
  /** A copy of the real file `source`, with `contents` in place of its own if they are given. */
  | { type: 'file'; source: string; contents?: Buffer; isProgram?: boolean }
  /** `target` is absolute, and in the sandbox. */
  | { type: 'link'; target: string }
  /** A link to `/dev/null` or its like, which holds no data. */
  | { type: 'device'; target: string };

export const MOST_LINKS_IN_A_ROW = 40;

/** What the sandbox is to hold at the start of a run. Each folder comes before what is in it. */
export class FileSet {
  readonly entries = new Map<string, Entry>();
  /** What was not copied, in words for the report. */
  readonly notes = new Set<string>();

  constructor(readonly top: string) {
    this.entries.set(top, { type: 'folder' });
  }

  /** A later entry replaces an earlier one, but nothing replaces a folder. */
  set(given: string, entry: Entry): void {
    if (given === this.top) return;
    const path = join(this.endOf(dirname(given)), given.slice(dirname(given).length));
    for (const each of [path, ...(entry.type === 'link' ? [entry.target] : [])])
      if (!isWithin(each, this.top)) throw new Error(`${each} is outside the sandbox`);
    if (this.entries.get(path)?.type === 'folder') return;
    this.set(dirname(path), { type: 'folder' });
    this.entries.delete(path);
    this.entries.set(path, entry);
  }

  addFolder(path: string): void {
    this.set(this.endOf(path), { type: 'folder' });
  }

  /** Where a path leads, through the links among these files. */
  endOf(path: string, followed = 0): string {
    if (!isWithin(path, this.top) || this.entries.get(path)?.type === 'folder') return path;
    const direct = join(this.endOf(dirname(path), followed), path.slice(dirname(path).length));
    const entry = this.entries.get(direct);
    return entry?.type === 'link' && followed < MOST_LINKS_IN_A_ROW ? this.endOf(entry.target, followed + 1) : direct;
  }
}

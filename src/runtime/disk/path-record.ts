// What a program has done to its own paths, kept beside the executable so that later runs and releases know.
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { bytesIn, OURS, replaceFile, statsOf } from './disk.js';
import { inTurn } from './turn.js';

/** A list of paths, one to a line as JSON. Commands share `~/bin`, so each signs its lines. */
export class PathRecord {
  private readonly file: string;
  private paths = new Set<string>();
  private stamp = '';

  constructor(
    private readonly home: string,
    name: 'removed' | 'written' | 'linked',
    private readonly signature?: string,
  ) {
    this.file = join(home, OURS + name);
  }

  /** What the list holds now. */
  read(): Set<string> {
    const stamp = this.currentStamp();
    if (stamp !== this.stamp) this.paths = new Set(this.lines().flatMap((line) => this.pathIn(line) ?? []));
    this.stamp = stamp;
    return this.paths;
  }

  add(paths: string[]): void {
    const fresh = paths.filter((path) => !this.read().has(path));
    if (fresh.length === 0) return;
    mkdirSync(this.home, { recursive: true });
    inTurn(this.file, () => {
      const known = this.read();
      const lineFor = (path: string): string => JSON.stringify(this.signature ? [this.signature, path] : path);
      appendFileSync(this.file, `${fresh.map(lineFor).join('\n')}\n`);
      // A program that writes thousands of files must not read the list again after each.
      for (const path of fresh) known.add(path);
      this.stamp = this.currentStamp();
    });
  }

  drop(isDropped: (path: string) => boolean): void {
    if (![...this.read()].some(isDropped)) return;
    inTurn(this.file, () => {
      const kept = this.lines().filter((line) => {
        const path = this.pathIn(line);
        return path === undefined || !isDropped(path);
      });
      if (kept.length === 0) rmSync(this.file, { force: true });
      else replaceFile(this.file, (scratch) => writeFileSync(scratch, `${kept.join('\n')}\n`));
    });
  }

  private currentStamp(): string {
    const stats = statsOf(this.file);
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : '';
  }

  private lines(): string[] {
    return `${bytesIn(this.file) ?? ''}`.split('\n').filter(Boolean);
  }

  /** Gives nothing for another program's line. */
  private pathIn(line: string): string | undefined {
    const value: unknown = attempt(() => JSON.parse(line));
    if (!this.signature) return typeof value === 'string' ? value : undefined;
    return Array.isArray(value) && value[0] === this.signature ? value[1] : undefined;
  }
}

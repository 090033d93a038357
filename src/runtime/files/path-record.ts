// What a program has done to its own paths, kept beside the executable so that later runs and releases know.
import { appendFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { bytesIn, OURS, unguarded } from './disk.js';

/** A list of paths, one to a line as JSON. Commands share `~/bin`, so each puts its name on its lines. */
export class PathRecord {
  private readonly file: string;

  constructor(
    private readonly home: string,
    name: 'removed' | 'written',
    private readonly command: string | undefined,
  ) {
    this.file = join(home, OURS + name);
  }

  /** Gives a test for what the list holds now. */
  read(): (path: string, orUnsigned?: boolean) => boolean {
    const lines = new Set(bytesIn(this.file)?.toString().split('\n'));
    return (path, orUnsigned) => lines.has(this.lineFor(path)) || (!!orUnsigned && lines.has(JSON.stringify(path)));
  }

  add(path: string): void {
    if (this.read()(path)) return;
    mkdirSync(this.home, { recursive: true });
    unguarded(() => appendFileSync(this.file, `${this.lineFor(path)}\n`));
  }

  private lineFor(path: string): string {
    return JSON.stringify(this.command ? [this.command, path] : path);
  }
}

// Our own reading of `.gitignore`, for a project where git cannot be asked.
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import type { Ignore } from 'ignore';
import { isFile, isFolder, isWithin } from '../files.js';
import { ancestors } from '../package-json.js';
import { readText } from '../read-text.js';

export class IgnoreFiles {
  private readonly matchers = new Map<string, Ignore | undefined>();

  constructor(readonly top: string) {}

  /** The nearest `.gitignore` that speaks of the path decides. */
  covers(path: string): boolean {
    const folders = ancestors(dirname(path)).filter((each) => isWithin(each, this.top) && this.matcherIn(each));
    const slash = folders.length > 0 && isFolder(path) ? '/' : '';
    for (const folder of folders) {
      const { ignored, unignored } = this.matcherIn(folder)?.test(relative(folder, path) + slash) ?? {};
      if (ignored || unignored) return !!ignored;
    }
    return false;
  }

  private matcherIn(folder: string): Ignore | undefined {
    if (!this.matchers.has(folder)) {
      const files = ['.git/info/exclude', '.gitignore'].map((name) => join(folder, name)).filter(isFile);
      const text = files.map((file) => readText(file, true)).join('\n');
      this.matchers.set(
        folder,
        text ? createRequire(import.meta.url)('ignore')({ ignorecase: false }).add(text) : undefined,
      );
    }
    return this.matchers.get(folder);
  }
}

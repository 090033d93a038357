// A run that asks for a tracked file or a dependency that the build saw no need for says so, once for each.
import { existsSync, writeSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { shellQuote } from '../../contract/shell-quote.js';
import { isWithinPath, type ProjectPaths } from '../rooms/project-paths.js';

export class Omissions {
  private readonly told = new Set<string>();

  constructor(private readonly paths: ProjectPaths) {}

  /** `file` is where the read has been led. A folder counts only if it is listed, since `test` is also a word. */
  noteRead(path: string, file: () => string, isListing = false): void {
    const { files = [] } = this.paths.layout.omitted ?? {};
    const name = /^node_modules\/((@[^/]+\/)?[^/]+)\//.exec(path)?.[1];
    if (name && !existsSync(file())) return this.notePackage(name);
    const isOmitted = (each: string): boolean =>
      each === path ||
      (each.endsWith('/') && path.startsWith(each)) ||
      (isListing && isWithinPath(each, path) && !this.paths.isFolder(path));
    if (files.some(isOmitted) && !this.paths.isEmbedded(path) && !existsSync(file())) this.tell(path);
  }

  /** `paths` are those that a name which Node could not resolve may stand for. */
  noteModule(paths: string[]): void {
    const { files = [], modules = [] } = this.paths.layout.omitted ?? {};
    const path = paths.find((each) => files.includes(each) || modules.includes(each));
    if (path) this.tell(path);
  }

  notePackage(specifier: string): void {
    const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
    if (this.paths.layout.omitted?.packages.includes(name)) this.tell(name);
  }

  /** An ES module's import fails inside Node's loader, and shows only as an error. */
  noteError(error: unknown): void {
    const [, name] = /^Cannot find package '(.*?)'/.exec(`${Object(error).message}`) ?? [];
    if (name) this.notePackage(name);
  }

  private tell(name: string): void {
    if (this.told.has(name)) return;
    this.told.add(name);
    const word = /^[\w./@-]+$/.test(name) ? name : shellQuote(name);
    const line = `the program asked for ${name}, which is not in this file. If it needs it, build with --include ${word}`;
    attempt(() => writeSync(2, `${basename(this.paths.roots.executable)}: ${line}\n`));
  }
}

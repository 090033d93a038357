import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { ancestors } from '../package-json.js';

/** The folder of the nearest repository. A submodule and a linked package may each have their own. */
export const repositoryAbove = (folder: string): string | undefined =>
  ancestors(folder).find((each) => existsSync(join(each, '.git')));

/** What git says of one repository. It is asked only when an answer is needed. */
export class Repository {
  private index: Set<string> | undefined;
  private modified: Set<string> | undefined;
  private byName: Map<string, string[]> | undefined;
  private complaint: string | undefined;

  constructor(readonly top: string) {}

  /** The files in git's index, and their folders. */
  get tracked(): Set<string> {
    if (this.index) return this.index;
    const { status, stdout, stderr, error } = this.run(['ls-files', '-z', '--recurse-submodules']);
    if (status !== 0) this.complaint = error ? 'it is not on PATH' : `${stderr}`.replace(/^fatal: |\n.*/gs, '');
    const names = status === 0 ? `${stdout}`.split('\0').filter(Boolean) : [];
    this.index = new Set(names.map((name) => join(this.top, name)));
    for (const path of this.index) this.index.add(dirname(path));
    return this.index;
  }

  /** Why git cannot be run here, if it cannot. */
  get failure(): string | undefined {
    return this.tracked.size === 0 ? this.complaint : undefined;
  }

  filesNamed(name: string): string[] {
    if (!this.byName) {
      this.byName = new Map([...this.tracked].map((path) => [basename(path), []]));
      for (const path of this.tracked) this.byName.get(basename(path))?.push(path);
    }
    return this.byName.get(name) ?? [];
  }

  /** What the index holds for a file, if the file has changed since. */
  contentsBeforeChanges(file: string): Buffer | undefined {
    this.modified ??= new Set(`${this.ask(['ls-files', '-z', '--modified']) ?? ''}`.split('\0'));
    const path = relative(this.top, file);
    return this.modified.has(path) ? this.ask(['cat-file', '--filters', `:${path}`]) : undefined;
  }

  /** The file in the last commit. One that a filter encrypts stays encrypted. */
  committedContents(file: string): Buffer | undefined {
    return this.tracked.has(file) ? this.ask(['cat-file', 'blob', `HEAD:${relative(this.top, file)}`]) : undefined;
  }

  /** Whether any file of the last commit holds the text. */
  hasCommitted(text: string): boolean {
    return !!this.ask(['grep', '--quiet', '--fixed-strings', '-f', '-', 'HEAD'], text);
  }

  private ask(args: string[], input?: string): Buffer | undefined {
    const { status, stdout } = this.run(args, input);
    return status === 0 ? stdout : undefined;
  }

  private run(args: string[], input?: string) {
    // In a git hook, these may name another repository.
    const env = { ...process.env, GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined };
    const options = { cwd: this.top, env, input, maxBuffer: Infinity };
    return spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
  }
}

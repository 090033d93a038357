import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { ancestors } from '../package-json.js';

/** The folder of the nearest repository. A submodule and a linked package may each have their own. */
export const repositoryAbove = (folder: string): string | undefined =>
  ancestors(folder).find((each) => existsSync(join(each, '.git')));

const SUBMODULE = '160000';
const EMPTY_BLOB =
  /^(e69de29bb2d1d6434b8b29ae775ad8c2e48c5391|473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813)$/;
/** Starting git costs more than a few thousand answers. */
const PATHS_PER_QUESTION = 3000;

interface IndexEntry {
  mode: string;
  blob: string;
}

const fieldsOf = (output: Buffer | undefined): string[] => `${output ?? ''}`.split('\0').slice(0, -1);

/** `path`, and the paths around it that are likely to be asked about next. */
function neighbourhoodOf(path: string): string[] {
  const [paths, folders] = [[path], [dirname(path)]];
  for (const folder of folders) {
    if (paths.length > PATHS_PER_QUESTION) break;
    for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      if (entry.name === '.git') continue;
      paths.push(join(folder, entry.name));
      if (entry.isDirectory() && entry.name !== 'node_modules') folders.push(join(folder, entry.name));
    }
  }
  return paths;
}

/** What git says of one repository, without its submodules. It is asked only when an answer is needed. */
export class Repository {
  private entries: Map<string, IndexEntry> | undefined;
  private filtered: Set<string> | undefined;
  private readonly covered = new Map<string, boolean>();
  private complaint: string | undefined;

  constructor(readonly top: string) {}

  private get index(): Map<string, IndexEntry> {
    if (this.entries) return this.entries;
    const { status, stdout, stderr, error } = this.run(['ls-files', '-z', '--stage']);
    if (status !== 0) this.complaint = error ? 'it is not on PATH' : `${stderr}`.replace(/^fatal: |\n.*/gs, '');
    const entries = fieldsOf(status === 0 ? stdout : undefined).map((line): [string, IndexEntry] => {
      const [mode = '', blob = ''] = line.split(' ', 2);
      return [join(this.top, line.slice(line.indexOf('\t') + 1)), { mode, blob }];
    });
    this.entries = new Map(entries);
    return this.entries;
  }

  get paths(): string[] {
    return [...this.index.keys()];
  }

  isSubmodule(path: string): boolean {
    return this.index.get(path)?.mode === SUBMODULE;
  }

  /** Why git cannot be run here, if it cannot. */
  get failure(): string | undefined {
    return this.index.size === 0 ? this.complaint : undefined;
  }

  /** Whether an ignore rule matches the path, tracked or not. No folder above it may be a link. */
  covers(path: string): boolean {
    if (!this.covered.has(path)) {
      const asked = (existsSync(path) ? neighbourhoodOf(path) : [path]).filter((each) => !this.covered.has(each));
      const input = asked.map((each) => `.${each.slice(this.top.length)}\0`).join('');
      for (const each of asked) this.covered.set(each, false);
      for (const name of fieldsOf(this.run(['check-ignore', '-z', '--no-index', '--stdin'], input).stdout))
        this.covered.set(join(this.top, name), true);
    }
    return !!this.covered.get(path);
  }

  /** After `git add -N` the index has its name, and no contents. */
  isOnlyAnnounced(file: string): boolean {
    const isEmptyInIndex = EMPTY_BLOB.test(this.index.get(file)?.blob ?? '') && !!attempt(() => statSync(file).size);
    const words = [
      '--literal-pathspecs',
      'diff',
      '--no-ext-diff',
      '--name-only',
      '--diff-filter=A',
      '--',
      this.pathOf(file),
    ];
    return isEmptyInIndex && !!this.ask(words)?.length;
  }

  /** What the index holds for a file, if the file has changed since. skip-worktree would hide that from `git status`. */
  contentsBeforeChanges(file: string): Buffer | undefined {
    if (!this.index.has(file) || this.isOnlyAnnounced(file)) return;
    const blob = `${this.ask(['hash-object', '--', this.pathOf(file)])}`.trim();
    const held =
      blob === this.index.get(file)?.blob ? undefined : this.ask(['cat-file', '--filters', `:0:${this.pathOf(file)}`]);
    return held?.equals(readFileSync(file)) ? undefined : held;
  }

  /** The file in the last commit. One that a filter encrypts stays encrypted. */
  committedContents(file: string): Buffer | undefined {
    return this.index.has(file) ? this.ask(['cat-file', 'blob', `HEAD:${this.pathOf(file)}`]) : undefined;
  }

  /** What the index holds for a file that a filter, such as git-crypt's, has transformed. LFS only stores it elsewhere. */
  transformedContents(file: string): Buffer | undefined {
    if (!this.index.has(file)) return;
    if (!this.filtered) {
      const input = this.paths.map((path) => `.${path.slice(this.top.length)}\0`).join('');
      const fields = fieldsOf(this.ask(['check-attr', '-z', '--stdin', 'filter'], input));
      const hasFilter = (at: number): boolean =>
        at % 3 === 0 && !/^(unspecified|unset|set|lfs)$/.test(`${fields[at + 2]}`);
      this.filtered = new Set(fields.filter((_, at) => hasFilter(at)).map((name) => join(this.top, name)));
    }
    const held = this.filtered.has(file) ? this.ask(['cat-file', 'blob', `${this.index.get(file)?.blob}`]) : undefined;
    return held && !attempt(() => held.equals(readFileSync(file))) ? held : undefined;
  }

  /** Whether any file of the last commit holds the text. */
  hasCommitted(text: string): boolean {
    return !!this.ask(['grep', '--quiet', '--fixed-strings', '-f', '-', 'HEAD'], text);
  }

  private pathOf(file: string): string {
    return relative(this.top, file);
  }

  private ask(args: string[], input?: string): Buffer | undefined {
    const { status, stdout } = this.run(args, input);
    return status === 0 ? stdout : undefined;
  }

  private run(args: string[], input?: string) {
    // In a git hook, these may name another repository.
    const ofHook = { GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined };
    const env = { ...process.env, ...ofHook, GIT_OPTIONAL_LOCKS: '0' };
    const options = { cwd: this.top, env, input, maxBuffer: Infinity };
    return spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
  }
}

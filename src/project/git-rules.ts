import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import type { Ignore } from 'ignore';
import { isFile, isFolder, isWithin } from './files.js';
import { ancestors, commandsOf } from './package-json.js';
import type { Project } from './project.js';
import { readText } from './read-text.js';

const matcherOf = (patterns: string | string[]): Ignore =>
  createRequire(import.meta.url)('ignore')({ ignorecase: false }).add(patterns);

/** What the project's `.gitignore` files leave out, and what `files` in its package.json publishes. */
export class GitRules {
  private readonly top: string;
  private readonly matchers = new Map<string, Ignore | undefined>();
  private readonly covered = new Map<string, boolean>();
  private index: Set<string> | null | undefined;
  private modified: Set<string> | undefined;
  private published: Ignore | undefined;

  constructor(private readonly project: Project) {
    this.top = ancestors(project.folder).find((folder) => existsSync(join(folder, '.git'))) ?? project.folder;
  }

  isIgnored(path: string): boolean {
    return this.isCovered(path) && !this.isTracked(path);
  }

  /** Whether a clone has the file or folder. Gives nothing where git cannot say. */
  isTracked(path: string): boolean | undefined {
    if (this.index === undefined) this.index = this.readIndex();
    return this.index?.has(path);
  }

  /** Whether a clone lacks a file that nothing ignores. In a project with no commit yet, that says nothing. */
  isUntracked(file: string): boolean {
    const isProjectTracked = [this.project.entry, this.project.fileAt('package.json')].some((each) =>
      this.isTracked(each),
    );
    return isProjectTracked && isWithin(file, this.top) && !this.isTracked(file) && !this.isIgnored(file);
  }

  /** What git holds for a tracked file, if the file has changed since. A change that is staged counts as held. */
  contentsBeforeChanges(file: string): Buffer | undefined {
    if (!this.isTracked(file)) return;
    this.modified ??= new Set(`${this.askGit(['ls-files', '-z', '--modified']) ?? ''}`.split('\0'));
    const path = relative(this.top, file);
    return this.modified.has(path) ? this.askGit(['cat-file', '--filters', `:${path}`]) : undefined;
  }

  /** The lines of a tracked file that its last commit lacks. */
  uncommittedLinesOf(file: string): string {
    const committed = this.askGit(['cat-file', 'blob', `HEAD:${relative(this.top, file)}`]);
    const linesOf = (text: string): string[] => text.split('\n').map((line) => line.trim());
    // A file that is only staged was chosen for the next commit, whole.
    if (committed === undefined) return '';
    const known = new Set(linesOf(`${committed}`));
    const added = linesOf(readText(file, true)).filter((line) => line && !known.has(line));
    return added.join('\n');
  }

  /** Whether a rule matches it or a folder above it, though git may still track it or some of its files. */
  isCovered(path: string): boolean {
    if (!this.covered.has(path)) {
      // A repository above may ignore the whole project, which says nothing about the files in it.
      const isJudged = isWithin(path, this.top) && !isWithin(this.project.folder, path);
      this.covered.set(path, isJudged && (this.isCovered(dirname(path)) || this.matchesRule(path)));
    }
    return !!this.covered.get(path);
  }

  private readIndex(): Set<string> | null {
    const { top, project } = this;
    if (!existsSync(join(top, '.git'))) return null;
    const listing = this.askGit(['ls-files', '-z', '--recurse-submodules']);
    if (listing === undefined) return null;
    const names = `${listing}`.split('\0').filter(Boolean);
    const paths = new Set(names.map((name) => join(top, name)));
    for (const path of paths) paths.add(dirname(path));
    // A repository above, such as one of dotfiles, may know nothing of the project.
    return top === project.folder || paths.has(project.folder) ? paths : null;
  }

  private askGit(args: string[]): Buffer | undefined {
    // In a git hook, these may name another repository.
    const env = { ...process.env, GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined };
    const options = { cwd: this.top, env, maxBuffer: Infinity };
    const { status, stdout } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
    return status === 0 ? stdout : undefined;
  }

  /** Whether `files` or `bin` names it. Without `files` npm publishes everything, which says nothing. */
  isPublished(file: string): boolean {
    const { json, folder } = this.project;
    if (!isWithin(file, folder) || file === folder) return false;
    const listed = Array.isArray(json.files) ? json.files.map(String) : [];
    const patterns = [...listed, ...commandsOf(json).map(([, path]) => path)];
    // npm reads them as .gitignore patterns that start from the package's folder.
    this.published ??= matcherOf(patterns.map((pattern) => pattern.replace(/^(!?)(\.?\/)?/, '$1/')));
    return this.published.ignores(relative(folder, file) + (isFolder(file) ? '/' : ''));
  }

  /** The nearest `.gitignore` that speaks of the path decides. */
  private matchesRule(path: string): boolean {
    const folders = ancestors(dirname(path)).filter((each) => isWithin(each, this.top) && this.matcherIn(each));
    const slash = folders.length > 0 && isFolder(path) ? '/' : '';
    for (const folder of folders) {
      const { ignored, unignored } = this.matcherIn(folder)?.test(relative(folder, path) + slash) ?? {};
      const coversProject = ignored && !isWithin(folder, this.project.folder) && this.ignoresProject(folder);
      if (unignored || (ignored && !coversProject)) return !unignored;
    }
    return false;
  }

  private ignoresProject(folder: string): boolean {
    const path = relative(folder, this.project.folder);
    return !path.startsWith('..') && !!this.matcherIn(folder)?.ignores(`${path}/`);
  }

  private matcherIn(folder: string): Ignore | undefined {
    if (!this.matchers.has(folder)) {
      const files = ['.git/info/exclude', '.gitignore'].map((name) => join(folder, name)).filter(isFile);
      const text = files.map((file) => readText(file, true)).join('\n');
      this.matchers.set(folder, text ? matcherOf(text) : undefined);
    }
    return this.matchers.get(folder);
  }
}

import { createRequire } from 'node:module';
import { basename, dirname, join, relative } from 'node:path';
import type { Ignore } from 'ignore';
import { isFile, isFolder, isInstalled, isWithin, listFiles, walk } from '../files.js';
import { ancestors, commandsOf, type PackageJson } from '../package-json.js';
import type { Project } from '../project.js';
import { decodeText, readText } from '../read-text.js';
import { Repository, repositoryAbove } from './repository.js';

const matcherOf = (patterns: string | string[]): Ignore =>
  createRequire(import.meta.url)('ignore')({ ignorecase: false }).add(patterns);

/** `*.{js,json}` as two patterns. */
function withoutBraces(pattern: string): string[] {
  const [braces, choices] = /\{([^{}]*,[^{}]*)\}/.exec(pattern) ?? [];
  if (!braces || !choices) return [pattern];
  return choices.split(',').flatMap((choice) => withoutBraces(pattern.replace(braces, () => choice)));
}

/** npm reads `files` as .gitignore patterns from the package's folder, but a later `!` holds inside a folder too. */
function publishedMatcherOf(json: PackageJson): (path: string) => boolean {
  const listed = Array.isArray(json.files) ? json.files.map(String) : [];
  const rules = [...listed.flatMap(withoutBraces), ...commandsOf(json).map(([, path]) => path)].map((pattern) => {
    const isNegated = pattern.startsWith('!');
    // `!*.map` means any depth, and `!(a|b)` in a glob is taken for any name.
    const glob = pattern.replace(/^!/, '').replace(/[!@+?*]\(.*?\)/g, '*');
    return { isNegated, matcher: matcherOf(isNegated && !glob.includes('/') ? glob : glob.replace(/^(\.?\/)?/, '/')) };
  });
  return (path) => rules.findLast(({ matcher }) => matcher.ignores(path))?.isNegated === false;
}

/** What git tracks and ignores around the project, and what `files` in its package.json publishes. */
export class GitRules {
  private readonly top: string;
  private readonly tops = new Map<string, string | undefined>();
  private readonly repositories = new Map<string, Repository>();
  private readonly own: Repository | undefined;
  private readonly matchers = new Map<string, Ignore | undefined>();
  private readonly covered = new Map<string, boolean>();
  private published: ((path: string) => boolean) | undefined;

  constructor(private readonly project: Project) {
    this.own = this.repositoryAt(project.folder);
    this.top = this.own?.top ?? project.folder;
  }

  /** Why git cannot be run in the project's repository, if it has one. */
  get failure(): string | undefined {
    return this.own?.failure;
  }

  /** A repository above, such as one of dotfiles, may know nothing of the project. */
  get hasRepository(): boolean {
    return !!this.own && (this.top === this.project.folder || !!this.failure || this.isTracked(this.project.folder));
  }

  /** Whether git knows the project. Before the first `git add`, an untracked file says nothing. */
  private get tracksProject(): boolean {
    return [this.project.entry, this.project.fileAt('package.json')].some((each) => this.isTracked(each));
  }

  isIgnored(path: string): boolean {
    return this.isCovered(path) && !this.isTracked(path);
  }

  isTracked(path: string): boolean {
    return !!this.own?.tracked.has(path);
  }

  /** Whether a clone lacks a file that nothing ignores. Where git cannot be run, any file may be such a one. */
  isUntracked(file: string): boolean {
    const canTell = this.tracksProject || !!this.failure;
    return canTell && isWithin(file, this.top) && !this.isTracked(file) && !this.isIgnored(file);
  }

  /** The project's files in a clone. Where git does not know the project, `.gitignore` decides. */
  filesOfClone(): string[] {
    const { folder } = this.project;
    if (!this.tracksProject) {
      const entries = walk(folder, (each) => !this.isIgnored(each));
      return entries.flatMap(({ path, isFolder }) => (isFolder || this.isIgnored(path) ? [] : path));
    }
    const paths = [...(this.own?.tracked ?? [])];
    return paths.filter((path) => isWithin(path, folder) && !isInstalled(path) && isFile(path)).sort();
  }

  /** The tracked files of that name, in any folder of the path's repository. */
  namesakesOf(path: string): string[] {
    return this.repositoryAt(dirname(path))?.filesNamed(basename(path)) ?? [];
  }

  /** What git holds for a tracked file, if the file has changed since. A change that is staged counts as held. */
  contentsBeforeChanges(file: string): Buffer | undefined {
    return this.isTracked(file) ? this.own?.contentsBeforeChanges(file) : undefined;
  }

  /** A file's text in the last commit, if that has it. */
  committedTextOf(file: string): string | undefined {
    const contents = this.repositoryAt(dirname(file))?.committedContents(file);
    return contents && decodeText(contents);
  }

  /** Whether the text was committed anywhere in the file's repository, as in the source that it is compiled from. */
  isCommittedNear(file: string, text: string): boolean {
    return !!this.repositoryAt(dirname(file))?.hasCommitted(text);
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

  private repositoryAt(folder: string): Repository | undefined {
    if (!this.tops.has(folder)) this.tops.set(folder, repositoryAbove(folder));
    const top = this.tops.get(folder);
    if (top && !this.repositories.has(top)) this.repositories.set(top, new Repository(top));
    return top ? this.repositories.get(top) : undefined;
  }

  /** Whether `files` or `bin` names it. Without `files` npm publishes everything, which says nothing. */
  isPublished(file: string): boolean {
    const { json, folder } = this.project;
    if (!isWithin(file, folder) || file === folder) return false;
    this.published ??= publishedMatcherOf(json);
    return this.published(relative(folder, file) + (isFolder(file) ? '/' : ''));
  }

  publishedFiles(): string[] {
    const { project } = this;
    const isAlways = (file: string): boolean => /^(package\.json|readme|licen[sc]e)[^/]*$/i.test(project.pathOf(file));
    return listFiles(project.folder).filter((file) => isAlways(file) || this.isPublished(file));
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

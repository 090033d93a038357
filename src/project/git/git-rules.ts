import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isFile, isWithin } from '../files.js';
import { ancestors } from '../package-json.js';
import type { Project } from '../project.js';
import { decodeText } from '../read-text.js';
import { IgnoreFiles } from './ignore-files.js';
import { Repository, repositoryAbove } from './repository.js';

interface Tracked {
  /** The files, with those of submodules. */
  index: string[];
  /** The same, and their folders. */
  paths: Set<string>;
  byName?: Map<string, string[]>;
}

/** What git tracks and ignores around the project. A link is judged by the file that it leads to. */
export class GitRules {
  private readonly top: string;
  private readonly tops = new Map<string, string | undefined>();
  private readonly repositories = new Map<string, Repository>();
  private readonly own: Repository | undefined;
  private readonly tracked = new Map<Repository, Tracked>();
  private readonly covered = new Map<string, boolean>();
  private readonly reals = new Map<string, string>();
  private judge: Repository | IgnoreFiles | undefined;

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
  get tracksProject(): boolean {
    return [this.project.entry, this.project.fileAt('package.json')].some((each) => this.isTracked(each));
  }

  /** Each file in the index of the project's repository and of its submodules. */
  get index(): string[] {
    return this.own ? this.trackedIn(this.own).index : [];
  }

  /** Where a path leads through links. One that leads nowhere stands for itself. */
  realOf(path: string): string {
    if (!this.reals.has(path)) this.reals.set(path, attempt(() => realpathSync.native(path)) ?? path);
    return this.reals.get(path) as string;
  }

  isIgnored(path: string): boolean {
    return !this.isTracked(path) && this.isCovered(path);
  }

  isTracked(path: string): boolean {
    const real = this.realOf(path);
    const repository = isWithin(real, this.top) ? this.own : this.repositoryOfLinked(real);
    // The clone of a project has no other repository beside it.
    const leavesClone = isWithin(path, this.top) && !isWithin(real, this.top);
    return !!repository && !leavesClone && this.trackedIn(repository).paths.has(real);
  }

  /** Whether a clone lacks a file that nothing ignores. Where git cannot be run, any file may be such a one. */
  isUntracked(file: string): boolean {
    const canTell = this.tracksProject || !!this.failure;
    if (!canTell || !isWithin(file, this.top)) return false;
    return this.isTracked(file)
      ? this.ask(file, (git, real) => git.isOnlyAnnounced(real)) === true
      : !this.isCovered(file);
  }

  /** The tracked files of that name, in any folder of the path's repository. */
  namesakesOf(path: string): string[] {
    const repository = this.repositoryAt(dirname(path));
    if (!repository) return [];
    const tracked = this.trackedIn(repository);
    if (!tracked.byName) {
      tracked.byName = new Map([...tracked.paths].map((each) => [basename(each), []]));
      for (const each of tracked.paths) tracked.byName.get(basename(each))?.push(each);
    }
    return tracked.byName.get(basename(path)) ?? [];
  }

  /** What git holds for a tracked file, if the file has changed since. A change that is staged counts as held. */
  contentsBeforeChanges(file: string): Buffer | undefined {
    return this.ask(file, (git, real) => git.contentsBeforeChanges(real));
  }

  /** A file's text in the last commit, if that has it. */
  committedTextOf(file: string): string | undefined {
    const contents = this.ask(file, (git, real) => git.committedContents(real));
    return contents && decodeText(contents);
  }

  /** A file's text in the index, if a filter has transformed it on the way there. */
  transformedTextOf(file: string): string | undefined {
    const contents = this.ask(file, (git, real) => git.transformedContents(real));
    return contents?.toString();
  }

  /** Whether the text was committed anywhere in the file's repository, as in the source that it is compiled from. */
  isCommittedNear(file: string, text: string): boolean {
    return !!this.ask(file, (git) => git.hasCommitted(text));
  }

  /** Whether a rule matches it or a folder above it, though git may still track it or some of its files. */
  isCovered(path: string): boolean {
    // A repository above may ignore the whole project, which says nothing about the files in it.
    if (isWithin(this.project.folder, path)) return false;
    if (!this.covered.has(path)) {
      const [folder, real] = [dirname(path), this.realOf(path)];
      this.covered.set(path, false);
      const isMatched = (): boolean => this.realOf(folder) === folder && !!this.judgeIn(folder)?.covers(path);
      this.covered.set(path, this.isCovered(folder) || isMatched() || (real !== path && this.isCovered(real)));
    }
    return !!this.covered.get(path);
  }

  private ask<Answer>(file: string, question: (git: Repository, real: string) => Answer): Answer | undefined {
    const real = this.realOf(file);
    const repository = this.repositoryAt(dirname(real));
    return repository && question(repository, real);
  }

  private trackedIn(repository: Repository): Tracked {
    const known = this.tracked.get(repository);
    if (known) return known;
    const index = repository.paths.flatMap((path) => {
      const inner = repository.isSubmodule(path) ? this.repositoryAt(path) : undefined;
      return inner && inner !== repository ? this.trackedIn(inner).index : path;
    });
    const paths = new Set(index);
    for (const path of paths) paths.add(dirname(path));
    this.tracked.set(repository, { index, paths });
    return this.trackedIn(repository);
  }

  /** Who knows the ignore rules for what lies in a folder. */
  private judgeIn(folder: string): Repository | IgnoreFiles | undefined {
    if (!isWithin(folder, this.top)) return this.repositoryOfLinked(folder);
    const nearest = this.repositoryAt(folder);
    if (nearest && nearest !== this.own && !nearest.failure) return nearest;
    if (!this.judge) {
      const { top, project } = this;
      const judge = this.own && !this.failure ? this.own : new IgnoreFiles(top);
      const ignoresProject = ancestors(project.folder).some((each) => !isWithin(top, each) && judge.covers(each));
      this.judge = ignoresProject ? new IgnoreFiles(project.folder) : judge;
    }
    return this.judge;
  }

  /** That of a package from `npm link`, and not one of dotfiles that happens to lie above it. */
  private repositoryOfLinked(path: string): Repository | undefined {
    const repository = this.repositoryAt(path);
    return repository && isFile(join(repository.top, 'package.json')) ? repository : undefined;
  }

  private repositoryAt(folder: string): Repository | undefined {
    if (!this.tops.has(folder)) this.tops.set(folder, repositoryAbove(folder));
    const top = this.tops.get(folder);
    if (top && !this.repositories.has(top)) this.repositories.set(top, new Repository(top));
    return top ? this.repositories.get(top) : undefined;
  }
}

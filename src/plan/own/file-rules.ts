// What stays out of the file. `reasonToLeave` is the table that every rule which adds a file must pass.

import { dirname } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { shellQuote } from '../../contract/shell-quote.js';
import type { ParsedOptions } from '../../options/declarations.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import { expandInclude } from '../../project/declared/includes.js';
import { Publication } from '../../project/declared/publication.js';
import {
  isFile,
  isFolder,
  isInstalled,
  isScript,
  isWithin,
  listFiles,
  needsCompiling,
  readStart,
} from '../../project/files.js';
import { GitRules } from '../../project/git/git-rules.js';
import type { Project } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import { Excerpt, isSample } from '../../project/secrets.js';
import { Checkout, NAMED_AS_SETTINGS } from './rules/checkout.js';
import type { Reason } from './rules/reasons.js';
import { SecretRules, withoutSecretScripts } from './rules/secret-rules.js';

export const isBuiltFile = (file: string): boolean =>
  !!attempt(() => readStart(file, 4096).includes('(polyglot format '));

/** Declarations and source maps. */
export const isForEditor = (file: string): boolean => /\.d\.[cm]?ts$|\.[cm]?[jt]s\.map$|\.tsbuildinfo$/.test(file);

const asWord = (text: string): string => (/[^\w./@-]/.test(text) ? shellQuote(text) : text);

export const includeFlagFor = (file: string): string => `--include ${asWord(displayPath(file))}`;

/** Spells a file for `--exclude`, so that it cannot match anything else, such as a package's folder of the same name. */
export function excludeFlagFor(file: string): string {
  const path = displayPath(file).replace(/[*?[\]{}()!]/g, '\\$&');
  return `--exclude ${asWord(path.startsWith('../') ? path : `./${path}`)}`;
}

/** What the program's code says about its files. */
export interface StateRules {
  /** The reason to leave out a file that git ignores, if there is one. `path` starts from the project's folder. */
  reasonIfIgnored(file: string, path: string): Reason | undefined;
  /** A database counts unless the code opens that very file to read it. */
  isLogOrDatabase(file: string, path: string): boolean;
  isWritten(file: string): boolean;
  /** The code is ready for its absence, by a test for existence or a `try`. */
  isOptional(file: string): boolean;
  /** The code writes this very file, and not just its folder or some file of the same name. */
  isWrittenByName(file: string): boolean;
  /** The code writes it, by a name that may be computed, and does not demand that it exists. */
  isMadeByProgram(file: string): boolean;
}

/** What `--include`, `--include-tracked` and `--exclude` ask for. */
interface Wishes {
  output: string;
  includesTracked: boolean;
  /** What `--include` covers, and of that what it names without a wildcard. */
  includedFiles: Set<string>;
  namedFiles: Set<string>;
  includedPackages: string[];
  matchesExclude(file: string): boolean;
}

export class FileRules {
  private asPublished: boolean | undefined;

  constructor(
    private readonly project: Project,
    private readonly wishes: Wishes,
    readonly git: GitRules,
    readonly publication: Publication,
    readonly checkout = new Checkout(project, git, publication),
    private readonly secrets = new SecretRules(project, git, checkout, publication),
    private readonly state?: StateRules,
  ) {}

  /** The same rules, once the code has been read. */
  knowing(state: StateRules): FileRules {
    return new FileRules(this.project, this.wishes, this.git, this.publication, this.checkout, this.secrets, state);
  }

  get includedFiles(): ReadonlySet<string> {
    return this.wishes.includedFiles;
  }

  get includedPackages(): string[] {
    return this.wishes.includedPackages;
  }

  matchesExclude(file: string): boolean {
    return this.wishes.matchesExclude(file);
  }

  /** Why one of the user's files stays out, if it does. The first line that speaks of it decides. */
  reasonToLeave(file: string): Reason | undefined {
    if (this.matchesExclude(file) || this.matchesExclude(this.git.realOf(file))) return 'excluded';
    return this.reasonAsPrivate(file) ?? this.reasonAsState(file);
  }

  /** It holds for a linked package's files too. Only an `--include` that names the file itself lifts it. */
  reasonAsPrivate(file: string): Reason | undefined {
    if (this.wishes.namedFiles.has(file)) return;
    if (this.secrets.isSecret(file)) return 'may be a secret';
    const isUnasked = this.secrets.isHarmlessVariables(file) && !isSample(file) && !this.isDeclared(file);
    return isUnasked ? 'holds no secret, but was not asked for' : undefined;
  }

  /** By `files`, by a flag, or as one of a command's templates. */
  private isDeclared(file: string): boolean {
    const isTemplate = this.project.isCommand && dirname(file) !== this.project.folder;
    return this.wishes.includesTracked || this.includedFiles.has(file) || this.publication.declares(file) || isTemplate;
  }

  /** For the entry and its package.json, which cannot stay out. */
  holdsUnaskedToken(file: string): boolean {
    const excerpt = new Excerpt(file, this.substituteFor(file)?.toString());
    return !this.wishes.namedFiles.has(file) && this.secrets.holdsNewToken(excerpt);
  }

  /** Only `files` can say what an install has, and only of a command whose entry it publishes. */
  get isAsPublished(): boolean {
    const { project, publication, wishes } = this;
    this.asPublished ??=
      project.isCommand &&
      !wishes.includesTracked &&
      publication.declares(project.entry) &&
      !this.checkout.isUncompiled;
    return this.asPublished;
  }

  /** Whether the built file stands for the very package that npm's users get. */
  get isPublishedCommand(): boolean {
    const { origin, json, entry } = this.project;
    return this.isAsPublished && origin === 'bin' && !json.private && !needsCompiling(entry);
  }

  /** Whether `files` keeps it from an install. */
  isUnpublished(path: string): boolean {
    const { project, publication } = this;
    if (!this.isAsPublished || !isWithin(path, project.folder) || isInstalled(`${path}/`)) return false;
    const isPublished = (file: string): boolean => publication.declares(file) || this.includedFiles.has(file);
    if (isWithin(project.entry, path) || isPublished(path)) return false;
    return isFile(path) || (isFolder(path) && !listFiles(path).some(isPublished));
  }

  /** A command that tests for its `tsconfig.json` must find itself installed, and not in its checkout. */
  isAbsentFromInstall(path: string): boolean {
    const isOptional = !!this.state?.isOptional(path) && this.isUnpublished(path);
    // The operator's own files, and state, are still looked for.
    return (
      isOptional &&
      !this.checkout.isAuthorsOwn(path) &&
      !(isFile(path) && this.reasonAsPrivate(path)) &&
      !this.reasonAsState(path)
    );
  }

  /** Any file at the output's place but an earlier build is a source, which the build must refuse to overwrite. */
  isEarlierBuild(file: string): boolean {
    return file === this.wishes.output && isBuiltFile(file);
  }

  reasonAsState(path: string): Reason | undefined {
    if (!this.state || this.includedFiles.has(path)) return;
    if (this.checkout.isAuthorsOwn(path)) return this.state.reasonIfIgnored(path, this.project.pathOf(path));
    if (this.isAsPublished && this.state.isWritten(path) && this.state.isOptional(path) && this.isUnpublished(path))
      return 'not published, and written by the program';
    const isMade = this.state.isMadeByProgram(path) || this.state.isLogOrDatabase(path, this.project.pathOf(path));
    if (!isMade) return;
    // A job that runs from `dist/` keeps its state among the compiler's output.
    const isInNoClone = this.checkout.isBuildOutput(path)
      ? !this.checkout.sourceOfBuilt(path)
      : this.git.isUntracked(path);
    return isInNoClone && isFile(path) && !isScript(path) ? 'not in git, and written by the program' : undefined;
  }

  /**
   * What goes in instead of the file on disk, if anything does. A tracked `sent.json` that the author's runs have filled
   * goes in as a clone has it.
   */
  substituteFor(file: string): Buffer | undefined {
    if (file === this.project.fileAt('package.json')) {
      const json = !this.wishes.namedFiles.has(file) && withoutSecretScripts(this.project.json);
      return json ? Buffer.from(`${JSON.stringify(json, null, 2)}\n`) : undefined;
    }
    const isRewritten = !this.includedFiles.has(file) && this.state?.isWrittenByName(file);
    return isRewritten ? this.git.contentsBeforeChanges(file) : undefined;
  }

  /** Whether a file that is absent here is meant to be: it is excluded, or a config that git ignores. */
  isLeftToServer(file: string): boolean {
    const isIgnoredConfig =
      (file.endsWith('.json') || NAMED_AS_SETTINGS.test(file)) &&
      this.git.isIgnored(file) &&
      !this.git.isIgnored(dirname(file));
    return this.matchesExclude(file) || isIgnoredConfig;
  }
}

export async function readFileRules(
  { include = [], exclude = [], output, includeTracked }: ParsedOptions & { output: string },
  project: Project,
): Promise<FileRules> {
  const wishes: Wishes = {
    output,
    includesTracked: !!includeTracked,
    includedFiles: new Set(),
    namedFiles: new Set(),
    includedPackages: [],
    matchesExclude: () => false,
  };
  const git = new GitRules(project);
  const rules = new FileRules(project, wishes, git, await Publication.of(project, git));
  if (include.length + exclude.length === 0) return rules;
  const { default: picomatch } = await import('picomatch');
  const plain = (glob: string): string => (glob.startsWith('/') ? displayPath(glob) : glob.replace(/^\.\/|\/$/g, ''));

  // A folder stands for all that it holds.
  const matcherOf = (globs: string[]) =>
    picomatch(
      globs.flatMap((glob) => [glob, `${glob}/**`]),
      { dot: true },
    );
  const isAnchored = (glob: string): boolean => glob.startsWith('./');
  const matchesAnchored = matcherOf(exclude.filter(isAnchored).map(plain));
  // As in .gitignore, a glob with no slash matches at any depth.
  const others = exclude.filter((glob) => !isAnchored(glob)).map(plain);
  const matchesOther = matcherOf(others.map((glob) => (glob.includes('/') ? glob : `**/${glob}`)));
  wishes.matchesExclude = (file) =>
    matchesAnchored(displayPath(file)) ||
    [displayPath(file), project.pathOf(file), file.slice(1)].some((path) => matchesOther(path));

  for (const pattern of include) {
    const included = await expandInclude(pattern, '.', project);
    if ('package' in included) {
      wishes.includedPackages.push(pattern);
      continue;
    }
    const { base: path, files, isNamed } = included;
    if (files.length === 0) {
      const from = isWithin(path, process.cwd()) ? ' Paths start from the current folder.' : '';
      throw new PolyglotError(
        `--include ${pattern} matches no file and no installed package. Check its spelling.${from}`,
      );
    }
    if (isNamed) wishes.namedFiles.add(path);
    for (const file of files) wishes.includedFiles.add(file);
  }
  return rules;
}

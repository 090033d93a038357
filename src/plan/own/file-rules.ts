// What stays out of the file: what the user excludes, secrets, and the author's state.

import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { shellQuote } from '../../contract/shell-quote.js';
import type { ParsedOptions } from '../../options/declarations.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import { isFile, isScript, isWithin, listFiles, readStart } from '../../project/files.js';
import { GitRules } from '../../project/git-rules.js';
import type { Project } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import { Checkout, isLog, NAMED_AS_SETTINGS } from './checkout.js';
import { SecretRules } from './secret-rules.js';

export const isBuiltFile = (file: string): boolean =>
  !!attempt(() => readStart(file, 4096).includes('(polyglot format '));

/** Spells a file for `--exclude`, so that it cannot match anything else, such as a package's folder of the same name. */
export function excludeFlagFor(file: string): string {
  const path = displayPath(file).replace(/[*?[\]{}()!]/g, '\\$&');
  const anchored = path.startsWith('../') ? path : `./${path}`;
  return `--exclude ${/[^\w./@-]/.test(anchored) ? shellQuote(anchored) : anchored}`;
}

/** What the program's code says about its files. */
export interface StateRules {
  /** The reason to leave out a file that git ignores, if there is one. `path` starts from the project's folder. */
  reasonIfIgnored(file: string, path: string): string | undefined;
  isLogOrDatabase(path: string): boolean;
  /** The code writes this very file, and not just its folder or some file of the same name. */
  isWrittenByName(file: string): boolean;
  /** The code writes it, by a name that may be computed, and does not demand that it exists. */
  isMadeByProgram(file: string): boolean;
}

export class FileRules {
  readonly git: GitRules;
  readonly checkout: Checkout;
  /** What `--include` covers, and of that what it names without a wildcard. */
  readonly includedFiles = new Set<string>();
  readonly namedFiles = new Set<string>();
  readonly includedPackages: string[] = [];
  matchesExclude: (file: string) => boolean = () => false;
  /** Known once the code has been read. */
  state: StateRules | undefined;
  private readonly secrets: SecretRules;

  constructor(
    private readonly project: Project,
    private readonly output: string,
  ) {
    this.git = new GitRules(project);
    this.checkout = new Checkout(project, this.git);
    this.secrets = new SecretRules(project, this.git, this.checkout);
  }

  /** Any file at the output's place but an earlier build is a source, which the build must refuse to overwrite. */
  isEarlierBuild(file: string): boolean {
    return file === this.output && isBuiltFile(file);
  }

  isSecret(file: string): boolean {
    return this.secrets.isSecret(file);
  }

  /** Why one of the user's files must stay beside the executable, if it must. */
  reasonToLeave(file: string): string | undefined {
    if (this.matchesExclude(file)) return 'excluded';
    if (this.namedFiles.has(file)) return;
    return this.isSecret(file) ? 'may be a secret' : this.reasonAsState(file);
  }

  reasonAsState(path: string): string | undefined {
    if (!this.state || this.includedFiles.has(path)) return;
    if (this.checkout.isAuthorsOwn(path)) return this.state.reasonIfIgnored(path, this.project.pathOf(path));
    const isMade = this.state.isMadeByProgram(path);
    // A job that runs from `dist/` keeps its state among the compiler's output.
    const isInNoClone = this.checkout.isBuildOutput(path)
      ? (isMade || isLog(this.project.pathOf(path))) && !this.checkout.sourceOfBuilt(path)
      : (isMade || this.state.isLogOrDatabase(this.project.pathOf(path))) && this.git.isUntracked(path);
    return isInNoClone && isFile(path) && !isScript(path) ? 'not in git, and written by the program' : undefined;
  }

  /** A tracked `sent.json` that the author's runs have filled goes in as a clone has it. */
  contentsInClone(file: string): Buffer | undefined {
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
  { include = [], exclude = [], output }: ParsedOptions & { output: string },
  project: Project,
): Promise<FileRules> {
  const rules = new FileRules(project, output);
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
  rules.matchesExclude = (file) =>
    matchesAnchored(displayPath(file)) ||
    [displayPath(file), project.pathOf(file), file.slice(1)].some((path) => matchesOther(path));

  for (const pattern of include) {
    const { base, glob } = existsSync(pattern) ? { base: pattern, glob: '' } : picomatch.scan(pattern);
    if (!glob && !existsSync(pattern) && project.find(pattern, project.entry)) {
      rules.includedPackages.push(pattern);
      continue;
    }
    const path = resolve(base);
    const matches = picomatch(glob || '**', { dot: true });
    const isNamed = !glob && isFile(path);
    const files = isNamed ? [path] : listFiles(path).filter((file) => matches(file.slice(path.length + 1)));
    if (files.length === 0) {
      const from = isWithin(path, process.cwd()) ? ' Paths start from the current folder.' : '';
      throw new PolyglotError(
        `--include ${pattern} matches no file and no installed package. Check its spelling.${from}`,
      );
    }
    if (isNamed) rules.namedFiles.add(path);
    for (const file of files) rules.includedFiles.add(file);
  }
  return rules;
}

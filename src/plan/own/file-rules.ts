// What stays out of the file: what the user excludes, secrets, and the author's state.

import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { shellQuote } from '../../contract/shell-quote.js';
import type { ParsedOptions } from '../../options/declarations.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import { isFile, isModuleFile, isWithin, listFiles, readStart } from '../../project/files.js';
import { GitRules } from '../../project/git-rules.js';
import type { Project } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import { Excerpt, hasSecretName, isSample } from '../../project/secrets.js';
import type { StateRules } from './state.js';

const LARGEST_SETTINGS_BYTES = 20_000;
const NAMED_AS_SETTINGS =
  /(conf(ig)?|settings?|secrets?|credentials?|keys|env|local)\.([cm]?[jt]s|json|ya?ml|toml|ini)$/i;

export const isBuiltFile = (file: string): boolean =>
  !!attempt(() => readStart(file, 4096).includes('(polyglot format '));

const isShort = (file: string): boolean => (attempt(() => statSync(file).size) ?? Infinity) <= LARGEST_SETTINGS_BYTES;

/** Spells a file for `--exclude`, so that it cannot match anything else, such as a package's folder of the same name. */
export function excludeFlagFor(file: string): string {
  const path = displayPath(file).replace(/[*?[\]{}()!]/g, '\\$&');
  const anchored = path.startsWith('../') ? path : `./${path}`;
  return `--exclude ${/[^\w./@-]/.test(anchored) ? shellQuote(anchored) : anchored}`;
}

export class FileRules {
  readonly git: GitRules;
  /** What `--include` covers, and of that what it names without a wildcard. */
  readonly includedFiles = new Set<string>();
  readonly namedFiles = new Set<string>();
  readonly includedPackages: string[] = [];
  matchesExclude: (file: string) => boolean = () => false;
  /** Known once the code has been read. */
  state: StateRules | undefined;
  private readonly secrets = new Map<string, boolean>();

  constructor(
    private readonly project: Project,
    private readonly output: string,
  ) {
    this.git = new GitRules(project);
  }

  /** Any file at the output's place but an earlier build is a source, which the build must refuse to overwrite. */
  isEarlierBuild(file: string): boolean {
    return file === this.output && isBuiltFile(file);
  }

  /** `dist/` when git ignores it, and it holds the entry or is published. */
  isBuildOutput(path: string): boolean {
    const { git, project } = this;
    if (!git.isIgnored(path)) return false;
    let top = path;
    while (git.isCovered(dirname(top))) top = dirname(top);
    const isInIgnoredFolder = top !== path || !isFile(path);
    return isInIgnoredFolder && (isWithin(project.entry, top) || git.isPublished(path));
  }

  /** `src/config.ts` for `dist/config.js`, and `src/config.json` for its copy there. */
  private sourceOfBuilt(file: string): string | undefined {
    if (!this.isBuildOutput(file)) return;
    const path = this.project.pathOf(file).replace(/^[^/]*\//, '');
    const names = [path.replace(/\.([cm]?)js$/, '.$1ts'), path];
    const sources = ['src/', ''].flatMap((folder) => names.map((name) => this.project.fileAt(folder + name)));
    return sources.find((each) => !this.isBuildOutput(each) && isFile(each));
  }

  isSecret(file: string): boolean {
    if (!this.secrets.has(file)) {
      const source = this.sourceOfBuilt(file);
      const holdsOne = isModuleFile(file) ? this.isSecretScript(file) : this.isSecretData(file);
      this.secrets.set(file, holdsOne || (!!source && this.isSecret(source)));
    }
    return !!this.secrets.get(file);
  }

  /** Why one of the user's files must stay beside the executable, if it must. */
  reasonToLeave(file: string): string | undefined {
    if (this.matchesExclude(file)) return 'excluded';
    if (this.namedFiles.has(file)) return;
    return this.isSecret(file) ? 'may be a secret' : this.reasonAsState(file);
  }

  reasonAsState(path: string): string | undefined {
    if (!this.state || this.includedFiles.has(path)) return;
    if (this.isAuthorsOwn(path)) return this.state.reasonIfIgnored(path, this.project.pathOf(path));
    if (!this.state.isMadeByProgram(path) || !isFile(path)) return;
    // A job that runs from `dist/` keeps its state among the compiler's output.
    const isInNoClone = this.isBuildOutput(path) ? !this.sourceOfBuilt(path) : this.git.isUntracked(path);
    return isInNoClone ? 'not in git, and written by the program' : undefined;
  }

  /** A tracked `sent.json` that the author's runs have filled goes in as a clone has it. */
  contentsInClone(file: string): Buffer | undefined {
    const isRewritten = !this.includedFiles.has(file) && this.state?.isWrittenByName(file);
    return isRewritten ? this.git.contentsBeforeChanges(file) : undefined;
  }

  /** `config.js` that git ignores. Each machine has its own, so the server's copy is read if there is one. */
  isSettingsScript(file: string): boolean {
    const { git, project } = this;
    if (file === project.entry || !git.isIgnored(file) || !isModuleFile(file)) return false;
    const source = this.sourceOfBuilt(file);
    if (source) return this.isSettingsScript(source);
    const isInGeneratedFolder =
      git.isIgnored(dirname(file)) && /gen(erated)?|build|dist|out|lib/.test(project.pathOf(dirname(file)));
    const isCompiled = file.endsWith('js') && [`${file}.map`, file.replace(/js$/, 'ts')].some(isFile);
    if (!this.isAuthorsOwn(file) || this.isCompiledInPlace() || isInGeneratedFolder || isCompiled) return false;
    return isShort(file) && !/generated|do not edit/i.test(`${readStart(file, 300)}`);
  }

  /** `*.js` in .gitignore, where an ignored script is no sign of settings. */
  private isCompiledInPlace(): boolean {
    return this.git.isIgnored(this.project.entry) && !this.isBuildOutput(this.project.entry);
  }

  /** Whether a clone lacks it, even after the project's build step. */
  isAuthorsOwn(path: string): boolean {
    return this.git.isIgnored(path) && !this.isBuildOutput(path) && !this.git.isPublished(path);
  }

  /** Whether a file that is absent here is meant to be: it is excluded, or a config that git ignores. */
  isLeftToServer(file: string): boolean {
    const isIgnoredConfig =
      (file.endsWith('.json') || NAMED_AS_SETTINGS.test(file)) &&
      this.git.isIgnored(file) &&
      !this.git.isIgnored(dirname(file));
    return this.matchesExclude(file) || isIgnoredConfig;
  }

  /** `.env`, a private key, or a `config.json` with a password that was never committed. */
  private isSecretData(file: string): boolean {
    const { git } = this;
    const excerpt = new Excerpt(file);
    if (excerpt.holdsPrivateKey()) return true;
    const path = this.project.pathOf(file);
    if (hasSecretName(path) && !isSample(path)) return true;
    if (isSample(path) && hasSecretName(path)) {
      const isShared = git.isPublished(file) || git.isTracked(file);
      return !isShared && (git.isIgnored(file) || excerpt.holdsWellKnownToken());
    }
    if (git.isIgnored(file)) {
      const hasSecretValue = excerpt.holdsCredential() || (NAMED_AS_SETTINGS.test(path) && excerpt.holdsOpaqueValue());
      return hasSecretValue && !this.isBuildOutput(file);
    }
    return this.hasUncommittedCredential(excerpt);
  }

  /** module.exports = { password: '…' }. Only a short file can be put back by an operator. */
  private isSecretScript(file: string): boolean {
    const { git, project } = this;
    if (!isShort(file) || this.isBuildOutput(file)) return false;
    const excerpt = new Excerpt(file);
    if (this.isSettingsScript(file)) {
      const hasSecretValue = excerpt.holdsPrivateKey() || excerpt.holdsCredential() || excerpt.holdsOpaqueValue();
      return hasSecretValue || hasSecretName(project.pathOf(file));
    }
    // Any other source that is not committed yet is more likely new code.
    const hasToken = git.isIgnored(file)
      ? !this.isCompiledInPlace() && excerpt.holdsWellKnownToken()
      : NAMED_AS_SETTINGS.test(file) && this.hasUncommittedCredential(excerpt);
    return hasToken || excerpt.holdsPrivateKey();
  }

  /** A file that was made from a sample and is missing from .gitignore, or a tracked config that was filled in. */
  private hasUncommittedCredential(excerpt: Excerpt): boolean {
    const { git } = this;
    const { file } = excerpt;
    const isManifestOrPage = /(^|\/)(package(-lock)?|[jt]sconfig)\.json$|\.(md|html?|css|sql|sh)$/.test(file);
    if (isManifestOrPage || isSample(file) || !excerpt.holdsCredential() || git.isPublished(file)) return false;
    const isTracked = git.isTracked(file);
    return isTracked ? new Excerpt(file, git.uncommittedLinesOf(file)).holdsCredential() : isTracked === false;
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

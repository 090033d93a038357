// What stays out of the file: what the user excludes, and secrets.
import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { ParsedOptions } from '../../options/declarations.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import { isFile, isScript, isWithin, listFiles, readStart } from '../../project/files.js';
import { GitRules } from '../../project/git-rules.js';
import type { Project } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import { hasSecretName, holdsCredential, holdsPrivateKey } from '../../project/secrets.js';

const LARGEST_SETTINGS_BYTES = 20_000;
const IMPORTS_OWN_CODE = /(from|require\(|import\(?)\s*["'`]\./;

export const isBuiltFile = (file: string): boolean =>
  !!attempt(() => readStart(file, 4096).includes('(polyglot format '));

export class FileRules {
  readonly git: GitRules;
  /** What `--include` covers, and of that what it names without a wildcard. */
  readonly includedFiles = new Set<string>();
  readonly namedFiles = new Set<string>();
  readonly includedPackages: string[] = [];
  matchesExclude: (file: string) => boolean = () => false;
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
    let top = path;
    while (git.isIgnored(dirname(top))) top = dirname(top);
    const isInIgnoredFolder = top !== path || !isFile(path);
    return git.isIgnored(path) && isInIgnoredFolder && (isWithin(project.entry, top) || git.isPublished(path));
  }

  isSecret(file: string): boolean {
    if (!this.secrets.has(file))
      this.secrets.set(file, isScript(file) ? this.isSecretScript(file) : this.isSecretData(file));
    return !!this.secrets.get(file);
  }

  /** Why one of the user's files must stay beside the executable, if it must. */
  reasonToLeave(file: string): string | undefined {
    if (this.matchesExclude(file)) return 'excluded';
    return !this.namedFiles.has(file) && this.isSecret(file) ? 'may be a secret' : undefined;
  }

  /** Whether a file that is absent here is meant to be: it is excluded, or a config that git ignores. */
  isLeftToServer(file: string): boolean {
    const isIgnoredConfig = file.endsWith('.json') && this.git.isIgnored(file) && !this.git.isIgnored(dirname(file));
    return this.matchesExclude(file) || isIgnoredConfig;
  }

  /** `.env`, a private key, or a git-ignored `config.json` with a password. */
  private isSecretData(file: string): boolean {
    if (hasSecretName(this.project.pathOf(file)) || holdsPrivateKey(file)) return true;
    return this.git.isIgnored(file) && !this.isBuildOutput(file) && holdsCredential(file);
  }

  /** module.exports = { password: '…' }. Only a short file that stands alone can be put back by an operator. */
  private isSecretScript(file: string): boolean {
    const { git, project } = this;
    const isShort = (attempt(() => statSync(file).size) ?? Infinity) <= LARGEST_SETTINGS_BYTES;
    if (!isShort || this.isBuildOutput(file)) return false;
    const isKeptFromGit = git.isIgnored(file) && !git.isIgnored(project.entry);
    const isGenerated =
      git.isIgnored(dirname(file)) && /gen(erated)?|build|dist|out|lib/.test(project.pathOf(dirname(file)));
    const isTelling =
      holdsPrivateKey(file) ||
      (isKeptFromGit && !isGenerated && (hasSecretName(project.pathOf(file)) || holdsCredential(file)));
    return isTelling && !IMPORTS_OWN_CODE.test(readStart(file, LARGEST_SETTINGS_BYTES).toString());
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

  // As in .gitignore, a glob with no slash matches at any depth, and a folder stands for all that it holds.
  const excluded = exclude.map(plain).map((glob) => (glob.includes('/') ? glob : `**/${glob}`));
  const isExcluded = picomatch(
    excluded.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  rules.matchesExclude = (file) =>
    [displayPath(file), project.pathOf(file), file.slice(1)].some((path) => isExcluded(path));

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

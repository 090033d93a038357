// What the files that git ignores are: the work of a build step, settings, or otherwise the author's own.

import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import { sourceBehindStub } from '../../../project/compiled-source.js';
import type { Publication } from '../../../project/declared/publication.js';
import { isFile, isModuleFile, isScript, isWithin, readStart } from '../../../project/files.js';
import type { GitRules } from '../../../project/git/git-rules.js';
import type { Project } from '../../../project/project.js';
import { readText } from '../../../project/read-text.js';

const LARGEST_SETTINGS_BYTES = 20_000;
export const NAMED_AS_SETTINGS =
  /(conf(ig)?|settings?|secrets?|credentials?|keys|env|local)\.([cm]?[jt]s|json|ya?ml|toml|ini)$/i;

/** `dist`, `lib-esm` or `src/__generated__`, but not `checkout`. */
const GENERATED_FOLDER = /(?<![a-z])(gen(erated)?|build|dist|out(put)?|libs?)(?![a-z])/;
const SOURCE_ENDINGS = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs', '.jsx', '.coffee'];
const RELATIVE_LOAD = /\b(?:require|import|from)\s*\(?\s*["'](\.[^"']+)/g;

export const isShort = (file: string): boolean =>
  (attempt(() => statSync(file).size) ?? Infinity) <= LARGEST_SETTINGS_BYTES;

export class Checkout {
  private loads: string[] | undefined;
  private isStub: boolean | undefined;

  constructor(
    private readonly project: Project,
    private readonly git: GitRules,
    private readonly publication: Publication,
  ) {}

  /** `dist/` when git ignores it, and it holds the program or is published. */
  isBuildOutput(path: string): boolean {
    if (!this.git.isIgnored(path)) return false;
    const top = this.topIgnoredOf(path);
    const isInIgnoredFolder = top !== path || !isFile(path);
    return isInIgnoredFolder && (this.holdsProgram(top) || this.publication.declares(path));
  }

  /** `dist`, for a program that is started from there. */
  outputFolderOfEntry(): string | undefined {
    return this.isBuildOutput(this.project.entry) ? this.topIgnoredOf(this.project.entry) : undefined;
  }

  /** The ignored folder of the project that holds a module. */
  outputFolderOf(module: string): string | undefined {
    const isInIgnoredFolder = isWithin(module, this.project.folder) && this.git.isIgnored(dirname(module));
    return isInIgnoredFolder && this.git.isCovered(dirname(module)) ? this.topIgnoredOf(dirname(module)) : undefined;
  }

  /** Data in `dist/` that no tracked file is named like. A run has put it there, more likely than a build step. */
  isLeftover(file: string): boolean {
    return !isScript(file) && !this.sourceOfBuilt(file) && this.git.namesakesOf(file).length === 0;
  }

  private topIgnoredOf(path: string): string {
    return this.git.isCovered(dirname(path)) ? this.topIgnoredOf(dirname(path)) : path;
  }

  /** Whether the entry only loads a `dist/` that is not there yet, so that the build takes the sources. */
  get isUncompiled(): boolean {
    const { entry, folder } = this.project;
    this.isStub ??= this.loadedByEntry.some((path) => !isFile(path) && sourceBehindStub(path, entry, folder));
    return this.isStub;
  }

  private get loadedByEntry(): string[] {
    const { entry } = this.project;
    this.loads ??= [...readText(entry, true).matchAll(RELATIVE_LOAD)].map(([, name]) =>
      join(dirname(entry), `${name}`),
    );
    return this.loads;
  }

  /** It has the entry or `main`, or it is the `lib/` that `bin/tool` loads. */
  private holdsProgram(folder: string): boolean {
    const { entry, json } = this.project;
    if (isWithin(entry, folder)) return true;
    const starts =
      typeof json.main === 'string' ? [this.project.fileAt(json.main), ...this.loadedByEntry] : this.loadedByEntry;
    return GENERATED_FOLDER.test(basename(folder)) && starts.some((file) => isWithin(file, folder));
  }

  private isInGeneratedFolder(file: string): boolean {
    const folder = dirname(file);
    return this.git.isIgnored(folder) && GENERATED_FOLDER.test(this.project.pathOf(folder));
  }

  /** `src/config.ts` for `dist/config.js`, and `src/config.json` for its copy there. */
  sourceOfBuilt(file: string): string | undefined {
    if (!this.isBuildOutput(file) && !this.isInGeneratedFolder(file)) return;
    const path = this.project.pathOf(file).replace(/^[^/]*\//, '');
    const names = [path.replace(/\.([cm]?)js$/, '.$1ts'), path];
    const sources = ['src/', ''].flatMap((folder) => names.map((name) => this.project.fileAt(folder + name)));
    return sources.find((each) => !this.git.isIgnored(dirname(each)) && isFile(each));
  }

  /** `config.js` that git ignores. Each machine has its own, so the server's copy is read if there is one. */
  isSettingsScript(file: string): boolean {
    const { git, project } = this;
    if (file === project.entry || !git.isIgnored(file) || !isModuleFile(file)) return false;
    const source = this.sourceOfBuilt(file);
    if (source) return this.isSettingsScript(source);
    return this.isAuthorsOwn(file) && isShort(file) && !this.isInGeneratedFolder(file) && !this.isCompiled(file);
  }

  /** Whether a tool wrote the script, so that no operator could supply it. */
  isCompiled(file: string): boolean {
    const hasSource = file.endsWith('js') && [`${file}.map`, file.replace(/js$/, 'ts')].some(isFile);
    if (hasSource || this.isBuiltFromSource(file) || (this.git.isIgnored(file) && this.isCompiledInPlace()))
      return true;
    return /generated|do not edit|__esModule/i.test(`${readStart(file, 300)}`);
  }

  /** In the output of some build step: the project's, a generator's or a linked package's. */
  isInAnyOutput(file: string): boolean {
    const isInLinkedOutput =
      !isWithin(file, this.project.folder) && GENERATED_FOLDER.test(this.project.pathOf(dirname(file)));
    return (
      this.isBuildOutput(file) || this.isInGeneratedFolder(file) || (isInLinkedOutput && !this.git.isTracked(file))
    );
  }

  /** A `dist/config.js` that no tracked source is named like was put there by hand. */
  private isBuiltFromSource(file: string): boolean {
    const { git } = this;
    if (!this.isInAnyOutput(file)) return false;
    const hasNamesake = SOURCE_ENDINGS.some((ending) => git.namesakesOf(file.replace(/\.\w+$/, ending)).length > 0);
    return hasNamesake || !git.hasRepository || !!this.sourceOfBuilt(file);
  }

  /** `*.js` in .gitignore, where an ignored script is no sign of settings. */
  private isCompiledInPlace(): boolean {
    return this.git.isIgnored(this.project.entry) && !this.isBuildOutput(this.project.entry);
  }

  /** Whether a clone lacks it, even after the project's build step. */
  isAuthorsOwn(path: string): boolean {
    return this.git.isIgnored(path) && !this.isBuildOutput(path) && !this.publication.declares(path);
  }
}

// Which files are secrets. A name or a private key says so. Otherwise, what was never committed is searched: data for
// any credential, and code for well-known tokens alone, since `credentials: 'include'` is no secret.

import { basename } from 'node:path';
import type { Publication } from '../../../project/declared/publication.js';
import { isFile, isInstalled, isModuleFile } from '../../../project/files.js';
import type { GitRules } from '../../../project/git/git-rules.js';
import type { PackageJson } from '../../../project/package-json.js';
import type { Project } from '../../../project/project.js';
import { Excerpt, hasSecretName, isSample } from '../../../project/secrets.js';
import { isSettingsData } from '../../../project/settings-text.js';
import { type Checkout, isShort, NAMED_AS_SETTINGS } from './checkout.js';

const PART_OF_PROGRAM = /\.(html?|css|svg|wasm|node|map|tsbuildinfo|d\.[cm]?ts)$/;
/** Their keys are the names of packages, such as `jsonwebtoken`. */
const MANIFEST = /^(package(-lock)?|[jt]sconfig)\.json$/;
const SETTING_IN_SCRIPT = /\S+=\S+|\S+:\/\/\S+|\bBearer \S+/g;
const VARIABLES = /^\.(env[\w.-]*|npmrc|yarnrc[\w.]*)$/;

export class SecretRules {
  private readonly answers = new Map<string, boolean>();

  constructor(
    private readonly project: Project,
    private readonly git: GitRules,
    private readonly checkout: Checkout,
    private readonly publication: Publication,
  ) {}

  /** What is compiled or copied from a secret is one too, and so is its source map. */
  isSecret(file: string): boolean {
    if (!this.answers.has(file)) {
      const source = file.endsWith('.map') ? file.slice(0, -'.map'.length) : this.checkout.sourceOfBuilt(file);
      const real = this.git.realOf(file);
      const holdsOne =
        (real !== file && !isInstalled(real) && this.isSecret(real)) ||
        this.isProtectedByFilter(file) ||
        (isModuleFile(file) ? this.isSecretScript(file) : this.isSecretData(file));
      this.answers.set(file, holdsOne || (!!source && isFile(source) && this.isSecret(source)));
    }
    return !!this.answers.get(file);
  }

  /** A `.env` or `.npmrc` with `PORT=3000` or encrypted values, just as every clone has it. */
  isHarmlessVariables(file: string): boolean {
    if (!VARIABLES.test(basename(file)) || file.endsWith('.keys')) return false;
    const excerpt = new Excerpt(file);
    if (excerpt.holdsCredential() || excerpt.holdsOpaqueValue() || excerpt.holdsPrivateKey()) return false;
    const committed = this.git.committedTextOf(file);
    return committed !== undefined && excerpt.without(committed).isEmpty;
  }

  /** The entry and its package.json must go in, whatever they hold. */
  holdsNewToken(excerpt: Excerpt): boolean {
    return excerpt.tokens().some((token) => !this.git.isCommittedNear(excerpt.file, token));
  }

  /** git-crypt encrypts a whole file on its way into git, and SOPS each value. */
  private isProtectedByFilter(file: string): boolean {
    const held = this.git.transformedTextOf(file);
    if (held === undefined) return false;
    const excerpt = new Excerpt(file);
    const hidden = excerpt.without(held);
    const sharesNoLine = excerpt.without('').isSameAs(hidden);
    return !hidden.isEmpty && (sharesNoLine || hidden.holdsCredential() || hidden.holdsOpaqueValue());
  }

  private isSecretData(file: string): boolean {
    const { git } = this;
    const path = this.project.pathOf(file);
    // An ignored `.env.example` is the author's own copy.
    const isSharedSample = isSample(path) && (!git.isIgnored(file) || this.publication.declares(file));
    if (hasSecretName(path) && !isSharedSample) return !this.isHarmlessVariables(file);
    if (MANIFEST.test(basename(file))) return false;
    const excerpt = new Excerpt(file);
    if (excerpt.holdsPrivateKey()) return true;
    // With no repository, nothing tells the author's notes from the project's, so only settings count as data.
    const isData = git.hasRepository || git.isIgnored(file) ? !PART_OF_PROGRAM.test(file) : isSettingsData(file);
    if (!isData) return this.holdsNewToken(excerpt);
    const isOwnSettings = NAMED_AS_SETTINGS.test(path) && this.checkout.isAuthorsOwn(file);
    return this.holdsNewCredential(excerpt) || (isOwnSettings && excerpt.holdsOpaqueValue());
  }

  /** A short script of settings, such as module.exports = { password: '…' }, is searched as data is. */
  private isSecretScript(file: string): boolean {
    const { checkout, git } = this;
    const excerpt = new Excerpt(file);
    if (checkout.isSettingsScript(file)) {
      const hasSecretValue = excerpt.holdsPrivateKey() || excerpt.holdsCredential() || excerpt.holdsOpaqueValue();
      return hasSecretValue || hasSecretName(this.project.pathOf(file));
    }
    if (this.holdsNewToken(excerpt)) return true;
    if (!isShort(file)) return false;
    const mayBeSettings = NAMED_AS_SETTINGS.test(file) && (git.hasRepository || git.isIgnored(file));
    const hasSign = excerpt.holdsPrivateKey() || (mayBeSettings && this.holdsNewCredential(excerpt));
    return hasSign && !checkout.isCompiled(file);
  }

  /** In the lines that the last commit lacks. A copy in `dist/` may have them from a file of the same name. */
  private holdsNewCredential(excerpt: Excerpt): boolean {
    if (!excerpt.holdsCredential()) return false;
    const { git } = this;
    const { file } = excerpt;
    const originals = this.checkout.isInAnyOutput(file) ? git.namesakesOf(file) : [file];
    return excerpt.without(originals.map((each) => git.committedTextOf(each) ?? '').join('\n')).holdsCredential();
  }
}

/** `NAME=value`. A small number is none, as in `MAX_TOKENS=4000`. */
export function isSecretSetting(setting: string): boolean {
  const excerpt = new Excerpt('', `${setting}\n`);
  const hasSign = excerpt.holdsCredential() || excerpt.holdsOpaqueValue() || /^(\w+_)?KEY=[^$]/.test(setting);
  return hasSign && !/=["']?\d{0,5}["']?$/.test(setting);
}

/** `API_KEY=… node job.js` in a script. The package.json must go in, so it goes in without that script. */
export function withoutSecretScripts(json: PackageJson): PackageJson | undefined {
  const holdsSecret = (script: unknown): boolean => !!`${script}`.match(SETTING_IN_SCRIPT)?.some(isSecretSetting);
  const scripts = Object.entries(json.scripts ?? {});
  const kept = scripts.filter(([, script]) => !holdsSecret(script));
  return kept.length < scripts.length ? { ...json, scripts: Object.fromEntries(kept) } : undefined;
}

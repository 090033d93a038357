// Which files are secrets, by their name, their text and what git knows of them.

import { isModuleFile } from '../../project/files.js';
import type { GitRules } from '../../project/git-rules.js';
import type { Project } from '../../project/project.js';
import { Excerpt, hasSecretName, isSample } from '../../project/secrets.js';
import { type Checkout, isShort, NAMED_AS_SETTINGS } from './checkout.js';

export class SecretRules {
  private readonly answers = new Map<string, boolean>();

  constructor(
    private readonly project: Project,
    private readonly git: GitRules,
    private readonly checkout: Checkout,
  ) {}

  isSecret(file: string): boolean {
    if (!this.answers.has(file)) {
      const source = this.checkout.sourceOfBuilt(file);
      const holdsOne = isModuleFile(file) ? this.isSecretScript(file) : this.isSecretData(file);
      this.answers.set(file, holdsOne || (!!source && this.isSecret(source)));
    }
    return !!this.answers.get(file);
  }

  /** `.env`, a private key, or a `config.json` with a password that was never committed. */
  private isSecretData(file: string): boolean {
    const { git } = this;
    const excerpt = new Excerpt(file);
    if (excerpt.holdsPrivateKey()) return true;
    const path = this.project.pathOf(file);
    if (hasSecretName(path) && !isSample(path)) return !this.isHarmlessTemplate(excerpt);
    if (isSample(path) && hasSecretName(path)) {
      const isShared = git.isPublished(file) || git.isTracked(file);
      return !isShared && (git.isIgnored(file) || excerpt.holdsWellKnownToken());
    }
    if (git.isIgnored(file)) {
      const hasSecretValue = excerpt.holdsCredential() || (NAMED_AS_SETTINGS.test(path) && excerpt.holdsOpaqueValue());
      return hasSecretValue && !this.checkout.isBuildOutput(file);
    }
    return this.hasUncommittedCredential(excerpt);
  }

  /** A scaffolder's `templates/app/.env` with `PORT=3000`, which every clone has. */
  private isHarmlessTemplate(excerpt: Excerpt): boolean {
    const { git, project } = this;
    const { file } = excerpt;
    const isTemplate = project.isCommand && /\/\.(env[\w.]*|npmrc|yarnrc[\w.]*)$/.test(project.pathOf(file));
    const isAsCommitted = (): boolean => !!git.isTracked(file) && git.uncommittedLinesOf(file) === '';
    return isTemplate && !excerpt.holdsCredential() && !excerpt.holdsOpaqueValue() && isAsCommitted();
  }

  /** module.exports = { password: '…' }. Only a short file can be put back by an operator. */
  private isSecretScript(file: string): boolean {
    const { git, project } = this;
    if (!isShort(file) || this.checkout.isBuildOutput(file)) return false;
    const excerpt = new Excerpt(file);
    if (this.checkout.isSettingsScript(file)) {
      const hasSecretValue = excerpt.holdsPrivateKey() || excerpt.holdsCredential() || excerpt.holdsOpaqueValue();
      return hasSecretValue || hasSecretName(project.pathOf(file));
    }
    // Any other source that is not committed yet is more likely new code.
    const hasToken = git.isIgnored(file)
      ? !this.checkout.isCompiledInPlace() && excerpt.holdsWellKnownToken()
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

// Development packages: those that are installed here, and that an install of the project would lack.
import { dirname } from 'node:path';
import type { Load } from '../../analysis/scan.js';
import { isCode, type SourceModule, withOwnUses } from '../../analysis/source-module.js';
import { ancestors, isOptionalPeer } from '../../project/package-json.js';
import { productionPackages } from '../../project/production-packages.js';
import type { Package, Project } from '../../project/project.js';
import type { FileRules } from '../own/file-rules.js';

export class Development {
  /** A published command does without those that it merely tries, as its install does. */
  readonly isWithheld: boolean;
  private readonly declared: Set<string>;
  private production: Set<Package> | undefined;
  private readonly loads = new WeakMap<SourceModule, Promise<Load[]>>();

  constructor(
    private readonly project: Project,
    private readonly rules: FileRules,
  ) {
    this.isWithheld = rules.isPublishedCommand;
    const manifests = ancestors(dirname(project.entry)).flatMap((folder) => project.manifestIn(folder) ?? []);
    this.declared = new Set(manifests.flatMap(({ devDependencies }) => Object.keys(devDependencies ?? {})));
  }

  /** Elsewhere than in a published command, a package that nothing declares may well be needed. */
  has(owner: Package | undefined): boolean {
    if (!owner || !(this.isWithheld || this.declared.has(owner.name))) return false;
    this.production ??= productionPackages(this.project, this.rules.includedPackages);
    // A client that is generated into a dot-folder of node_modules is in no package.json.
    return !this.production.has(owner) && !/\/node_modules\/\.[^/]+(\/[^/]+)?$/.test(owner.folder);
  }

  /** Whether the module is ready to do without what it loads. */
  async isOnlyTried(module: SourceModule, { specifier, kind }: Load, { name }: Package): Promise<boolean> {
    if (module.owner && isOptionalPeer(module.owner.json, name)) return true;
    if (kind === 'import' || !isCode(module)) return false;
    if (!this.loads.has(module))
      this.loads.set(
        module,
        (module.uses ? Promise.resolve(module) : withOwnUses(module)).then(({ loads }) => loads),
      );
    const load = (await this.loads.get(module))?.find((each) => each.specifier === specifier && each.kind === kind);
    return !!load?.isOptional || (!!module.owner && !!load?.isConditional);
  }
}

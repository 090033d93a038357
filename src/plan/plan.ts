import type { Location } from '../analysis/syntax/evaluate.js';
import type { FileRules } from '../project/file-rules.js';
import type { Package, Project } from '../project/project.js';
import type { CarriedPackage } from './carried-package.js';
import type { BundleOptions } from './types.js';

/**
 * What the build has learnt so far. It only grows, and only between passes, so the order in which esbuild loads
 * files cannot change the output. The build is done when a pass adds nothing.
 */
export class Plan {
  readonly carried = new Map<Package, CarriedPackage>();
  /** Specifiers that resolve to nothing, and are left to fail at run time. */
  readonly absent = new Set<string>();
  readonly written = new Map<string, string>();
  readonly exported = new Map<string, Location>();
  /** Imports that turned out to be types, each as its file, a NUL and its name. */
  readonly typeImports = new Set<string>();
  /** `require-esm`: carried ES modules load by `require`. `side-effects`: no import is dropped as unused. */
  readonly quirks = new Set<'require-esm' | 'side-effects'>();

  constructor(
    readonly options: BundleOptions,
    readonly project: Project,
    readonly rules: FileRules,
  ) {}

  /** Changes when the user's own files must be read again. */
  get ownKnowledge(): number {
    return this.written.size + this.exported.size + this.typeImports.size;
  }

  get knowledge(): number {
    return this.ownKnowledge + this.carried.size + this.absent.size + this.quirks.size;
  }

  isExternal(specifier: string): boolean {
    return (this.options.external ?? []).some((name) =>
      name.endsWith('*') ? specifier.startsWith(name.slice(0, -1)) : `${specifier}/`.startsWith(`${name}/`),
    );
  }
}

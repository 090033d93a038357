import { existsSync, realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { resolveExports, resolveImports } from 'resolve-pkg-maps';
import { attempt } from '../contract/attempt.js';
import { sourceBehindStub, sourceOfCompiled } from './compiled-source.js';
import { isFile, isInstalled, needsCompiling } from './files.js';
import { ancestors } from './package-json.js';
import { type FoundPackage, type Project, packageNameOf } from './project.js';
import type { Tsconfigs } from './tsconfig.js';

/** Which half of a dual package a load takes. */
export type Half = 'import' | 'require';

export interface Resolution {
  /** A real path, or `node:` and a built-in's name. */
  file: string;
  /** The package that a bare name led to. */
  found?: FoundPackage;
  /** Node alone would not find it: it takes a rule of TypeScript's, or the package's other half. */
  needsHelp?: boolean;
}

const NODE_ENDINGS = ['.js', '.json', '.node'];
const TYPESCRIPT_ENDINGS = ['.ts', '.tsx', '.jsx'];
const RARE_ENDINGS = ['.mjs', '.cjs', '.mts', '.cts'];

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);
export const isNodes = (specifier: string): boolean => specifier.startsWith('node:') || isBuiltin(specifier);

/** Deno's `npm:name@1/part` is the installed `name/part`. */
export const withoutNpmPrefix = (specifier: string): string =>
  specifier.replace(/^npm:\/?((?:@[^/]+\/)?[^@/]+)(@[^/]*)?/, '$1');

/** The TypeScript sources that a name ending in `.js` may stand for. */
const sourcesOf = (path: string): string[] =>
  /\.[cm]?jsx?$/.test(path) ? [path.replace(/js(x?)$/, 'ts$1'), path.replace(/\.js$/, '.tsx')] : [];

/** Resolves as Node does and then, where that finds nothing, as tsx does. */
export class Resolver {
  private readonly known = new Map<string, Resolution | undefined>();
  private customConditions: string[] | undefined;

  constructor(
    private readonly project: Project,
    private readonly tsconfigs: Tsconfigs,
    private readonly conditions: string[],
  ) {}

  resolve(specifier: string, importer: string, half: Half): Resolution | undefined {
    if (isNodes(specifier)) return { file: specifier.startsWith('node:') ? specifier : `node:${specifier}` };
    const key = [half, needsCompiling(importer), dirname(importer), specifier].join('\0');
    if (!this.known.has(key)) this.known.set(key, this.search(specifier, importer, half));
    return this.known.get(key);
  }

  /** The file that a path stands for, which may lack its ending or name a folder. */
  fileAt(path: string, prefersTypeScript = false): string | undefined {
    const endings = prefersTypeScript
      ? [...TYPESCRIPT_ENDINGS, ...NODE_ENDINGS, ...RARE_ENDINGS]
      : [...NODE_ENDINGS, ...TYPESCRIPT_ENDINGS, ...RARE_ENDINGS];
    const asFile = (base: string): string[] => {
      const exact = prefersTypeScript ? [...sourcesOf(base), base] : [base, ...sourcesOf(base)];
      return [...exact, ...endings.map((ending) => base + ending)];
    };
    const asIndex = (folder: string): string[] => endings.map((ending) => join(folder, `index${ending}`));
    const direct = path.endsWith('/') ? undefined : asFile(path).find(isFile);
    if (direct) return direct;
    const main = this.project.manifestIn(path.replace(/(?<=.)\/$/, ''))?.main;
    const viaMain = main && typeof main === 'string' ? [...asFile(join(path, main)), ...asIndex(join(path, main))] : [];
    return [...viaMain, ...asIndex(path)].find(isFile);
  }

  private search(specifier: string, importer: string, half: Half): Resolution | undefined {
    if (isRelative(specifier)) {
      const atName = (name: string) =>
        this.atPath(join(dirname(importer), name.replace(/(^|\/)\.\.?$/, '$&/')), importer, half);
      const asWritten = atName(specifier);
      if (asWritten) return asWritten;
      const asUrl =
        half === 'import' && atName(attempt(() => decodeURIComponent(specifier.replace(/[?#].*/, ''))) ?? specifier);
      return asUrl || this.behindStub(join(dirname(importer), specifier), importer);
    }
    if (specifier !== withoutNpmPrefix(specifier)) {
      const installed = this.resolve(withoutNpmPrefix(specifier), importer, half);
      return installed && { ...installed, needsHelp: true };
    }
    const alias = this.byTsconfig(specifier, importer);
    const byNode = this.byCustomConditions(specifier, importer, half, this.byName(specifier, importer, half));
    // tsconfig is for TypeScript. To JavaScript, which Node runs, it is a last resort.
    const usual = needsCompiling(importer) ? (alias ?? byNode) : (byNode ?? alias);
    if (usual) return usual;
    const otherHalf = this.byName(specifier, importer, half === 'import' ? 'require' : 'import');
    return otherHalf
      ? { ...otherHalf, needsHelp: true }
      : (this.fromSource(specifier, importer, half) ?? this.byNode(specifier, importer));
  }

  /** Node has the last word, as on `node_modules/name.js`. NODE_PATH and the global folders are not the project's. */
  private byNode(specifier: string, importer: string): Resolution | undefined {
    const [first = ''] = specifier.split('/');
    const isThere = (folder: string): boolean =>
      ['', ...NODE_ENDINGS].some((ending) => existsSync(join(folder, 'node_modules', first + ending)));
    const isUnknown = !this.project.find(specifier, dirname(importer)) && /^[^@#/]/.test(first);
    const file =
      isUnknown &&
      ancestors(dirname(importer)).some(isThere) &&
      attempt(() => createRequire(importer).resolve(specifier));
    return file ? { file, needsHelp: true } : undefined;
  }

  /** The entry's tsconfig speaks for the whole program, so that each package has one copy. Node knows nothing of it. */
  private byCustomConditions(
    specifier: string,
    importer: string,
    half: Half,
    plain: Resolution | undefined,
  ): Resolution | undefined {
    const { entry } = this.project;
    this.customConditions ??=
      (needsCompiling(entry) && this.tsconfigs.of(entry)?.compilerOptions.customConditions) || [];
    const custom = this.customConditions.length > 0 && this.byName(specifier, importer, half, this.customConditions);
    return custom && custom.file !== plain?.file && !/\.d\.[cm]?ts$/.test(custom.file)
      ? { ...custom, needsHelp: true }
      : plain;
  }

  private behindStub(path: string, importer: string): Resolution | undefined {
    const folder = isInstalled(importer) ? undefined : this.project.nearestManifest(importer);
    const source = folder && sourceBehindStub(path, importer, folder);
    return source ? { file: realpathSync.native(source), needsHelp: true } : undefined;
  }

  /** A workspace's package that is linked, and has not been compiled. */
  private fromSource(specifier: string, importer: string, half: Half): Resolution | undefined {
    const found = this.project.find(specifier, dirname(importer));
    if (!found?.package.isLinked) return;
    const { folder, json } = found.package;
    const target = this.targetIn(folder, specifier, this.conditionsFor(half));
    const compiled = target && join(folder, target === './' ? (json.main ?? 'index.js') : target);
    const source = compiled && sourceOfCompiled(compiled, folder);
    const file = this.byTsconfig(specifier, this.project.entry)?.file ?? (source && realpathSync.native(source));
    return file ? { file, found, needsHelp: true } : undefined;
  }

  private conditionsFor(half: Half): string[] {
    return ['node', half, 'module-sync', 'node-addons', ...this.conditions];
  }

  /** What the package in `folder` gives for the name, from that folder. */
  private targetIn(folder: string, specifier: string, conditions: string[]): string | undefined {
    const subpath = specifier.slice(packageNameOf(specifier).length + 1);
    // Node takes a name that begins with a dot for a plain path in node_modules.
    const map = specifier.startsWith('.') ? undefined : this.project.manifestIn(folder)?.exports;
    return map ? attempt(() => resolveExports(map, subpath, conditions))?.[0] : subpath || './';
  }

  private atPath(path: string, importer: string, half: Half): Resolution | undefined {
    const file = this.fileAt(path, needsCompiling(importer) && !path.includes('/node_modules/'));
    if (!file) return;
    const isByNodesRules = file === path || (half === 'require' && NODE_ENDINGS.some((end) => file.endsWith(end)));
    return { file: realpathSync.native(file), needsHelp: !isByNodesRules };
  }

  private byTsconfig(specifier: string, importer: string): Resolution | undefined {
    const paths = this.tsconfigs.of(importer)?.aliasesOf(specifier) ?? [];
    const file = paths.map((path) => this.fileAt(path, true)).find((each) => each && !each.endsWith('.d.ts'));
    return file ? { file: realpathSync.native(file), needsHelp: true } : undefined;
  }

  private byName(specifier: string, importer: string, half: Half, custom: string[] = []): Resolution | undefined {
    const { project } = this;
    const conditions = [...this.conditionsFor(half), ...custom];
    const scope = project.nearestManifest(importer) ?? project.folder;
    const { name, exports, imports } = project.manifestIn(scope) ?? {};
    if (specifier.startsWith('#')) {
      const [target] = attempt(() => resolveImports(imports ?? {}, specifier, conditions)) ?? [];
      if (!target || isRelative(target)) return target ? this.atPath(join(scope, target), importer, half) : undefined;
      return this.resolve(target, join(scope, 'package.json'), half);
    }

    const isSelf = !!exports && name === packageNameOf(specifier);
    const found = isSelf ? undefined : project.find(specifier, dirname(importer));
    const folder = isSelf ? scope : found?.package.folder;
    if (!folder) return;
    const target = this.targetIn(folder, specifier, conditions);
    const resolution = target ? this.atPath(join(folder, target), importer, half) : undefined;
    // For a package's main file, `import` tries endings as `require` does.
    return (
      resolution && { ...resolution, found, needsHelp: resolution.needsHelp && specifier !== packageNameOf(specifier) }
    );
  }
}

import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { isFolder, isInstalled, isWithin } from './files.js';
import { ancestors, commandsOf, type PackageJson, readPackageJson } from './package-json.js';

export interface Package {
  /** A real path. */
  folder: string;
  name: string;
  json: PackageJson;
  /** It lies outside any node_modules, as a workspace does, so it may hold secrets. */
  isLinked: boolean;
}

/** A package as Node finds it: `link` is its place in some node_modules, which may be a symbolic link. */
export interface FoundPackage {
  package: Package;
  link: string;
}

/** What named the program: package.json's `bin`, a script or flags that act like one, or the user. */
export type Origin = 'bin' | 'script' | 'entry';

const INSTALLED = /^.*\/node_modules\/(@[^/]+\/)?[^/]+(?=\/)/;

/** `a/../b`, `a//b`, `a/` */
const NOT_NORMAL = /\/\.{0,2}(\/|$)/;

/** A generated `.prisma/client` has two parts, as a scoped name does. */
export const packageNameOf = (specifier: string): string =>
  specifier.split('/', /^(@|\.\w)/.test(specifier) ? 2 : 1).join('/');

export const titleOf = ({ name, json }: Package): string => [name, json.version].filter(Boolean).join('@');

/** The user's project and the packages around it. Remembers what it reads, so it serves one build. */
export class Project {
  /** The nearest folder above the entry with a package.json. For an installed entry, the one that installed it. */
  readonly folder: string;
  /** A command works among its user's files. Any other program is a job, and has a folder of its own. */
  readonly isCommand: boolean;
  private readonly manifests = new Map<string, PackageJson | undefined>();
  private readonly above = new Map<string, string[]>();
  private readonly links = new Map<string, string | undefined>();
  private readonly packages = new Map<string, Package>();

  /** `folder` is that of a script's package. */
  constructor(
    readonly entry: string,
    readonly origin: Origin = 'entry',
    folder?: string,
  ) {
    const installedAt = entry.indexOf('/node_modules/');
    const installer = installedAt >= 0 ? entry.slice(0, installedAt) || '/' : undefined;
    this.folder = folder ?? installer ?? this.nearestManifest(entry) ?? dirname(entry);
    const owner = origin === 'script' ? undefined : this.nearestManifest(entry, (json) => json.name || json.bin);
    const json = (owner && this.manifestIn(owner)) || {};
    this.isCommand = origin === 'bin' || !!json.bin || (!!owner && commandsOf(json, owner).length > 0);
  }

  /** The folder that the executable's stands for. */
  get entryFolder(): string {
    return isInstalled(this.entry) ? this.folder : dirname(this.entry);
  }

  get json(): PackageJson {
    return this.manifestIn(this.folder) ?? {};
  }

  pathOf(file: string): string {
    // `relative` is slow enough to show in a build of thousands of files.
    const rest = file.startsWith(`${this.folder}/`) ? file.slice(this.folder.length) : '/';
    return NOT_NORMAL.test(rest) ? relative(this.folder, file) : rest.slice(1);
  }

  fileAt(path: string): string {
    return resolve(this.folder, path);
  }

  manifestIn(folder: string): PackageJson | undefined {
    if (!this.manifests.has(folder)) {
      const read = () => readPackageJson(folder);
      // Packages ship broken ones as test data.
      this.manifests.set(folder, isInstalled(folder) ? attempt(read) : read());
    }
    return this.manifests.get(folder);
  }

  /** The folder of the nearest package.json above `file` that passes the test. */
  nearestManifest(file: string, isWanted: (json: PackageJson) => unknown = Boolean): string | undefined {
    for (const folder of this.foldersAbove(file)) {
      const json = this.manifestIn(folder);
      if (json && isWanted(json)) return folder;
    }
  }

  nearestJson(file: string, isWanted?: (json: PackageJson) => unknown): PackageJson {
    const folder = this.nearestManifest(file, isWanted);
    return (folder && this.manifestIn(folder)) || {};
  }

  /** The package that a file belongs to, or nothing if it is the user's own. */
  packageOf(file: string): Package | undefined {
    const installed = INSTALLED.exec(file)?.[0];
    if (installed) return this.packageAt(this.rootIn(installed, file));
    const folder = this.nearestManifest(file, (json) => json.name);
    if (!folder || isWithin(this.entry, folder)) return;
    const linked = this.packageAt(folder);
    return !isWithin(folder, this.folder) || this.find(linked.name, this.folder)?.package === linked
      ? linked
      : undefined;
  }

  /** Finds the package that a bare specifier names, as Node would from `from`. */
  find(specifier: string, from: string): FoundPackage | undefined {
    if (!/^((@|\.\w)[\w.-]*\/)?[\w$~][\w.$~-]*(\/|$)/.test(specifier)) return;
    for (const folder of ancestors(from)) {
      const link = join(folder, 'node_modules', packageNameOf(specifier));
      if (!this.links.has(link)) this.links.set(link, isFolder(link) ? realpathSync.native(link) : undefined);
      const real = this.links.get(link);
      if (real) return { package: this.packageAt(real), link };
    }
  }

  /** A dot-folder is no package, and holds some: `.prisma/client`, or Yarn's `.store/name-npm-1.0.0/package`. */
  private rootIn(installed: string, file: string): string {
    if (!basename(installed).startsWith('.')) return installed;
    const inner = this.foldersAbove(file).filter((folder) => folder !== installed);
    return inner.findLast((folder) => this.manifestIn(folder)) ?? inner.at(-1) ?? installed;
  }

  /** Up to the nearest node_modules. */
  private foldersAbove(file: string): string[] {
    const first = dirname(file);
    const known = this.above.get(first);
    if (known) return known;
    const all = ancestors(first);
    const end = all.findIndex((folder) => basename(folder) === 'node_modules');
    const folders = end < 0 ? all : all.slice(0, end);
    this.above.set(first, folders);
    return folders;
  }

  private packageAt(folder: string): Package {
    const json = this.manifestIn(folder) ?? {};
    const isLinked = !isInstalled(folder);
    const known = this.packages.get(folder) ?? { folder, json, isLinked, name: `${json.name ?? basename(folder)}` };
    this.packages.set(folder, known);
    return known;
  }
}

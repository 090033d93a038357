import { join } from 'node:path';
import type { Warning } from '../../options/polyglot-error.js';
import { isFolder, isInstalled, listFiles } from '../../project/files.js';
import { fetchPackage } from '../../project/native/fetch-package.js';
import { type LockFile, openLockFiles } from '../../project/native/locks/lock-file.js';
import { followAlias, isVersion, type Locked } from '../../project/native/locks/locked.js';
import { type PackageJson, readPackageJson } from '../../project/package-json.js';
import { type Package, type Project, titleOf } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import type { Context } from '../context.js';
import { constraintsOf, isConstrained, platformVariantsOf, suits } from './variants.js';

/** A package that is not installed. Its `folder` is where it would be. */
export interface FetchedPackage extends Package {
  neededBy: Package;
  /** Where its files really are. */
  source: string;
  files: string[];
}

/** Beside the package that needs it, as npm would put it, unless another version lies there. */
function placeFor(name: string, neededBy: Package, isTaken: (folder: string) => boolean): string {
  const beside = isInstalled(neededBy.folder) && neededBy.folder.replace(/(.*\/node_modules)\/.*/, `$1/${name}`);
  return beside && !isTaken(beside) ? beside : join(neededBy.folder, 'node_modules', name);
}

/** A wrapper's packages for each platform are released together, so the one that is installed tells the version. */
function versionOfSibling(project: Project, owner: Package, name: string, range: string): string | undefined {
  const { optionalDependencies = {} } = owner.json;
  const variants = platformVariantsOf(owner.json);
  const siblings = variants.includes(name) ? variants.filter((each) => optionalDependencies[each] === range) : [];
  return siblings.map((each) => project.find(each, owner.folder)?.package.json.version).find(Boolean);
}

/** The first lock file that agrees with what is installed decides. `stale` is one that does not, if none does. */
async function findLocked(
  project: Project,
  lockFiles: LockFile[],
  owner: Package,
  name: string,
  range: string,
): Promise<{ locked: Locked; stale?: string }> {
  const { default: satisfies } = await import('semver/functions/satisfies.js');
  const { default: validRange } = await import('semver/ranges/valid.js');
  const sibling = versionOfSibling(project, owner, name, range);
  const wanted = sibling ?? followAlias(name, range).version;
  let stale: string | undefined;
  for (const { path, lookUp } of lockFiles) {
    const locked = lookUp(owner, name, range);
    const version = `${locked?.version}`;
    const fits = !isVersion(version) || !validRange(wanted) || satisfies(version, wanted, { includePrerelease: true });
    if (locked && fits) return { locked };
    if (locked) stale ??= path;
  }
  return { locked: { version: sibling }, stale };
}

/** Fetches the optional dependencies of real packages that are for the named platforms, and so not installed here. */
export async function fetchVariants(
  { project, options, isExternal }: Context,
  packages: Package[],
): Promise<{ fetched: FetchedPackage[]; warnings: Warning[] }> {
  const platforms = options.platform ?? [];
  const lockFiles = platforms.length > 0 ? openLockFiles(project.folder) : [];
  const warnings = new Map<Package, Warning>();
  const fetched = new Map<string, FetchedPackage>();
  const queue = platforms.length > 0 ? [...packages] : [];

  async function fetchOne(
    owner: Package,
    name: string,
    range: string,
  ): Promise<{ json: PackageJson; source: string }[]> {
    const declared = followAlias(name, range);
    const { locked, stale } = await findLocked(project, lockFiles, owner, name, range);
    const realName = locked.name ?? declared.name;
    const isVariant = isConstrained(locked) || platformVariantsOf(owner.json).includes(name);
    const known = constraintsOf(name, { ...locked, name: realName });
    if (!isVariant || !platforms.some((platform) => suits(known, platform))) return [];
    const wanted = { spec: `${realName}@${locked.version ?? declared.version}`, integrity: locked.integrity };
    if (stale) {
      warnings.set(owner, {
        message: `${displayPath(stale)} does not match the installed ${titleOf(owner)}, so ${wanted.spec} was fetched and no hash was checked. Install again to bring the lock file up to date.`,
      });
    }
    const source = await fetchPackage(wanted, project.folder, options.openCache());
    const json = readPackageJson(source) ?? {};
    return platforms.some((platform) => suits(json, platform)) ? [{ json, source }] : [];
  }

  for (const owner of queue) {
    const missing = Object.entries(owner.json.optionalDependencies ?? {}).filter(
      ([name]) => !isExternal(name) && !project.find(name, owner.folder),
    );
    const results = await Promise.all(
      missing.map(async ([name, range]) => (await fetchOne(owner, name, range)).map((each) => ({ ...each, name }))),
    );
    for (const { name, json, source } of results.flat()) {
      const folder = placeFor(
        name,
        owner,
        (place) => isFolder(place) || (fetched.get(place)?.source ?? source) !== source,
      );
      if (fetched.has(folder)) continue;
      const variant = { name, json, source, folder, isLinked: false, neededBy: owner, files: listFiles(source) };
      fetched.set(folder, variant);
      queue.push(variant);
    }
  }
  return { fetched: [...fetched.values()], warnings: [...warnings.values()] };
}

import { join } from 'node:path';
import { isFolder, isInstalled, listFiles } from '../../project/files.js';
import { fetchPackage } from '../../project/native/fetch-package.js';
import { openLockFile } from '../../project/native/locks/lock-file.js';
import { followAlias } from '../../project/native/locks/locked.js';
import { type PackageJson, readPackageJson } from '../../project/package-json.js';
import type { Package } from '../../project/project.js';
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

/** Fetches the optional dependencies of real packages that are for the named platforms, and so not installed here. */
export async function fetchVariants(
  { project, options, isExternal }: Context,
  packages: Package[],
): Promise<FetchedPackage[]> {
  const platforms = options.platform ?? [];
  const lookUp = platforms.length > 0 ? openLockFile(project.folder) : undefined;
  const fetched = new Map<string, FetchedPackage>();
  const queue = lookUp ? [...packages] : [];

  async function fetchOne(
    owner: Package,
    name: string,
    range: string,
  ): Promise<{ json: PackageJson; source: string }[]> {
    const declared = followAlias(name, range);
    const locked = lookUp?.(owner, name, range) ?? {};
    const realName = locked.name ?? declared.name;
    const isVariant = isConstrained(locked) || platformVariantsOf(owner.json).includes(name);
    const known = constraintsOf(name, { ...locked, name: realName });
    if (!isVariant || !platforms.some((platform) => suits(known, platform))) return [];
    const wanted = { spec: `${realName}@${locked.version ?? declared.version}`, integrity: locked.integrity };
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
  return [...fetched.values()];
}

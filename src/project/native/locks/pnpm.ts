import { relative } from 'node:path';
import type { Package } from '../../project.js';
import { followAlias, isVersion, type Locked, type LockReader, splitSpec } from './locked.js';
import { parseYaml } from './parse-yaml.js';

interface Entry extends Locked {
  resolution?: { integrity?: string };
  optionalDependencies?: Record<string, string>;
}

interface PnpmLock {
  importers: Record<string, { optionalDependencies?: Record<string, { version: string }> }>;
  packages: Record<string, Entry>;
  /** Version 9 keeps the dependencies of packages here, and version 6 in `packages`. */
  snapshots: Record<string, Entry>;
}

/** Without version 6's slash, and without the peers: `/tool@1.2.3(react@18.0.0)` is `tool@1.2.3`. */
const plainSpec = (key: string): string => key.replace(/^\/|\(.*/g, '');

const bySpec = (entries: Record<string, Entry>): Map<string, Entry> =>
  new Map(Object.entries(entries).map(([key, entry]) => [plainSpec(key), entry]));

/** pnpm lists with each package and workspace the versions that its dependencies got. */
export const readPnpmLock: LockReader = (text, folder) => {
  const lock = parseYaml<PnpmLock>(text);
  const packages = bySpec(lock.packages ?? {});
  const snapshots = lock.snapshots ? bySpec(lock.snapshots) : packages;

  /** A package from git or an archive is listed under its address, and has its version as a field. */
  function specOf({ name, json }: Package): string {
    const isOwner = ([spec, entry]: [string, Entry]): boolean =>
      entry.version === json.version && (entry.name ?? splitSpec(spec).name) === name;
    const usual = `${name}@${json.version}`;
    return packages.has(usual) ? usual : ([...packages].find(isOwner)?.[0] ?? usual);
  }

  return (owner, name, range) => {
    const declared = followAlias(name, range);
    const given =
      lock.importers?.[relative(folder, owner.folder) || '.']?.optionalDependencies?.[name]?.version ??
      snapshots.get(specOf(owner))?.optionalDependencies?.[name];
    // A version alone, or for an alias a name with it.
    const reference = given ? plainSpec(given) : `${declared.name}@${declared.version}`;
    const spec = isVersion(reference) ? `${name}@${reference}` : reference;
    const [entry, locked] = [packages.get(spec), splitSpec(spec)];
    if (!entry || !isVersion(locked.version)) return;
    return { ...entry, ...locked, integrity: entry.resolution?.integrity };
  };
};

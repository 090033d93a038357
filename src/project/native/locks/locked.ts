import type { PackageJson } from '../../package-json.js';
import type { Package } from '../../project.js';

/** What a lock file says of a dependency. `name` is the one in the registry, which an alias hides. */
export interface Locked extends Pick<PackageJson, 'name' | 'version' | 'os' | 'cpu' | 'libc'> {
  integrity?: string;
}

/** Finds the optional dependency that `owner` declares as `name: range`. */
export type LookUp = (owner: Package, name: string, range: string) => Locked | undefined;

/** Parses the text of a lock file that lies in `folder`. */
export type LockReader = (text: string, folder: string) => LookUp;

/** `@scope/tool@1.2.3` as its name and the rest. */
export function splitSpec(spec: string): { name: string; version: string } {
  const at = spec.indexOf('@', 1);
  return at < 0 ? { name: spec, version: '' } : { name: spec.slice(0, at), version: spec.slice(at + 1) };
}

/** What a dependency stands for: `"mac": "npm:tool-darwin@^1"` is tool-darwin at ^1. */
export function followAlias(name: string, range: string): { name: string; version: string } {
  if (!range.startsWith('npm:')) return { name, version: range };
  const target = splitSpec(range.slice('npm:'.length));
  return { name: target.name, version: target.version || '*' };
}

/** In place of a version, a lock file may have an address or a path. */
export const isVersion = (text: string): boolean => /^\d+\.\d+\.\d+/.test(text);

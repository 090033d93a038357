import { isVersion, type Locked, type LockReader, splitSpec } from './locked.js';
import { parseYaml } from './parse-yaml.js';

type Entry = [spec: string, registry?: string, about?: Locked, integrity?: string];

/** Bun lists each package under the names that lead to it: `host/@scope/tool` is the copy inside host. */
export const readBunLock: LockReader = (text) => {
  // It is JSON with trailing commas, which YAML allows.
  const packages = new Map(Object.entries(parseYaml<{ packages: Record<string, Entry> }>(text).packages ?? {}));

  return (owner, name) => {
    const copies = [...packages]
      .map(([key, [spec]]) => ({ key, ...splitSpec(spec) }))
      .filter((copy) => copy.name === owner.name);
    const copy =
      copies.find(({ version }) => version === owner.json.version) ?? copies.find(({ version }) => !isVersion(version));
    const path = copy?.key.match(/(@[^/]+\/)?[^/]+/g) ?? [];
    const nearestFirst = [...path.map((_, up) => [...path.slice(0, path.length - up), name].join('/')), name];
    const [spec = '', , about, integrity] = nearestFirst.map((key) => packages.get(key)).find(Boolean) ?? [];
    const locked = splitSpec(spec);
    return isVersion(locked.version) ? { ...about, ...locked, integrity } : undefined;
  };
};

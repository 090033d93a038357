import { createRequire } from 'node:module';
import { type Locked, type LockReader, splitSpec } from './locked.js';
import { parseYaml } from './parse-yaml.js';

interface Entry {
  version?: string;
  /** `tool@npm:1.2.3` */
  resolution?: string;
  /** `os=linux & cpu=x64` */
  conditions?: string;
}

/** Yarn 1 has a syntax of its own. It lists each package under every `name@range` that led to it. */
const readClassicLock: LockReader = (text) => {
  const { type, object } = createRequire(import.meta.url)('@yarnpkg/lockfile').parse(text);
  if (type === 'conflict') throw new Error('it has a merge conflict');
  return (_, name, range) => object[`${name}@${range}`];
};

function constraintsIn(conditions = ''): Locked {
  const tests = [...conditions.matchAll(/(!?)(\w+)=(\w+)/g)];
  const valuesOf = (field: string): string[] | undefined => {
    const values = tests.filter((test) => test[2] === field).map(([, not, , value]) => `${not}${value}`);
    return values.length > 0 ? values : undefined;
  };
  return { os: valuesOf('os'), cpu: valuesOf('cpu'), libc: valuesOf('libc') };
}

/** Later Yarns write YAML. Their checksum is of an archive of their own making, so it cannot check npm's. */
const readModernLock: LockReader = (text) => {
  const entries = new Map(
    Object.entries(parseYaml<Record<string, Entry>>(text)).flatMap(([heading, entry]) =>
      heading.split(', ').map((request) => [request, entry] as const),
    ),
  );
  return (_, name, range) => {
    const entry = entries.get(`${name}@npm:${range}`) ?? entries.get(`${name}@${range}`);
    const resolved = splitSpec(entry?.resolution ?? '');
    if (!entry || !resolved.version.startsWith('npm:')) return;
    return { name: resolved.name, version: entry.version, ...constraintsIn(entry.conditions) };
  };
};

export const readYarnLock: LockReader = (text, folder) =>
  (/^__metadata:/m.test(text) ? readModernLock : readClassicLock)(text, folder);

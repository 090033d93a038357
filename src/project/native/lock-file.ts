import { join, relative } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isFile } from '../files.js';
import { ancestors, type PackageJson } from '../package-json.js';
import { escapeRegExp } from '../path-patterns.js';
import { readText } from '../read-text.js';

export interface Locked extends Pick<PackageJson, 'name' | 'version' | 'os' | 'cpu' | 'libc'> {
  integrity?: string;
}

const LOCK_FILES = ['npm-shrinkwrap.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

/** Looks a dependency up in the lock file above a project. `range` is what the package in `from` declares. */
export function openLockFile(project: string): (name: string, range: string, from: string) => Locked | undefined {
  const path = ancestors(project)
    .flatMap((folder) => LOCK_FILES.map((name) => join(folder, name)))
    .find(isFile);
  const text = path ? readText(path, true) : '';
  const packages: Record<string, Locked> | undefined = attempt(() => JSON.parse(text).packages);

  function inNpmLock(name: string, from: string): Locked | undefined {
    const places = ancestors(from).map((folder) => relative(join(`${path}`, '..'), join(folder, 'node_modules', name)));
    return places.map((place) => packages?.[place]).find(Boolean);
  }

  /** pnpm and Bun head an entry with its version, and Yarn with the range. Its integrity follows within a few lines. */
  function inTextLock(name: string, range: string): Locked | undefined {
    const heading = new RegExp(`(?<![\\w@-])${escapeRegExp(name)}@(npm:)?${escapeRegExp(range)}(?![\\w.-])`);
    const entry = new RegExp(`${heading.source}(.*\\n?){1,4}`).exec(text)?.[0].split('\n\n')[0];
    if (!entry) return;
    return { version: /\n\s+version:? "?([^"\s]+)/.exec(entry)?.[1], integrity: /sha\d+-[\w+/]+=*/.exec(entry)?.[0] };
  }

  return (name, range, from) => (path?.endsWith('.json') ? inNpmLock(name, from) : inTextLock(name, range));
}

import { basename, dirname, join } from 'node:path';
import { PolyglotError } from '../../../options/polyglot-error.js';
import { isFile } from '../../files.js';
import { ancestors } from '../../package-json.js';
import { displayPath, readText } from '../../read-text.js';
import { readBunLock } from './bun.js';
import type { LockReader, LookUp } from './locked.js';
import { readNpmLock } from './npm.js';
import { readPnpmLock } from './pnpm.js';
import { readYarnLock } from './yarn.js';

const READERS: Record<string, LockReader> = {
  'npm-shrinkwrap.json': readNpmLock,
  'package-lock.json': readNpmLock,
  'pnpm-lock.yaml': readPnpmLock,
  'yarn.lock': readYarnLock,
  'bun.lock': readBunLock,
};

function parseLockFile(path: string): LookUp | undefined {
  const text = readText(path, true);
  try {
    return READERS[basename(path)]?.(text, dirname(path));
  } catch (cause) {
    const reason = (cause as Error).message.replace(/:?\n.*/s, '');
    throw new PolyglotError(
      `--platform takes versions from ${displayPath(path)}, which cannot be read (${reason}). Mend it, or install again to rewrite it.`,
      { cause },
    );
  }
}

/** Looks dependencies up in the lock file above a project, which is parsed when the first is asked for. */
export function openLockFile(project: string): LookUp {
  const path = ancestors(project)
    .flatMap((folder) => Object.keys(READERS).map((name) => join(folder, name)))
    .find(isFile);
  let lookUp: LookUp | undefined;
  return (owner, name, range) => {
    if (path) lookUp ??= parseLockFile(path);
    return lookUp?.(owner, name, range);
  };
}

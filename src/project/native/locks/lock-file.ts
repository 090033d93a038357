import { statSync } from 'node:fs';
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

/** What each manager leaves in the node_modules that it makes. */
const MARKS: Record<string, string[]> = {
  'npm-shrinkwrap.json': ['.package-lock.json'],
  'package-lock.json': ['.package-lock.json'],
  'pnpm-lock.yaml': ['.modules.yaml'],
  'yarn.lock': ['.yarn-integrity', '.yarn-state.yml'],
  'bun.lock': ['.bun', '.bun-tag'],
};

/** When the lock file's manager last installed here, or 0 if it never did. */
function installedAt(lockFile: string): number {
  const marks = (MARKS[basename(lockFile)] ?? []).map((mark) => join(dirname(lockFile), 'node_modules', mark));
  return Math.max(0, ...marks.map((mark) => statSync(mark, { throwIfNoEntry: false })?.mtimeMs ?? 0));
}

function parseLockFile(path: string): LookUp | undefined {
  const text = readText(path, true);
  try {
    return READERS[basename(path)]?.(text, dirname(path));
  } catch (cause) {
    const reason = (cause as Error).message.replace(/:?\n.*/s, '');
    throw new PolyglotError(
      `--platform takes versions from ${displayPath(path)}, which cannot be read (${reason}). Correct it, or install again to rewrite it.`,
      { cause },
    );
  }
}

export interface LockFile {
  path: string;
  lookUp: LookUp;
}

/** The nearest lock files above a project. That of the manager which made node_modules is first. Each is parsed late. */
export function openLockFiles(project: string): LockFile[] {
  const inFolder = (folder: string): string[] =>
    Object.keys(READERS)
      .map((name) => join(folder, name))
      .filter(isFile);
  const paths =
    ancestors(project)
      .map(inFolder)
      .find((found) => found.length > 0) ?? [];
  return paths
    .sort((a, b) => installedAt(b) - installedAt(a))
    .map((path) => {
      let parsed: LookUp | undefined;
      const lookUp: LookUp = (owner, name, range) => {
        parsed ??= parseLockFile(path);
        return parsed?.(owner, name, range);
      };
      return { path, lookUp };
    });
}

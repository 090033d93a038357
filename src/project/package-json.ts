import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PolyglotError } from '../options/polyglot-error.js';
import { displayPath, readText } from './read-text.js';

type Dependencies = Record<string, string>;

export interface PackageJson {
  name?: string;
  version?: string;
  type?: string;
  main?: string;
  license?: string | { type?: string };
  licenses?: { type?: string }[];
  engines?: { node?: string };
  dependencies?: Dependencies;
  optionalDependencies?: Dependencies;
  peerDependencies?: Dependencies;
  devDependencies?: Dependencies;
  polyglot?: unknown;
}

/** Reads the package.json in `folder`, if there is one. */
export function readPackageJson(folder: string): PackageJson | undefined {
  const path = join(folder, 'package.json');
  if (!existsSync(path)) return;
  const text = readText(path, true);
  try {
    return JSON.parse(text) ?? {};
  } catch (cause) {
    throw new PolyglotError(`${displayPath(path)} is not valid JSON (${(cause as Error).message}). Mend it.`, {
      cause,
    });
  }
}

/** `folder` and each one above it. */
export function* ancestors(folder: string): Generator<string> {
  yield folder;
  if (dirname(folder) !== folder) yield* ancestors(dirname(folder));
}

export const runtimeDependencies = (json: PackageJson): string[] =>
  Object.keys({ ...json.dependencies, ...json.optionalDependencies, ...json.peerDependencies });

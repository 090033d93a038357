import { existsSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { PathConditions, PathConditionsMap } from 'resolve-pkg-maps';
import { PolyglotError } from '../options/polyglot-error.js';
import { listFiles, runsOnNode } from './files.js';
import { displayPath, readText } from './read-text.js';

type Dependencies = Record<string, string>;

export interface PackageJson {
  name?: string;
  version?: string;
  type?: string;
  private?: boolean;
  main?: string;
  browser?: unknown;
  types?: string;
  typings?: string;
  bin?: string | Record<string, string>;
  directories?: { bin?: string };
  publishConfig?: { bin?: string | Record<string, string>; directory?: string };
  exports?: PathConditions;
  imports?: PathConditionsMap;
  files?: string[];
  scripts?: Record<string, string>;
  sideEffects?: unknown;
  license?: string | { type?: string };
  licenses?: { type?: string }[];
  engines?: { node?: string };
  os?: string[];
  cpu?: string[];
  libc?: string[];
  dependencies?: Dependencies;
  optionalDependencies?: Dependencies;
  peerDependencies?: Dependencies;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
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
    throw new PolyglotError(`${displayPath(path)} is not valid JSON (${(cause as Error).message}). Correct it.`, {
      cause,
    });
  }
}

/** `folder` and each one above it. */
export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}

export const runtimeDependencies = (json: PackageJson): string[] =>
  Object.keys({
    ...json.dependencies,
    ...json.optionalDependencies,
    ...json.peerDependencies,
    ...json.peerDependenciesMeta,
  });

/** npm makes a command of each file in `directories.bin`. A private package that has a `start` is never installed. */
function commandsInFolder({ directories, scripts, ...json }: PackageJson, folder: string): Record<string, string> {
  if (typeof directories?.bin !== 'string' || (json.private && scripts?.start)) return {};
  const paths = listFiles(join(folder, directories.bin))
    .filter(runsOnNode)
    .map((file) => relative(folder, file));
  return Object.fromEntries(paths.filter((path) => !/(^|\/)\./.test(path)).map((path) => [basename(path), path]));
}

/** Each command of the package in `folder`, with the path of its file from there. */
export function commandsOf(json: PackageJson, folder: string): [command: string, path: string][] {
  const bin = json.bin || json.publishConfig?.bin || commandsInFolder(json, folder);
  const commands = typeof bin === 'string' ? { [json.name ?? '']: bin } : bin;
  return Object.entries(commands)
    .filter(([, path]) => typeof path === 'string')
    .map(([command, path]) => [command.replace(/^.*\//, ''), path]);
}

export const isOptionalPeer = (json: PackageJson, name: string): boolean =>
  !!json.peerDependenciesMeta?.[name]?.optional && !json.dependencies?.[name] && !json.optionalDependencies?.[name];

/** Whether a production install lacks it. An optional peer is there only if someone else installs it. */
export const isForDevelopment = (json: PackageJson, name: string): boolean =>
  !!json.devDependencies?.[name] && (!runtimeDependencies(json).includes(name) || isOptionalPeer(json, name));

import { accessSync, constants, readdirSync, rmdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { failure } from '../options/polyglot-error.js';
import { cacheRoots, temporaryFolders } from '../runtime/cache/cache-folders.js';
import { assertUsable, existingPrivateFolder } from '../runtime/cache/private-folder.js';
import { buildFoldersIn, removeBuilds } from '../runtime/cache/prune.js';
import { chooseAction } from './choose-action.js';
import { print, say, sayError } from './terminal.js';

const isForOneRun = (folder: string): boolean => /^polyglot-run-\w{6}$/.test(basename(folder));

/** Where a run that starts now would turn first. */
function currentRoot(): string {
  const roots = cacheRoots();
  const usable = roots.find(([folder, trust]) => attempt(() => assertUsable(folder, trust) ?? true));
  return `${(usable ?? roots[0])?.[0]}`;
}

/** Every folder of this user's that holds builds. A run passes over a full or noexec disk, and a killed one may leave its own. */
function rootsInUse(): string[] {
  const ofSingleRuns = temporaryFolders().flatMap((parent) =>
    (attempt(() => readdirSync(parent)) ?? []).filter(isForOneRun).map((name) => join(parent, name)),
  );
  const all = new Set([...cacheRoots().map(([folder]) => folder), ...ofSingleRuns]);
  return [...all].filter((root) => attempt(() => buildFoldersIn(existingPrivateFolder(root, 'shared')).length > 0));
}

function dir(): void {
  const current = currentRoot();
  print(current);
  for (const root of rootsInUse()) if (root !== current) say(`Runs have also used ${root}`);
}

function cleanRoot(root: string): void {
  accessSync(root, constants.W_OK);
  const { removed, inUse } = removeBuilds(buildFoldersIn(root));
  if (isForOneRun(root)) attempt(() => rmdirSync(root));
  const kept = inUse > 0 ? `, and kept ${inUse} in use` : '';
  say(`Removed ${removed} ${removed === 1 ? 'build' : 'builds'} from ${root}${kept}.`);
}

function clean(): void {
  const roots = rootsInUse();
  if (roots.length === 0) say(`${currentRoot()} is empty.`);
  for (const root of roots) {
    try {
      cleanRoot(root);
    } catch (error) {
      // A read-only home must not keep the other folders from being cleaned.
      sayError(failure(`clean ${root}`, error).message);
      process.exitCode = 1;
    }
  }
}

export function cacheCommand(action: string): void {
  chooseAction('cache', action, { dir, clean })();
}

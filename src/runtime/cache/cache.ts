import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, rmSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../project/attempt.js';
import type { Host } from '../boot/host.js';
import { cacheRoots, pruneBuilds, temporaryFolders } from './cache-folders.js';
import { assertPrivate, privateFolder } from './private-folder.js';
import { ensureTree } from './unpack.js';

const UNUSED_FOR_MS = 30 * 24 * 60 * 60 * 1000;

function openIn(host: Host, root: string): string {
  const folder = join(root, `${host.manifest.key}`);
  const isNew = !existsSync(folder);
  if (isNew) mkdirSync(folder, { recursive: true, mode: 0o700 });
  assertPrivate(folder);
  // The marker keeps pruning away from a running program, and making it dates the folder's last use.
  const marker = join(folder, `running-${process.pid}`);
  attempt(() => closeSync(openSync(marker, 'w')));
  process.on('exit', () => attempt(() => unlinkSync(marker)));
  if (isNew) attempt(() => pruneBuilds(root, UNUSED_FOR_MS));
  if (host.manifest.sections.includes('files')) ensureTree(host, folder);
  host.say(`using the cache in ${folder}`);
  return folder;
}

function folderForThisRun(parent: string): string {
  const folder = mkdtempSync(join(parent, 'polyglot-run-'));
  process.on('exit', () => attempt(() => rmSync(folder, { recursive: true })));
  return folder;
}

/** Gives this build's folder in the first cache that works, with its files unpacked. Nothing if it can do without. */
export function openBuildFolder(host: Host): string | undefined {
  const needsFiles = host.manifest.sections.includes('files');
  if (!needsFiles && process.env.POLYGLOT_NO_CODE_CACHE) return;
  const places = cacheRoots().map((root) => () => root);
  if (needsFiles) places.push(...temporaryFolders().map((parent) => () => folderForThisRun(parent)));
  const reasons: string[] = [];
  for (const place of places) {
    try {
      return openIn(host, privateFolder(place()));
    } catch (error) {
      reasons.push((error as Error).message);
      host.say(`passing over a cache folder: ${reasons.at(-1)}`);
    }
  }
  if (!needsFiles) return;
  const advice = 'Set POLYGLOT_CACHE_DIR to a folder of your own, on a disk with free space that allows programs.';
  host.die(73, `cannot unpack its files (${reasons[0]}). ${advice}`);
}

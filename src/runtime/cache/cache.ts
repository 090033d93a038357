import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, rmSync, unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import { cacheRoots, pruneBuilds, temporaryFolders } from './cache-folders.js';
import { assertPrivate, privateFolder } from './private-folder.js';
import { changedAt, readStamps, stampOf, writeStamps } from './stamps.js';
import type * as unpack from './unpack.js';

export interface Parts {
  unpack: typeof unpack;
}

const UNUSED_FOR_MS = 30 * 24 * 60 * 60 * 1000;

/** The marker keeps pruning away from a running program, and making it dates the folder's last use. */
function markAsRunning(folder: string): void {
  const marker = join(folder, `running-${process.pid}`);
  // A worker that runs the executable shares its process's marker.
  if (attempt(() => closeSync(openSync(marker, 'wx')) ?? true))
    process.on('exit', () => attempt(() => unlinkSync(marker)));
}

/** Checks the executable and unpacks its files, unless the stamps show that nothing has changed since that was done. */
function checkAndUnpack(host: Host<Parts>, folder: string): void {
  const stamps = readStamps(folder);
  const stamp = stampOf(host.descriptor);
  const isChecked = !!stamp && stamps.executables.includes(stamp);
  const isWhole =
    !host.manifest.trees || !!stamps.tree?.every(([path, time]) => changedAt(`${folder}/files/${path}`) === time);
  if (isChecked && isWhole) return;
  if (!isChecked) host.verify?.();
  if (!isChecked && stamp) stamps.executables.push(stamp);
  if (!isWhole) stamps.tree = host.part('unpack').ensureTree(host, folder);
  attempt(() => writeStamps(folder, stamps));
}

function openIn(host: Host<Parts>, root: string): string {
  const { key = '', platforms } = host.manifest;
  // Machines of several platforms may share a home folder.
  const folder = join(root, platforms ? key.slice(0, -1) + platforms.indexOf(`${host.platform}`).toString(16) : key);
  const isNew = !existsSync(folder);
  if (isNew) mkdirSync(folder, { recursive: true, mode: 0o700 });
  assertPrivate(folder);
  markAsRunning(folder);
  if (isNew) attempt(() => pruneBuilds(root, UNUSED_FOR_MS));
  checkAndUnpack(host, folder);
  host.say(`using the cache in ${folder}`);
  return folder;
}

function folderForThisRun(parent: string): string {
  const folder = mkdtempSync(join(parent, 'polyglot-run-'));
  process.on('exit', () => attempt(() => rmSync(folder, { recursive: true })));
  return privateFolder(folder, 'shared');
}

/** Gives this build's folder in the first cache that works, with its files unpacked. Nothing if it can do without. */
export function openBuildFolder(host: Host<Parts>): string | undefined {
  const { trees, nodes = [] } = host.manifest;
  const nodeFolder = dirname(process.execPath);
  if (nodes.some(({ key }) => nodeFolder.endsWith(key))) markAsRunning(nodeFolder);
  const isWanted = trees || nodes.length > 0 || !process.env.POLYGLOT_NO_CODE_CACHE;
  const places = isWanted
    ? cacheRoots().map(
        ([root, trust]) =>
          () =>
            privateFolder(root, trust),
      )
    : [];
  if (trees) places.push(...temporaryFolders().map((parent) => () => folderForThisRun(parent)));
  const reasons: string[] = [];
  for (const place of places) {
    try {
      return openIn(host, place());
    } catch (error) {
      reasons.push((error as Error).message);
      host.say(`passing over a cache folder: ${reasons.at(-1)}`);
    }
  }
  if (!trees) return void host.verify?.();
  const advice = 'Set POLYGLOT_CACHE_DIR to a folder of your own, on a disk with free space that allows programs.';
  host.die(73, `cannot unpack its files (${reasons[0]}). ${advice}`);
}

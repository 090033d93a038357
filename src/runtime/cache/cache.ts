import { existsSync, lstatSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { actAsUnderNpm } from '../boot/as-under-npm.js';
import type { Host } from '../boot/host.js';
import { startedAs } from '../boot/started-as.js';
import { cacheRoots, temporaryFolders, USERS } from './cache-folders.js';
import { keepRelease } from './kept-release.js';
import { holdMarker } from './owners.js';
import { assertPrivate, privateFolder } from './private-folder.js';
import type * as prune from './prune.js';
import { changedAt, readStamps, stampOf, writeStamps } from './stamps.js';
import type * as unpack from './unpack.js';
import { watchReads } from './watch-reads.js';

export interface Parts {
  prune: typeof prune;
  unpack: typeof unpack;
}

const PRUNE_EVERY_MS = 24 * 60 * 60 * 1000;

/** The marker keeps pruning away from a running program, and making it dates the folder's last use. */
const markAsRunning = (folder: string): void => holdMarker(join(folder, 'running-'));

const modifiedAt = (path: string): number | undefined => lstatSync(path, { throwIfNoEntry: false })?.mtimeMs;

/** The folder of the carried Node, if this process runs on it. */
function carriedNodeFolder({ manifest }: Host): string | undefined {
  const folder = dirname(process.execPath);
  return manifest.nodes?.some(({ key }) => folder.endsWith(key)) ? folder : undefined;
}

/** Prunes the cache when this executable first uses `folder`, and then once a day. Other runs pay for one `lstat`. */
function pruneIfDue(host: Host<Parts>, folder: string, lastUsedAt = 0): void {
  // A link such as current/job stays the same executable when it is pointed at a new release.
  const path = startedAs(host);
  // Containers that share a volume may each have another program at /app/job.
  const user = host.checksum(Buffer.from(`${path} ${host.manifest.name} ${host.platform}`)).toString(36);
  const folders = [folder, carriedNodeFolder(host) ?? []].flat();
  const prunedAt = Math.min(lastUsedAt, ...folders.map((each) => modifiedAt(join(each, USERS, user)) ?? 0));
  if (Date.now() - prunedAt < PRUNE_EVERY_MS) return;
  // `node tool` does without the carried Node, which `./tool` still needs.
  const nodes = host.manifest.nodes?.map(({ key }) => key) ?? [];
  host.part('prune').settleIn(folders, user, path, nodes);
}

/** Checks the executable and unpacks its files, unless the stamps show that nothing has changed since that was done. */
function checkAndUnpack(host: Host<Parts>, folder: string): void {
  const stamps = readStamps(folder);
  const stamp = stampOf(host.descriptor);
  const isChecked = host.isReplaced || (!!stamp && stamps.executables.includes(stamp));
  let isTreeChecked = !host.manifest.trees;
  function checkTree(): void {
    if (isTreeChecked) return;
    isTreeChecked = true;
    Object.assign(stamps, host.part('unpack').ensureTree(host, folder, stamps.wholeAt));
    attempt(() => writeStamps(folder, stamps));
  }
  if (!isChecked) {
    host.verify?.();
    if (stamp) stamps.executables.push(stamp);
    attempt(() => writeStamps(folder, stamps));
  }
  const release = join(folder, 'release');
  if (!host.isReplaced && !existsSync(release)) attempt(() => keepRelease(host, release));
  host.keptRelease = release;
  if (!stamps.tree?.every(([path, time]) => changedAt(`${folder}/files/${path}`) === time)) checkTree();
  host.checkTree = () => void attempt(() => (host.unguarded ? host.unguarded(checkTree) : checkTree()));
  if (!isTreeChecked) watchReads(host, folder, stamps, host.checkTree);
}

function openIn(host: Host<Parts>, root: string): string {
  const { key = '', platforms } = host.manifest;
  // Machines of several platforms may share a home folder.
  const folder = join(root, platforms ? key.slice(0, -1) + platforms.indexOf(`${host.platform}`).toString(16) : key);
  const lastUsedAt = modifiedAt(folder);
  if (lastUsedAt === undefined) mkdirSync(folder, { recursive: true, mode: 0o700 });
  assertPrivate(folder);
  markAsRunning(folder);
  // Before unpacking, which may need the room.
  if (!host.isReplaced) attempt(() => pruneIfDue(host, folder, lastUsedAt));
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
  const nodeFolder = carriedNodeFolder(host);
  if (nodeFolder) markAsRunning(nodeFolder);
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
      const folder = openIn(host, place());
      actAsUnderNpm(host.manifest, folder);
      return folder;
    } catch (error) {
      reasons.push((error as Error).message);
      host.say(`passing over a cache folder: ${reasons.at(-1)}`);
    }
  }
  if (!trees) return void (host.isReplaced || host.holdInMemory());
  const advice = 'Set POLYGLOT_CACHE_DIR to a folder of your own, on a disk with free space that allows programs.';
  host.die(73, `cannot unpack its files (${reasons[0]}). ${advice}`);
}

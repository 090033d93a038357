import { accessSync, constants, existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { TreeEntry } from '../../contract/manifest.js';
import {
  assertContained,
  isIntact,
  type Listing,
  readTree,
  withContents,
  writeEntry,
  writeTree,
} from '../../contract/tree.js';
import type { Host } from '../boot/host.js';
import { removeLeftovers, scratchPath } from './cache-folders.js';
import { changedAt, type Stamps } from './stamps.js';

/** Up to this many, every file is looked at on each start. A look takes about 10 µs. */
const MOST_WATCHED_FILES = 100;
const MOST_WATCHED_OWN_FILES = 500;

function unpack(host: Host, listings: Listing[], tree: string, scratch: string): void {
  host.say(`unpacking ${listings.flatMap(({ entries }) => entries).length} files into ${tree}`);
  writeTree(host, listings, scratch, tree);
  try {
    renameSync(scratch, tree);
  } catch (error) {
    // Another first run finished sooner, and its copy is as good.
    if (!existsSync(tree)) throw error;
  }
}

function repair(host: Host, listings: Listing[], tree: string, scratch: string, suspects: Set<TreeEntry>): void {
  for (const listing of listings) {
    assertContained(listing.entries);
    for (const [entry, contents] of withContents(host, listing)) {
      const target = join(tree, entry[0]);
      if (!suspects.has(entry) || (isIntact(tree, entry) && readFileSync(target).equals(contents))) continue;
      host.say(`repairing ${target}`);
      mkdirSync(dirname(target), { recursive: true });
      writeEntry(scratch, entry, contents, target);
      renameSync(scratch, target);
    }
  }
}

/** The folders, which show that a file is gone, and the files that are read out of our sight, as native code is. */
function watchedPaths({ manifest }: Host, entries: TreeEntry[]): string[] {
  const isReadByNode = (path: string): boolean => !!manifest.start.leavesCodeToNode && path.endsWith('/package.json');
  const isNative = ([path, type]: TreeEntry): boolean =>
    (type === 'program' && !/\.[cm]?js$/.test(path)) || path.endsWith('.node');
  const own = entries.filter(([path]) => !path.includes('node_modules/')).slice(0, MOST_WATCHED_OWN_FILES);
  const files =
    entries.length <= MOST_WATCHED_FILES
      ? entries
      : [...own, ...entries.filter((entry) => isNative(entry) || isReadByNode(entry[0]))];
  return [...new Set([...entries.map(([path]) => dirname(path)), ...files.map(([path]) => path)])];
}

/**
 * Makes `<folder>/files` whole, and gives its stamps. Everything is written aside and renamed in, so a reader never
 * sees half a file.
 */
export function ensureTree(host: Host, folder: string, wholeAt = 0): Partial<Stamps> {
  const listings = readTree(host, host.platform);
  const entries = listings.flatMap((listing) => listing.entries);
  const tree = join(folder, 'files');
  const timeOf = ([path, , size]: TreeEntry): number => (typeof size === 'number' ? changedAt(join(tree, path)) : 0);
  const isNew = !existsSync(tree);
  const suspects = new Set(
    isNew ? entries : entries.filter((entry) => !isIntact(tree, entry) || timeOf(entry) > wholeAt),
  );
  if (suspects.size > 0) {
    const scratch = scratchPath(folder);
    removeLeftovers(folder);
    try {
      if (isNew) unpack(host, listings, tree, scratch);
      else repair(host, listings, tree, scratch, suspects);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  // On a noexec disk this fails, before a program or addon would.
  const program = entries.find((entry) => entry[1] === 'program');
  if (program) accessSync(join(tree, program[0]), constants.X_OK);
  return {
    tree: watchedPaths(host, entries).map((path) => [path, changedAt(join(tree, path))]),
    wholeAt: [...suspects].reduce((latest, entry) => Math.max(latest, timeOf(entry)), wholeAt),
    empty: entries.filter((entry) => entry[2] === 0).map(([path]) => join(path)),
  };
}

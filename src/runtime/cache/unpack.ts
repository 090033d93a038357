import { accessSync, constants, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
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

function repair(host: Host, listings: Listing[], tree: string, scratch: string): void {
  for (const listing of listings) {
    assertContained(listing.entries);
    for (const [entry, contents] of withContents(host, listing)) {
      if (isIntact(tree, entry)) continue;
      const target = join(tree, entry[0]);
      host.say(`repairing ${target}`);
      mkdirSync(dirname(target), { recursive: true });
      writeEntry(scratch, entry, contents, target);
      renameSync(scratch, target);
    }
  }
}

/** The folders, which show that a file is gone, and as many files as are cheap to look at. */
function watchedPaths(entries: TreeEntry[]): string[] {
  const isOwn = ([path]: TreeEntry): boolean => !path.includes('node_modules/');
  const files = entries.length <= MOST_WATCHED_FILES ? entries : entries.filter(isOwn).slice(0, MOST_WATCHED_OWN_FILES);
  const addons = entries.filter(([path]) => path.endsWith('.node'));
  return [...new Set([...entries.map(([path]) => dirname(path)), ...[...files, ...addons].map(([path]) => path)])];
}

/**
 * Makes `<folder>/files` whole, and gives its stamps. Everything is written aside and renamed in, so a reader never
 * sees half a file.
 */
export function ensureTree(host: Host, folder: string): Stamps['tree'] {
  const listings = readTree(host, host.platform);
  const entries = listings.flatMap((listing) => listing.entries);
  const tree = join(folder, 'files');
  if (!entries.every((entry) => isIntact(tree, entry))) {
    const scratch = scratchPath(folder);
    removeLeftovers(folder);
    try {
      (existsSync(tree) ? repair : unpack)(host, listings, tree, scratch);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  // On a noexec disk this fails, before a program or addon would.
  const program = entries.find((entry) => entry[1] === 'program');
  if (program) accessSync(join(tree, program[0]), constants.X_OK);
  return watchedPaths(entries).map((path) => [path, changedAt(join(tree, path))]);
}

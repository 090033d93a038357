import { accessSync, constants, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { TreeEntry } from '../../executable/format/manifest.js';
import {
  assertContained,
  isIntact,
  readTree,
  withContents,
  writeEntry,
  writeTree,
} from '../../executable/format/tree.js';
import type { Host } from '../boot/host.js';
import { removeLeftovers, scratchPath } from './cache-folders.js';

function unpack(host: Host, entries: TreeEntry[], tree: string, scratch: string): void {
  host.say(`unpacking ${entries.length} files into ${tree}`);
  writeTree(host, entries, scratch);
  try {
    renameSync(scratch, tree);
  } catch (error) {
    // Another first run finished sooner, and its copy is as good.
    if (!existsSync(tree)) throw error;
  }
}

function repair(host: Host, entries: TreeEntry[], tree: string, scratch: string): void {
  assertContained(entries);
  for (const [entry, contents] of withContents(host, entries)) {
    if (isIntact(tree, entry)) continue;
    const target = join(tree, entry[0]);
    host.say(`repairing ${target}`);
    mkdirSync(dirname(target), { recursive: true });
    writeEntry(scratch, entry, contents);
    renameSync(scratch, target);
  }
}

/** Makes `<folder>/files` whole. Everything is written aside and renamed in, so a reader never sees half a file. */
export function ensureTree(host: Host, folder: string): void {
  const entries = readTree(host);
  const tree = join(folder, 'files');
  if (!entries.every((entry) => isIntact(tree, entry))) {
    const scratch = scratchPath(folder);
    removeLeftovers(folder);
    try {
      (existsSync(tree) ? repair : unpack)(host, entries, tree, scratch);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  // On a noexec disk this fails, before a program or addon would.
  const program = entries.find((entry) => entry[1] === 'program');
  if (program) accessSync(join(tree, program[0]), constants.X_OK);
}

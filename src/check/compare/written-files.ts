// What a run has written, by names that mean the same for the built program and the unbundled one.
import { createHash } from 'node:crypto';
import { lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isWithin, namesIn } from '../../project/files.js';
import { OURS } from '../../runtime/disk/disk.js';
import type { Setup } from '../run.js';
import type { Sandbox } from '../sandbox.js';

/** What is kept of a file: its text, or else its size and hash. Absent for one that was removed. */
export type Contents = string | undefined;

export interface Change {
  /** The names that it may have, the likeliest first. */
  names: string[];
  before: Contents;
  after: Contents;
}

const LARGEST_TEXT_BYTES = 2_000_000;
/** Each commit has its own time, and so its own hashes. */
const NEVER_ALIKE = /\/\.git\/(objects|logs|refs|index|ORIG_HEAD)$/;

function contentsOf(file: string): string {
  if (lstatSync(file).isSymbolicLink()) return `a link to ${readlinkSync(file)}\n`;
  const bytes = readFileSync(file);
  const isText = bytes.length <= LARGEST_TEXT_BYTES && !bytes.includes(0) && Buffer.from(`${bytes}`).equals(bytes);
  return isText
    ? `${bytes}`
    : `${bytes.length} bytes, hashed as ${createHash('sha256').update(bytes).digest('hex').slice(0, 12)}\n`;
}

export function snapshot(sandbox: Sandbox, { folder }: Setup): Map<string, string> {
  const files = new Map<string, string>();
  const found = [sandbox.home, sandbox.cwd, folder];
  for (const file of found) {
    const stats = attempt(() => lstatSync(file));
    if (stats?.isFile() || stats?.isSymbolicLink()) files.set(file, attempt(() => contentsOf(file)) ?? '');
    // An installed command lies in the topmost node_modules.
    const names = stats?.isDirectory()
      ? namesIn(file).filter((name) => name !== 'node_modules' || file === folder)
      : [];
    found.push(
      ...names
        .filter((name) => !name.startsWith(OURS))
        .map((name) => join(file, name))
        .filter((each) => !NEVER_ALIKE.test(each)),
    );
  }
  return files;
}

/** `isProjects` tells a file of the project that lies in the home folder, as under `--data-dir '~/.x'`. */
export function changesSince(
  before: Map<string, string>,
  sandbox: Sandbox,
  setup: Setup,
  isProjects: (file: string) => boolean,
): Change[] {
  const after = snapshot(sandbox, setup);
  function namesOf(file: string): string[] {
    if (isWithin(file, setup.folder) || isProjects(file)) return setup.pathsOf(file);
    return [isWithin(file, sandbox.home) ? `~/${relative(sandbox.home, file)}` : `./${relative(sandbox.cwd, file)}`];
  }
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((file) => before.get(file) !== after.get(file))
    .map((file) => ({ names: namesOf(file), before: before.get(file), after: after.get(file) }));
}

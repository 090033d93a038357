// What a run has written, by names that mean the same for the built program and the unbundled one.
import { createHash } from 'node:crypto';
import { closeSync, lstatSync, openSync, readFileSync, readlinkSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isInstalled, isWithin } from '../../project/files.js';
import { OURS } from '../../runtime/disk/disk.js';
import type { Setup } from '../run.js';
import type { Entry } from '../sandbox/file-set.js';
import type { Sandbox } from '../sandbox/sandbox.js';

/** What is kept of a file: its text, or else its size and hash. Absent for one that was removed. */
export type Contents = string | undefined;

export interface Change {
  /** The names that it may have, the likeliest first. */
  names: string[];
  before: Contents;
  after: Contents;
}

const LARGEST_TEXT_BYTES = 2_000_000;
/** Each commit has its own time, and so its own hashes. Tools keep their caches in node_modules. */
const NEVER_ALIKE = /\/(\.git\/(objects|logs|refs|index|ORIG_HEAD)|node_modules\/\.[^/]+)(\/|$)/;
/** In the home folder: polyglot's record of the last run, and npm's own. */
const RECORDS = /^\.(local\/state\/polyglot|cache\/polyglot|npm\/(_logs|_update-notifier-last-checked))(\/|$)/;

function describeBytes(bytes: Buffer): string {
  const isText = !bytes.includes(0) && Buffer.from(`${bytes}`).equals(bytes);
  return isText ? `${bytes}` : describeHash(bytes.length, createHash('sha256').update(bytes).digest('hex'));
}

const describeHash = (size: number, hash: string): string => `${size} bytes, hashed as ${hash.slice(0, 12)}\n`;

function describeFile(file: string): string {
  const { size } = statSync(file);
  if (size <= LARGEST_TEXT_BYTES) return describeBytes(readFileSync(file));
  const [hash, chunk, descriptor] = [createHash('sha256'), Buffer.alloc(LARGEST_TEXT_BYTES), openSync(file, 'r')];
  for (let count = 1; count > 0; hash.update(chunk.subarray(0, count))) count = readSync(descriptor, chunk);
  closeSync(descriptor);
  return describeHash(size, hash.digest('hex'));
}

function contentsNow(file: string): Contents {
  const stats = attempt(() => lstatSync(file));
  if (stats?.isSymbolicLink()) return `a link to ${readlinkSync(file)}\n`;
  return stats?.isFile() ? (attempt(() => describeFile(file)) ?? 'a file that cannot be read\n') : undefined;
}

/** What a file was when the run began. */
export function contentsAtStart(file: string, entry: Entry | undefined): Contents {
  if (!entry || entry.type === 'folder') return;
  if (entry.type !== 'file') return `a link to ${relative(dirname(file), entry.target)}\n`;
  return entry.contents ? describeBytes(entry.contents) : attempt(() => describeFile(entry.source));
}

/** `dataFolder` holds the project's files too, as under `--data-dir '~/.x'`. */
export function changesOf(sandbox: Sandbox, setup: Setup, dataFolder?: string): Change[] {
  const { run, home, cwd } = sandbox;
  const scratch = ['cache', 'tmp', 'locks', 'bin'].map((name) => join(run, name));
  const isSkipped = (path: string): boolean =>
    scratch.some((folder) => isWithin(path, folder)) ||
    RECORDS.test(isWithin(path, home) ? path.slice(home.length + 1) : '') ||
    NEVER_ALIKE.test(path) ||
    basename(path).startsWith(OURS) ||
    // What a package writes to itself, a built file keeps in the cache.
    (isWithin(path, setup.folder) && isInstalled(`/${relative(setup.root, path)}/`));
  const links = [...setup.files.entries].flatMap(([link, entry]) =>
    entry.type === 'link' && !isInstalled(`/${relative(setup.root, link)}`) ? { link, target: entry.target } : [],
  );
  function namesOf(file: string): string[] {
    if (isWithin(file, setup.folder) || (dataFolder && isWithin(file, dataFolder))) return setup.pathsOf(file);
    if (isWithin(file, home)) return [`~/${relative(home, file)}`];
    return [isWithin(file, cwd) ? `./${relative(cwd, file)}` : `/${relative(run, file).replace(/^\w+\//, '')}`];
  }
  // Where `data` is a link, the built file has a folder.
  const aliasesOf = (file: string): string[] =>
    links.flatMap(({ link, target }) => (isWithin(file, target) ? link + file.slice(target.length) : []));
  return sandbox.copies
    .touched(isSkipped)
    .map(({ file, before }) => ({
      names: [file, ...aliasesOf(file)].flatMap(namesOf),
      before: contentsAtStart(file, before),
      after: contentsNow(file),
    }))
    .filter(({ before, after }) => before !== after);
}

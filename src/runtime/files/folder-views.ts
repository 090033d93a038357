// What `fs` does with a whole folder, for one that is partly embedded and partly beside the executable.
import type { Dirent } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { copyFileSync, mkdirSync, readdirSync } from './disk.js';
import type { Overlay } from './overlay.js';

export interface ListOptions {
  withFileTypes?: boolean;
  recursive?: boolean;
  encoding?: BufferEncoding | 'buffer';
}

declare const require: NodeJS.Require;

function entriesOf(overlay: Overlay, folder: string): Dirent[] | undefined {
  const spot = overlay.spotOf(folder);
  const entries = spot && overlay.listing(spot);
  return entries && [...entries.values()].sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
}

/** Each entry with its path from `folder`. Gives nothing if the folder has no embedded part. */
export function walkFolder(overlay: Overlay, folder: string, isRecursive?: boolean): [string, Dirent][] | undefined {
  const found = entriesOf(overlay, folder)?.map((entry): [string, Dirent] => [entry.name, entry]);
  for (const [path, entry] of (isRecursive && found) || []) {
    if (!entry.isDirectory()) continue;
    const inner = join(folder, path);
    const spot = overlay.spotOf(inner);
    const entries =
      entriesOf(overlay, inner) ?? readdirSync(spot ? overlay.readable(spot) : inner, { withFileTypes: true });
    for (const each of entries) found?.push([join(path, each.name), each]);
  }
  return found;
}

/** What `readdir` gives. */
export function listFolder(
  overlay: Overlay,
  folder: string,
  { withFileTypes, recursive, encoding }: ListOptions,
): unknown[] | undefined {
  return walkFolder(overlay, folder, recursive)?.map(([path, entry]) => {
    if (!withFileTypes) return encoding === 'buffer' ? Buffer.from(path) : path;
    const parent = {
      value: dirname(path) === '.' ? folder : join(folder, dirname(path)),
      configurable: true,
      writable: true,
      enumerable: true,
    };
    return Object.defineProperties(entry, { parentPath: parent, ...('path' in entry && { path: parent }) });
  });
}

/** What `opendir` gives. */
export function openFolder(overlay: Overlay, path: string, options: ListOptions): object | undefined {
  const entries = listFolder(overlay, path, { ...options, withFileTypes: true });
  const readSync = () => entries?.shift() ?? null;
  const later = (get: () => unknown) => (callback?: (error: null, value: unknown) => void) =>
    callback ? process.nextTick(callback, null, get()) : Promise.resolve(get());
  async function* iterate() {
    for (let entry = readSync(); entry; entry = readSync()) yield entry;
  }
  return (
    entries && {
      path,
      readSync,
      read: later(readSync),
      closeSync() {},
      close: later(() => {}),
      [Symbol.asyncIterator]: iterate,
    }
  );
}

/** Copies the folder, as the program sees it, to a temporary one. Node's `cp` reads a folder in native code. */
export function snapshot(overlay: Overlay, folder: string): string | undefined {
  const entries = walkFolder(overlay, folder, true);
  if (!entries) return;
  const { mkdtempSync, rmSync, cpSync } = require('node:fs');
  const top = mkdtempSync(join(require('node:os').tmpdir(), 'polyglot-copy-'));
  process.on('exit', () => attempt(() => rmSync(top, { recursive: true })));
  // The copy takes the mode of this, and `top` is private.
  const copy = join(top, 'folder');
  mkdirSync(copy);
  for (const [path, entry] of entries) {
    const spot = overlay.spotOf(resolve(folder, path));
    const source = spot ? overlay.readable({ path: spot.path, via: 'alias' }) : resolve(folder, path);
    if (entry.isDirectory()) mkdirSync(join(copy, path));
    else (entry.isFile() ? copyFileSync : cpSync)(source, join(copy, path));
  }
  return copy;
}

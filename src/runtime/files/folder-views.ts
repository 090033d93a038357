// What `fs` does with a whole folder, for one that is partly embedded and partly beside the executable.
import type * as Fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Overlay } from './overlay.js';

export interface ListOptions {
  withFileTypes?: boolean;
  recursive?: boolean;
  encoding?: BufferEncoding | 'buffer';
}

declare const require: NodeJS.Require;
/** Its functions are the guarded ones by the time that they are called. */
const fs: typeof Fs = require('node:fs');

function entriesOf(overlay: Overlay, folder: string): Fs.Dirent[] | undefined {
  const spot = overlay.spotOf(folder);
  if (spot) overlay.omissions.noteRead(spot.path, () => overlay.readable(spot), true);
  return spot && overlay.listing(spot);
}

/** What `readdir` gives. Nothing if the folder has no embedded part. */
export function listFolder(overlay: Overlay, folder: string, options: ListOptions): unknown[] | undefined {
  const found = entriesOf(overlay, folder)?.map((entry): [string, Fs.Dirent] => [entry.name, entry]);
  for (const [path, entry] of (options.recursive && found) || []) {
    if (!entry.isDirectory()) continue;
    const inner = join(folder, path);
    const spot = overlay.spotOf(inner);
    const entries =
      entriesOf(overlay, inner) ?? fs.readdirSync(spot ? overlay.readable(spot) : inner, { withFileTypes: true });
    for (const each of entries) found?.push([join(path, each.name), each]);
  }
  return found?.map(([path, entry]) => {
    if (!options.withFileTypes) return options.encoding === 'buffer' ? Buffer.from(path) : path;
    const value = dirname(path) === '.' ? folder : join(folder, dirname(path));
    const parent = { value, configurable: true, writable: true, enumerable: true };
    return Object.defineProperties(entry, { parentPath: parent, ...('path' in entry && { path: parent }) });
  });
}

/** What `opendir` gives. */
export function openFolder(overlay: Overlay, path: string, options: ListOptions): object | undefined {
  const entries = listFolder(overlay, path, { ...options, withFileTypes: true });
  if (!entries) return;
  const readSync = () => entries.shift() ?? null;
  const later = (get: () => unknown) => (callback?: (error: null, value: unknown) => void) =>
    callback ? process.nextTick(callback, null, get()) : Promise.resolve(get());
  async function* iterate() {
    for (let entry = readSync(); entry; entry = readSync()) yield entry;
  }
  return {
    path,
    readSync,
    read: later(readSync),
    closeSync() {},
    close: later(() => {}),
    [Symbol.asyncIterator]: iterate,
  };
}

/** Node's `cp` reads a folder in native code, so this does one level and gives it each entry. It yields what may be a promise. */
function* copySteps(from: string, to: string, options: Fs.CopyOptions, isSync: boolean): Generator<unknown, void> {
  if (options.filter && !(yield options.filter(from, to))) return;
  const isNew = !fs.existsSync(to);
  fs.mkdirSync(to, { recursive: true });
  const copy = isSync ? fs.cpSync : fs.promises.cp;
  for (const name of fs.readdirSync(from)) yield copy(join(from, name), join(to, name), options as Fs.CopySyncOptions);
  if (isNew) fs.chmodSync(to, fs.statSync(from).mode);
}

export function copyFolder(from: string, to: string, options: Fs.CopyOptions, isSync: boolean): unknown {
  const steps = copySteps(from, to, options, isSync);
  let step = { done: false, value: undefined } as IteratorResult<unknown>;
  async function finishLater(): Promise<void> {
    while (!step.done) step = steps.next(await step.value);
  }
  if (!isSync) return finishLater();
  while (!step.done) step = steps.next(step.value);
}

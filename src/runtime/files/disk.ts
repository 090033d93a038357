import type * as Fs from 'node:fs';

declare const require: NodeJS.Require;
const fs: typeof Fs = require('node:fs');

/** Node's own functions, taken before the guard wraps them. None of these calls another that is wrapped. */
export const {
  accessSync,
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmdirSync,
  statSync,
  unlinkSync,
  utimesSync,
  writeSync,
} = fs;

export function statsOf(path: string, stat: typeof lstatSync = lstatSync): Fs.Stats | undefined {
  try {
    return stat(path, { throwIfNoEntry: false });
  } catch {}
}

export function readWhole(path: string): string {
  const bytes = Buffer.alloc(statsOf(path, statSync)?.size ?? 0);
  if (bytes.length === 0) return '';
  const file = openSync(path, 'r');
  try {
    return bytes.toString('utf8', 0, readSync(file, bytes));
  } finally {
    closeSync(file);
  }
}

export function append(path: string, text: string): void {
  const file = openSync(path, 'a');
  try {
    writeSync(file, text);
  } finally {
    closeSync(file);
  }
}

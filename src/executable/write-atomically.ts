import { closeSync, fchmodSync, mkdirSync, openSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { failure } from '../options/polyglot-error.js';
import { ancestors } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A signal that comes during `write` takes effect after it. At any other time, no handler of ours delays one. */
export async function holdingSignals(write: () => void): Promise<void> {
  const held: NodeJS.Signals[] = [];
  const hold = (signal: NodeJS.Signals): number => held.push(signal);
  const unhandled = SIGNALS.filter((signal) => process.listenerCount(signal) === 0);
  for (const signal of unhandled) process.on(signal, hold);
  try {
    write();
  } finally {
    // Node hears of a signal between two turns.
    for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
    for (const signal of unhandled) process.off(signal, hold);
    if (held[0]) process.kill(process.pid, held[0]);
  }
}

/**
 * Writes beside `path` and renames in, so that a failure keeps the old file and a running copy keeps its own. It is
 * synchronous so that no signal handler can run, and end the process, while the temporary file exists.
 */
export function writeAtomically(
  path: string,
  pieces: Buffer[],
  mode: number | undefined,
  beforeRename?: (temporary: string) => void,
): void {
  const folder = dirname(path);
  const temporary = join(folder, `.polyglot-${process.pid}-${Math.random().toString(36).slice(2)}`);
  let firstCreated: string | undefined;
  try {
    firstCreated = mkdirSync(folder, { recursive: true });
    const descriptor = openSync(temporary, 'wx', mode ?? 0o777);
    try {
      for (const piece of pieces) writeFileSync(descriptor, piece);
      if (mode !== undefined) fchmodSync(descriptor, mode);
    } finally {
      closeSync(descriptor);
    }
    beforeRename?.(temporary);
    renameSync(temporary, path);
  } catch (error) {
    attempt(() => rmSync(temporary));
    for (const made of ancestors(folder))
      if (firstCreated && made.startsWith(firstCreated)) attempt(() => rmdirSync(made));
    throw failure(`write ${displayPath(path)}`, error);
  }
}

import { closeSync, fchmodSync, mkdirSync, openSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { failure } from '../options/polyglot-error.js';
import { ancestors } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';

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

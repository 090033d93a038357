import { chmodSync, lstatSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { namesIn } from '../../project/files.js';
import { endProcessesIn } from './processes.js';

const GRACE_MS = 2000;

function makeWritable(path: string): void {
  if (!attempt(() => lstatSync(path).isDirectory())) return;
  attempt(() => chmodSync(path, 0o700));
  for (const name of namesIn(path)) makeWritable(join(path, name));
}

/** Also where a program has made a folder read-only, as Go does with its modules. */
export function removeTree(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    makeWritable(path);
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Leaves no process and no folder of the sandbox. */
export function cleanUp(sandbox: string, known: number[] = []): void {
  endProcessesIn(sandbox, GRACE_MS, known);
  removeTree(sandbox);
}

import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAll } from './write-all.js';

const ROTATE_AT_BYTES = 10 * 1024 * 1024;
const OLDER_LOGS = 3;

export interface RunLog {
  write(bytes: Buffer): void;
  end(outcome: string): void;
}

function rotate(path: string): void {
  for (let age = OLDER_LOGS; age > 0; age--) {
    const newer = age === 1 ? path : `${path}.${age - 1}`;
    if (existsSync(newer)) renameSync(newer, `${path}.${age}`);
  }
}

/** Starts a run's entry in the log. After a failure, which `warn` hears of once, the log takes nothing more. */
export function startRunLog(path: string, name: string, warn: (message: string) => void): RunLog {
  const startedAt = performance.now();
  let descriptor: number | undefined;
  let isBroken = false;
  let isMidLine = false;

  function write(bytes: Buffer): void {
    if (isBroken) return;
    try {
      if (descriptor === undefined) mkdirSync(dirname(path), { recursive: true });
      descriptor ??= openSync(path, 'a');
      const stats = fstatSync(descriptor);
      if (stats.isFile() && stats.size + bytes.length > ROTATE_AT_BYTES) {
        closeSync(descriptor);
        rotate(path);
        descriptor = openSync(path, 'a');
      }
      writeAll(descriptor, bytes);
      isMidLine = bytes.at(-1) !== 10;
    } catch (error) {
      isBroken = true;
      warn(`cannot write its log ${path} (${(error as NodeJS.ErrnoException).code}); going on without it`);
    }
  }

  const mark = (text: string): void =>
    write(Buffer.from(`${isMidLine ? '\n' : ''}=== ${new Date().toISOString()} ${name} ${text}\n`));
  mark(`start (pid ${process.pid})`);
  return {
    write,
    end: (outcome) => mark(`end: ${outcome} after ${((performance.now() - startedAt) / 1000).toFixed(2)}s`),
  };
}

import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync, rmdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from '../../../contract/attempt.js';
import { writeAll } from './write-all.js';

const ROTATE_AT_BYTES = 10 * 1024 * 1024;
const OLDER_LOGS = 3;
const LONGEST_LINE_BYTES = 64 * 1024;
const HOLD_LINE_MS = 1000;
/** A run that was killed while it rotated leaves its mark. */
const STALE_AFTER_MS = 10_000;

export interface RunLog {
  write(bytes: Buffer): void;
  end(outcome: string): void;
}

const isOver = (size: number | undefined, coming: number): boolean => !!size && size + coming > ROTATE_AT_BYTES;

/** Runs may share a log. One rotates at a time, and looks again first, since another may just have. */
function rotate(path: string, coming: number): void {
  const mark = `${path}.rotating`;
  if (Date.now() - (attempt(() => statSync(mark).mtimeMs) ?? Infinity) > STALE_AFTER_MS) attempt(() => rmdirSync(mark));
  try {
    mkdirSync(mark);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return;
    throw error;
  }
  try {
    for (
      let age = isOver(
        attempt(() => statSync(path).size),
        coming,
      )
        ? OLDER_LOGS
        : 0;
      age > 0;
      age--
    ) {
      const newer = age === 1 ? path : `${path}.${age - 1}`;
      if (existsSync(newer)) renameSync(newer, `${path}.${age}`);
    }
  } finally {
    rmdirSync(mark);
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
      const stats = attempt(() => statSync(path));
      if (stats?.isFile() && isOver(stats.size, bytes.length)) rotate(path, bytes.length);
      if (descriptor !== undefined && fstatSync(descriptor).ino !== attempt(() => statSync(path).ino)) {
        closeSync(descriptor);
        descriptor = undefined;
      }
      if (descriptor === undefined) mkdirSync(dirname(path), { recursive: true });
      descriptor ??= openSync(path, 'a');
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

/** Passes on whole lines, so that runs which share a log do not cut into each other's. The rest follows soon. */
export function byLines(write: (bytes: Buffer) => void): { write(bytes: Buffer): void; flush(): void } {
  let rest = Buffer.alloc(0);
  let timer: NodeJS.Timeout | undefined;
  function flush(): void {
    clearTimeout(timer);
    if (rest.length > 0) write(rest);
    rest = Buffer.alloc(0);
  }
  return {
    flush,
    write(bytes) {
      const all = Buffer.concat([rest, bytes]);
      const end = all.length > LONGEST_LINE_BYTES && !all.includes(10) ? all.length : all.lastIndexOf(10) + 1;
      if (end > 0) write(all.subarray(0, end));
      rest = all.subarray(end);
      clearTimeout(timer);
      if (rest.length > 0) timer = setTimeout(flush, HOLD_LINE_MS).unref();
    },
  };
}

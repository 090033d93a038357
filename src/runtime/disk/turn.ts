import { mkdirSync, rmSync } from 'node:fs';
import { statsOf, unguarded } from './disk.js';

/** A run that was killed in its turn leaves its mark. */
const STALE_AFTER_MS = 5000;

function takeTurn(mark: string): void {
  for (;;) {
    try {
      return mkdirSync(mark);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
    if (Math.abs(Date.now() - (statsOf(mark)?.mtimeMs ?? Date.now())) > STALE_AFTER_MS)
      rmSync(mark, { recursive: true, force: true });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
}

/** Runs and programs that share `file` take turns at changing it. */
export function inTurn<Result>(file: string, work: () => Result): Result {
  const mark = `${file}.turn`;
  return unguarded(() => {
    takeTurn(mark);
    try {
      return work();
    } finally {
      rmSync(mark, { recursive: true, force: true });
    }
  });
}

// Changes the list of loans. Runs and jobs that share a folder take turns at it.
import { accessSync, constants, mkdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { statsOf, unguarded } from '../files/disk.js';
import { fingerprintOf, LEDGER, type Ledger, readLedger } from '../files/overrides.js';
import type { Roots } from '../modules/roots.js';

/** A run that was killed in its turn leaves its mark. */
const STALE_AFTER_MS = 5000;

/** Beside the executable or, if only folders below that can be written, in the cache. */
export const ledgerPlaces = ({ home, tree }: Roots): string[] => [join(home, LEDGER), join(dirname(tree), LEDGER)];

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

const isAlive = (owner: string): boolean => !!attempt(() => process.kill(Number.parseInt(owner, 10), 0));

/** Removes each loan that has no live owner. One that was written to is the deployment's own from now on. */
function takeBack({ loans }: Ledger, home: string): void {
  for (const [place, loan] of Object.entries(loans).sort().reverse()) {
    loan.owners = loan.owners.filter(isAlive);
    if (loan.owners.length > 0) continue;
    const file = resolve(home, place);
    // SQLite may have its new rows in a log beside the file alone.
    const isUnchanged = loan.fingerprint === fingerprintOf(file) && !statsOf(`${file}-wal`)?.size;
    attempt(() => (loan.fingerprint ? isUnchanged && rmSync(file) : rmdirSync(file)));
    delete loans[place];
  }
}

/** `change` may call `save` before it copies anything, so that a kill leaves no loan that is not listed. */
export function changeLedger<Result>(roots: Roots, change: (ledger: Ledger, save: () => void) => Result): Result {
  const { home } = roots;
  attempt(() => mkdirSync(home, { recursive: true }));
  const isWritable = attempt(() => accessSync(home, constants.W_OK) ?? true);
  const file = `${ledgerPlaces(roots)[isWritable ? 0 : 1]}`;
  const mark = `${file}.turn`;
  takeTurn(mark);
  const found = readLedger(file);
  const ledger: Ledger = { home, loans: found?.loans ?? {} };
  if (found?.home !== home) for (const loan of Object.values(ledger.loans)) loan.owners = [];
  function save(): void {
    if (Object.keys(ledger.loans).length === 0) return rmSync(file, { force: true });
    writeFileSync(join(mark, 'new'), JSON.stringify(ledger));
    renameSync(join(mark, 'new'), file);
  }
  return unguarded(() => {
    try {
      takeBack(ledger, home);
      return change(ledger, save);
    } finally {
      takeBack(ledger, home);
      attempt(save);
      rmSync(mark, { recursive: true, force: true });
    }
  });
}

/** Replaces each owner by what `replace` gives. A loan that is left with none is taken back. */
export function changeOwners(roots: Roots, replace: (owner: string) => string | []): void {
  if (!ledgerPlaces(roots).some((file) => statsOf(file))) return;
  attempt(() =>
    changeLedger(roots, ({ loans }) => {
      for (const loan of Object.values(loans)) loan.owners = loan.owners.flatMap(replace);
    }),
  );
}

export const endLoansOf = (roots: Roots, pid: number): void =>
  changeOwners(roots, (owner) => (Number.parseInt(owner, 10) === pid ? [] : owner));

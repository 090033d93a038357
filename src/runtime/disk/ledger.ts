// Changes the list of loans.
import { accessSync, constants, mkdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Roots } from '../modules/roots.js';
import { replaceFile, statsOf } from './disk.js';
import { fingerprintOf, LEDGER, type Ledger, readLedger } from './overrides.js';
import { PathRecord } from './path-record.js';
import { inTurn } from './turn.js';

/** Beside the executable or, if only folders below that can be written, in the cache. */
export const ledgerPlaces = ({ home, tree }: Roots): string[] => [join(home, LEDGER), join(dirname(tree), LEDGER)];

const isAlive = (owner: string): boolean => !!attempt(() => process.kill(Number.parseInt(owner, 10), 0));

/** What another program has removed or renamed stays gone. */
function noteRemovals({ loans, home }: Ledger): void {
  const gone = Object.entries(loans).filter(([place, { ifGone }]) => ifGone && !statsOf(resolve(home, place)));
  attempt(() => new PathRecord(home, 'removed').add(gone.map(([, { ifGone }]) => `${ifGone}`)));
  for (const [place] of gone) delete loans[place];
}

/** Removes each loan that has no live owner. One that was written to is the deployment's own from now on. */
function takeBack(ledger: Ledger, save: () => void): void {
  const { loans, home } = ledger;
  noteRemovals(ledger);
  for (const loan of Object.values(loans)) loan.owners = loan.owners.filter(isAlive);
  const ended = Object.entries(loans).filter(([, { owners }]) => owners.length === 0);
  // After a kill, our own removal must not pass for the child's.
  if (ended.some(([, { ifGone }]) => ifGone)) {
    for (const [, loan] of ended) delete loan.ifGone;
    attempt(save);
  }
  for (const [place, { fingerprint, isWatched, keptFor }] of ended.sort().reverse()) {
    const file = resolve(home, place);
    // SQLite may have its new rows in a log beside the file alone.
    const isUnchanged = !!fingerprint && fingerprint === fingerprintOf(file) && !statsOf(`${file}-wal`)?.size;
    if (isUnchanged && keptFor) continue;
    if (!isWatched) attempt(() => (fingerprint ? isUnchanged && rmSync(file) : rmdirSync(file)));
    delete loans[place];
  }
}

/** `change` may call `save` before it copies anything, so that a kill leaves no loan that is not listed. */
export function changeLedger<Result>(roots: Roots, change: (ledger: Ledger, save: () => void) => Result): Result {
  const { home } = roots;
  attempt(() => mkdirSync(home, { recursive: true }));
  const isWritable = attempt(() => accessSync(home, constants.W_OK) ?? true);
  const file = `${ledgerPlaces(roots)[isWritable ? 0 : 1]}`;
  return inTurn(file, () => {
    const found = readLedger(file);
    const ledger: Ledger = { home, loans: found?.loans ?? {} };
    // A copy of the folder has no runs, and may lack some of the files.
    if (found?.home !== home)
      for (const loan of Object.values(ledger.loans)) Object.assign(loan, { owners: [], ifGone: undefined });
    function save(): void {
      if (Object.keys(ledger.loans).length === 0) rmSync(file, { force: true });
      else replaceFile(file, (scratch) => writeFileSync(scratch, JSON.stringify(ledger)));
    }
    try {
      takeBack(ledger, save);
      return change(ledger, save);
    } finally {
      takeBack(ledger, save);
      attempt(save);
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

// A job's paths lie beside the executable, so an embedded file is lent there for as long as another program needs it.
import type { ChildProcess } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { OFFSPRING } from '../../contract/layout.js';
import type { Spawn } from '../boot/intercept-spawns.js';
import { statsOf } from '../files/disk.js';
import type { Overlay } from '../files/overlay.js';
import { fingerprintOf, isLent, LEDGER, type Ledger, markOf, readLedger } from '../files/overrides.js';
import { parentOf } from '../files/project-paths.js';
import { copyInto, type Writes } from '../files/writes.js';
import { pathFrom } from '../modules/roots.js';
import { INHERITANCE, type Inheritance } from './inheritance.js';
import { changeLedger, changeOwners, endLoansOf, ledgerPlaces } from './ledger.js';
import type { Provider } from './provider.js';

declare const require: NodeJS.Require;

const ENDING_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;
/** It waits for the end of this process, however that comes. $1 and $2 are the ledger's places, and the rest clears up. */
const WATCHDOG = 'trap "" TERM INT HUP; read -r _; [ -e "$1" ] || [ -e "$2" ] || exit; shift 2; exec "$@"';

const newOwner = (): string => `${process.pid} ${Math.random().toString(36).slice(2)}`;

export class Loans implements Provider {
  /** The children that are running with loans, by their name as an owner. */
  private readonly borrowers = new Map<string, Spawn>();
  /** Owns what is lent until this thread ends. */
  private readonly self = newOwner();
  private readonly kept = new Set<string>();
  private isWatched = false;

  constructor(
    private readonly overlay: Overlay,
    writes: Writes,
  ) {
    const { roots } = overlay.paths;
    writes.keepLoan = (file) => {
      const place = pathFrom(roots.home, file);
      if (readLedger(join(roots.home, LEDGER))?.loans[place] || this.kept.has(place))
        changeLedger(roots, ({ loans }) => delete loans[place]);
    };
  }

  /** In a container, the killed run may have had this very pid. */
  begin(): void {
    endLoansOf(this.overlay.paths.roots, process.pid);
  }

  provide(given: Set<string>, spawn: Spawn): boolean {
    const owner = newOwner();
    const wanted = this.wantedFor([...given]);
    if (wanted.length === 0) return true;
    this.borrowers.set(owner, spawn);
    // While Node waits for a child synchronously, a listener would only put the signal off.
    const isListening = (): boolean => [...this.borrowers.values()].some(({ child }) => child);
    const listen = (): void => {
      for (const signal of ENDING_SIGNALS) process.off(signal, this.onSignal);
      if (isListening()) for (const signal of ENDING_SIGNALS) process.prependListener(signal, this.onSignal);
    };
    spawn.onEnd = () => {
      this.borrowers.delete(owner);
      changeOwners(this.overlay.paths.roots, (each) => (each === owner ? [] : each));
      listen();
    };
    listen();
    return this.lend(wanted, owner);
  }

  folderFor(path: string): string {
    const { overlay } = this;
    return this.lendToSelf(path) ? overlay.paths.besideOf(path) : overlay.readable({ path });
  }

  fileFor(path: string): string {
    const { overlay } = this;
    const { paths } = overlay;
    const isLendable = !overlay.isFixed(path) && !path.includes('node_modules');
    // Built paths of folders are mostly steps on the way to a file, and are left as they are.
    if (paths.isFolder(path)) return paths.besideOf(path);
    return isLendable && this.lendToSelf(path) ? paths.besideOf(path) : overlay.readable({ path });
  }

  /** If the program listens too, it ends in its own time. Otherwise the signal takes its usual course. */
  private readonly onSignal = (signal: NodeJS.Signals): void => {
    process.off(signal, this.onSignal);
    if (process.listenerCount(signal) > 0) return;
    this.leave(({ isDetached }) => !!isDetached);
    process.kill(process.pid, signal);
  };

  /** Ends this thread's loans. Those of a child that `staysOn` become its own, and a later run takes them back. */
  private leave(staysOn: (spawn: Spawn) => boolean): void {
    changeOwners(this.overlay.paths.roots, (owner) => {
      const spawn = this.borrowers.get(owner);
      if (spawn?.child?.pid && staysOn(spawn)) return `${spawn.child.pid}`;
      return spawn || owner === this.self ? [] : owner;
    });
  }

  private lendToSelf(path: string): boolean {
    const { paths } = this.overlay;
    const place = pathFrom(paths.roots.home, paths.besideOf(path));
    if (this.kept.has(place)) return true;
    const wanted = this.wantedFor([path]);
    const isThere = wanted.length === 0 || this.lend(wanted, this.self);
    if (isThere && wanted.length > 0) this.kept.add(place);
    return isThere;
  }

  /** The embedded files and folders that are not really there, or only on loan. Parents come first. */
  private wantedFor(given: string[]): string[] {
    const { overlay } = this;
    const { paths } = overlay;
    const all = new Set(given);
    for (const path of all) if (path && !path.endsWith('..')) all.add(parentOf(path));
    const isWanted = (path: string): boolean => {
      const place = paths.besideOf(path);
      return overlay.isInSight(path) && (!statsOf(place) || isLent(place, path, paths.roots));
    };
    return [...all].filter(isWanted).sort();
  }

  /** Gives false if the disk refuses, or if another job has lent a different file of the same name. */
  private lend(wanted: string[], owner: string): boolean {
    const { paths } = this.overlay;
    const { roots } = paths;
    const record = ({ loans }: Ledger, save: () => void): boolean => {
      const entries = wanted.map((path) => ({
        path,
        place: pathFrom(roots.home, paths.besideOf(path)),
        fingerprint: paths.isFolder(path) ? undefined : fingerprintOf(paths.sourceOf(path)),
      }));
      if (entries.some(({ place, fingerprint }) => loans[place] && loans[place].fingerprint !== fingerprint))
        return false;
      const fresh = entries.filter(({ path, place }) => !loans[place] && this.wantedFor([path]).includes(path));
      for (const { place, fingerprint } of fresh) loans[place] = { fingerprint, owners: [] };
      for (const { place } of entries) loans[place]?.owners.push(owner);
      save();
      for (const { path, fingerprint } of fresh) {
        const target = paths.besideOf(path);
        mkdirSync(fingerprint ? dirname(target) : target, { recursive: true });
        if (fingerprint) copyInto(target, paths.sourceOf(path), markOf(path));
      }
      return true;
    };
    this.watch();
    return !!attempt(() => changeLedger(roots, record));
  }

  private watch(): void {
    if (this.isWatched) return;
    this.isWatched = true;
    const { executable, tree } = this.overlay.paths.roots;
    process.on('exit', () => this.leave(() => true));
    const offspring = join(tree, OFFSPRING);
    if (process.platform === 'win32' || !existsSync(offspring) || !require('node:worker_threads').isMainThread) return;
    const env = { [INHERITANCE]: JSON.stringify({ executable, ended: process.pid } satisfies Inheritance) };
    const args = ['-c', WATCHDOG, 'sh', ...ledgerPlaces(this.overlay.paths.roots), process.execPath, offspring];
    const options = { env, cwd: '/', stdio: ['pipe', 'ignore', 'ignore'], detached: true };
    const watchdog: ChildProcess = require('node:child_process').spawn('/bin/sh', args, options);
    for (const handle of [watchdog, watchdog.stdin])
      (handle?.on('error', () => {}) as ChildProcess | undefined)?.unref();
  }
}

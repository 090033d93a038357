// A job's paths lie outside the executable, so an embedded file is lent there for as long as another program needs it.
import type { ChildProcess } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { OFFSPRING } from '../../../contract/layout.js';
import type { Spawn } from '../../boot/intercept-spawns.js';
import { copyInto, statsOf } from '../../disk/disk.js';
import { changeLedger, changeOwners, ledgerPlaces } from '../../disk/ledger.js';
import { fingerprintOf, isLent, type Ledger, markOf } from '../../disk/overrides.js';
import type { Overlay } from '../../files/overlay.js';
import { pathFrom } from '../../modules/roots.js';
import { near, type Spot, withParents } from '../../rooms/project-paths.js';
import { INHERITANCE, type Inheritance } from '../inheritance.js';

declare const require: NodeJS.Require;

const ENDING_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;
/** It waits for the end of this process, however that comes. $1 and $2 are the ledger's places, and the rest clears up. */
const WATCHDOG = 'trap "" TERM INT HUP; read -r _; [ -e "$1" ] || [ -e "$2" ] || exit; shift 2; exec "$@"';

const newOwner = (): string => `${process.pid} ${Math.random().toString(36).slice(2)}`;

/** The codes of what a job cannot expect, as it can a read-only folder. */
const UNEXPECTED = /^E(NOSPC|DQUOT|BUSY|IO)$/;

export interface Lending {
  isLent: boolean;
  failure?: Error;
}

function takenByOtherJob(file: string): Error {
  const why =
    'another job or release in this folder is using a different one. Give each job a folder of its own, or add --lock.';
  return Object.assign(new Error(`EBUSY: cannot provide ${file}: ${why}`), { code: 'EBUSY', path: file });
}

export class Loans {
  /** The children that are running with loans, by their name as an owner. */
  private readonly borrowers = new Map<string, Spawn>();
  /** Owns what is lent until this thread ends. */
  private readonly self = newOwner();
  private isWatched = false;

  constructor(private readonly overlay: Overlay) {}

  lendTo(spawn: Spawn, given: Spot[]): Lending {
    const owner = newOwner();
    const all = this.inSight(given);
    const isOurs = ({ path }: Spot): boolean =>
      !this.overlay.paths.isAroundEntry(path) && !this.overlay.paths.isFixed(path);
    const wanted = all.filter((spot) => this.isWanted(spot) || isOurs(spot));
    if (wanted.length === 0) return { isLent: true };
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
    const error = this.lend(wanted, owner);
    if (!error || !wanted.some((spot) => this.isWanted(spot))) return { isLent: true };
    return { isLent: false, failure: UNEXPECTED.test(`${error.code}`) ? error : undefined };
  }

  /** For native code, or as the working folder. */
  lendToSelf(given: Spot[]): boolean {
    const wanted = this.inSight(given).filter((spot) => this.isWanted(spot));
    return wanted.length === 0 || !this.lend(wanted, this.self);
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

  /** The embedded ones among the paths and the folders above them. Parents come first. */
  private inSight(given: Spot[]): Spot[] {
    const { overlay } = this;
    const all = given.flatMap((spot) => [...withParents(spot.path), ''].map((path) => near(spot, path)));
    const distinct = new Map(all.map((spot) => [`${spot.path}\0${spot.isFromWorkingFolder}`, spot]));
    const byFile = new Map(
      [...distinct.values()]
        .filter((spot) => overlay.isInSight(spot))
        .map((spot) => [overlay.room.outsideOf(spot), spot]),
    );
    return [...byFile.keys()].sort().map((file) => byFile.get(file) as Spot);
  }

  /** Whether it is not really there, or only on loan. */
  private isWanted(spot: Spot, ledger?: Ledger): boolean {
    const place = this.overlay.room.outsideOf(spot);
    return !statsOf(place) || isLent(place, spot.path, this.overlay.paths.roots, ledger);
  }

  /** Lends all or nothing. Gives the error if the disk refuses, or if another job has lent a different file of one name. */
  private lend(wanted: Spot[], owner: string): NodeJS.ErrnoException | undefined {
    const { paths, room, removals } = this.overlay;
    const { roots } = paths;
    const record = (ledger: Ledger, save: () => void): void => {
      const { loans } = ledger;
      const entries = wanted
        .filter((spot) => this.overlay.isInSight(spot))
        .map((spot) => {
          const [{ path }, file, isWatched] = [spot, room.outsideOf(spot), !this.isWanted(spot, ledger)];
          const fingerprint = isWatched || paths.isFolder(path) ? undefined : fingerprintOf(paths.sourceOf(path));
          return { path, file, place: pathFrom(roots.home, file), fingerprint, isWatched };
        });
      const taken = entries.find(
        ({ place, fingerprint, isWatched }) => !isWatched && loans[place] && loans[place].fingerprint !== fingerprint,
      );
      if (taken) throw takenByOtherJob(taken.file);
      const fresh = entries.filter(({ place }) => !loans[place]);
      for (const { place, fingerprint, isWatched } of fresh)
        loans[place] = { fingerprint, owners: [], isWatched: isWatched || undefined };
      for (const { place } of entries) loans[place]?.owners.push(owner);
      try {
        save();
        for (const { path, file, fingerprint } of fresh.filter(({ isWatched }) => !isWatched)) {
          mkdirSync(fingerprint ? dirname(file) : file, { recursive: true });
          if (fingerprint) copyInto(file, paths.sourceOf(path), markOf(path));
        }
      } catch (error) {
        // What is left with no owner is taken back.
        for (const { place } of entries) loans[place]?.owners.pop();
        throw error;
      }
      for (const { path, place } of entries.filter(({ path }) => !paths.isFixed(path) && !paths.isAroundEntry(path)))
        Object.assign(Object(loans[place]), { ifGone: removals.lineFor(path) });
    };
    this.watch();
    try {
      changeLedger(roots, record);
    } catch (error) {
      return error as NodeJS.ErrnoException;
    }
  }

  private watch(): void {
    if (this.isWatched) return;
    this.isWatched = true;
    const { executable, tree, dataDir } = this.overlay.paths.roots;
    process.on('exit', () => this.leave(() => true));
    const offspring = join(tree, OFFSPRING);
    if (process.platform === 'win32' || !existsSync(offspring) || !require('node:worker_threads').isMainThread) return;
    const inheritance: Inheritance = { executable, dataDir, ended: process.pid };
    const env = { [INHERITANCE]: JSON.stringify(inheritance), HOME: process.env.HOME };
    const args = ['-c', WATCHDOG, 'sh', ...ledgerPlaces(this.overlay.paths.roots), process.execPath, offspring];
    const options = { env, cwd: '/', stdio: ['pipe', 'ignore', 'ignore'], detached: true };
    const watchdog: ChildProcess = require('node:child_process').spawn('/bin/sh', args, options);
    for (const handle of [watchdog, watchdog.stdin])
      (handle?.on('error', () => {}) as ChildProcess | undefined)?.unref();
  }
}

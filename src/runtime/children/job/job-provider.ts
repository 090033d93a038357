// What a job's children and native code get: the file outside the executable, with a loan where that is embedded.
import { dirname, join, posix, resolve } from 'node:path';
import type { Spawn } from '../../boot/intercept-spawns.js';
import { bytesIn, statsOf } from '../../disk/disk.js';
import { changeLedger, endLoansOf } from '../../disk/ledger.js';
import { LEDGER, type Loan, readLedger } from '../../disk/overrides.js';
import type { Overlay } from '../../files/overlay.js';
import type { Writes } from '../../files/writes.js';
import { isUnder, pathFrom } from '../../modules/roots.js';
import { isWithinPath, near, type Spot, workingFolder } from '../../rooms/project-paths.js';
import { namesIn, withFilesNamedBy } from '../named-files.js';
import type { Provider, Provision } from '../provider.js';
import { Loans } from './loans.js';

export class JobProvider implements Provider {
  private readonly loans: Loans;
  /** The files that this thread has lent to itself. */
  private readonly kept = new Set<string>();

  constructor(
    private readonly overlay: Overlay,
    writes: Writes,
  ) {
    const { roots } = overlay.paths;
    this.loans = new Loans(overlay);
    writes.keepLoan = (file) => {
      const place = pathFrom(roots.home, file);
      const lent = readLedger(join(roots.home, LEDGER))?.loans[place];
      if (lent ? lent.isWatched : !this.kept.has(file)) return;
      const amend = (change: Partial<Loan>): void =>
        changeLedger(roots, ({ loans }) => {
          loans[place] = { owners: [], ...loans[place], ...change };
        });
      // A child that has it may yet remove it.
      amend({ isWatched: true, fingerprint: undefined, keptFor: undefined });
      const { fingerprint, keptFor } = lent ?? {};
      writes.sequels.push(
        (hasSucceeded) => hasSucceeded || !lent || amend({ isWatched: undefined, fingerprint, keptFor }),
      );
    };
  }

  begin(): void {
    // In a container, the killed run may have had this very pid.
    endLoansOf(this.overlay.paths.roots, process.pid);
    this.lendToNativeCode(workingFolder());
  }

  isOwnFolder(cwd: string): boolean {
    const { executable, home } = this.overlay.paths.roots;
    return isUnder(cwd, dirname(executable)) || isUnder(cwd, home);
  }

  provide(given: Spot[], spawn: Spawn): Provision {
    const needed = withFilesNamedBy(this.overlay.paths, given);
    const { isLent, failure } = this.loans.lendTo(spawn, needed);
    return {
      paths: needed.map(({ path }) => path),
      failure,
      folderFor: (folder) => this.folderWithState(folder, spawn) ?? this.realFolder(folder, isLent),
      fileFor: (spot) => this.realFile(spot, isLent),
    };
  }

  enter(folder: Spot): string {
    const real = this.lendToSelf(folder);
    this.lendToNativeCode(real);
    return real;
  }

  handOver(spot: Spot): string {
    const { paths, room } = this.overlay;
    // Built paths of folders are mostly steps on the way to a file, and are left as they are.
    if (paths.isFolder(spot.path)) return room.outsideOf(spot);
    const isLendable = !paths.isFixed(spot.path) && !spot.path.includes('node_modules');
    return isLendable ? this.lendToSelf(spot) : this.overlay.readable(near(spot, spot.path));
  }

  private lendToSelf(spot: Spot): string {
    const outside = this.overlay.room.outsideOf(spot);
    if (!this.kept.has(outside) && !this.loans.lendToSelf([spot])) return this.overlay.readable(near(spot, spot.path));
    if (this.overlay.paths.isEmbedded(spot.path)) this.kept.add(outside);
    return outside;
  }

  /** `new Database('data/seed.db')` never passes the guard, so what a relative name can reach is lent beforehand. */
  private lendToNativeCode(cwd: string): void {
    const { paths, room } = this.overlay;
    const { forNativeCode } = paths.layout;
    const here = forNativeCode.length > 0 ? room.spotOf(cwd) : undefined;
    const reached = forNativeCode.flatMap((path) => {
      const asUnderNpm = room.spotOf(resolve(cwd, path));
      if (asUnderNpm?.path === path) return asUnderNpm;
      return here && this.isOwnFolder(cwd) && isWithinPath(path, here.path) ? near(here, path) : [];
    });
    if (reached.length > 0) this.loans.lendToSelf(reached);
  }

  private realFolder(folder: Spot, isLent: boolean): string {
    const { paths, room } = this.overlay;
    const isOutside = isLent || !paths.isFolder(folder.path) || paths.isAroundEntry(folder.path);
    return isOutside ? room.outsideOf(folder) : paths.roots.inTree(folder.path);
  }

  /** Another folder that holds this one's state, or a file that the child names. */
  private folderWithState(folder: Spot, { words }: Spawn): string | undefined {
    const { room } = this.overlay;
    const others = room.otherFoldersOf(folder.path);
    if (others.length === 0) return;
    const names = [...namesIn(words.join(' ')), ...this.overlay.stateIn(folder).map(({ name }) => name)];
    return names
      .filter((name) => /[^.]/.test(name))
      .map((name) => dirname(room.outsideOf({ path: posix.join(folder.path, name) })))
      .find((each) => others.includes(each));
  }

  private realFile(spot: Spot, isLent: boolean): string {
    const { overlay } = this;
    const { paths, room } = overlay;
    const { path } = spot;
    const outside = room.outsideOf(spot);
    if (paths.isFolder(path)) return this.realFolder(spot, isLent || overlay.stateIn(spot).length > 0);
    const readable = overlay.readable(near(spot, path));
    if (!paths.kindOf(path)) return path.includes('node_modules') ? readable : outside;
    // Someone else's `run.sh` lies where the job's would be lent.
    const isOtherCode =
      paths.isFixed(path) &&
      path !== 'package.json' &&
      !!statsOf(outside) &&
      !bytesIn(outside)?.equals(bytesIn(readable) ?? Buffer.alloc(0));
    return isLent && !isOtherCode ? outside : readable;
  }
}

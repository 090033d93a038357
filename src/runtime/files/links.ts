// A link that the program makes to an embedded file outlives the run. Each later release makes it lead to its own version.
import { existsSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { copyInto, replaceFile } from '../disk/disk.js';
import { changeLedger } from '../disk/ledger.js';
import { fingerprintOf, LEDGER, markOf, readLedger } from '../disk/overrides.js';
import { PathRecord } from '../disk/path-record.js';
import { pathFrom } from '../modules/roots.js';
import { near, parentOf, type Spot } from '../rooms/project-paths.js';
import type { Overlay } from './overlay.js';
import type { Writes } from './writes.js';

export class Links {
  /** The links into the cache, each as JSON: where it lies, the project's path, and where it leads. */
  private readonly record: PathRecord;

  constructor(
    private readonly overlay: Overlay,
    private readonly writes: Writes,
  ) {
    const { roots, layout } = overlay.paths;
    this.record = new PathRecord(roots.home, 'linked', layout.command?.name ?? basename(roots.executable));
  }

  /** The file that a new link to the path is to lead to. */
  targetFor(spot: Spot, link: string): string {
    const { overlay, writes } = this;
    const { paths, room } = overlay;
    // A default can be written through the link, so that must not lead into the cache.
    if (paths.kindOf(spot.path) === 'default' && overlay.isServed(spot)) {
      const copy = room.outsideOf(spot);
      writes.assertWritable(spot);
      writes.makeFolder(near(spot, parentOf(spot.path)), dirname(copy));
      this.keepCopy(copy, spot.path);
      return copy;
    }
    const target = overlay.readable(spot);
    const line = JSON.stringify([resolve(link), spot.path, target]);
    if (paths.isInCache(target)) writes.sequels.push((hasSucceeded) => hasSucceeded && this.record.add([line]));
    return target;
  }

  renew(): void {
    const { overlay, record } = this;
    const { paths } = overlay;
    const { home } = paths.roots;
    const loans = Object.entries(readLedger(join(home, LEDGER))?.loans ?? {});
    for (const [place, { keptFor: path, fingerprint }] of loans) {
      const isStale = path && overlay.isServed({ path }) && fingerprint !== fingerprintOf(paths.sourceOf(path));
      const copy = resolve(home, place);
      if (isStale && fingerprint === fingerprintOf(copy)) this.keepCopy(copy, path);
    }
    for (const line of [...record.read()]) {
      const [link, path, old]: [string, string, string] = JSON.parse(line);
      const [target, isStillOurs] = [overlay.readable({ path }), attempt(() => readlinkSync(link)) === old];
      if (isStillOurs && (target === old || !existsSync(target))) continue;
      if (isStillOurs) {
        replaceFile(link, (scratch) => symlinkSync(target, scratch));
        record.add([JSON.stringify([link, path, target])]);
      }
      record.drop((each) => each === line);
    }
  }

  /** Until it is written to, such a copy does not count as an operator's. */
  private keepCopy(copy: string, path: string): void {
    const { paths } = this.overlay;
    changeLedger(paths.roots, ({ loans, home }) => {
      const place = pathFrom(home, copy);
      copyInto(copy, paths.sourceOf(path), markOf(path));
      loans[place] = { owners: [], ...loans[place], fingerprint: fingerprintOf(copy), keptFor: path };
    });
  }
}

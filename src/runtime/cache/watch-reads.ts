// A start cannot look at each of a large package's files, so each is looked at when the run is about to read it.
import { lstatSync } from 'node:fs';
import { join, sep } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import type { Stamps } from './stamps.js';

type Call = (...args: unknown[]) => unknown;

/** `checkTree` restores whatever has changed. It is called before a file that has is read. */
export function watchReads(
  host: Host,
  folder: string,
  { wholeAt = 0, empty = [] }: Stamps,
  checkTree: () => void,
): void {
  const tree = join(folder, 'files') + sep;
  const fs = host.require('fs');
  const { startsWorkers, startsProcesses, readsByPromise } = host.manifest.start;

  function statsInTree(given: unknown) {
    const file =
      (given as URL | undefined)?.protocol === 'file:'
        ? attempt(() => host.require('url').fileURLToPath(given))
        : given;
    if (typeof file !== 'string' || !file.startsWith(tree)) return;
    const stats = attempt(() => lstatSync(file, { throwIfNoEntry: false }));
    return stats?.isFile() ? Object.assign(stats, { path: file.slice(tree.length) }) : undefined;
  }
  function look(read: Call, self: unknown, args: unknown[]): unknown {
    const stats = statsInTree(args[0]);
    if (stats && (stats.ctimeMs > wholeAt || (stats.size === 0 && !empty.includes(stats.path)))) checkTree();
    return Reflect.apply(read, self, args);
  }
  for (const name of ['readFile', 'open', 'copyFile']) {
    for (const key of [name, `${name}Sync`]) fs[key] = new Proxy(fs[key], { apply: look });
    // Loading `fs.promises` takes time that other programs need not spend.
    if (readsByPromise) fs.promises[name] = new Proxy(fs.promises[name], { apply: look });
  }
  // A package that makes its program executable on each run would make it suspect on each.
  fs.chmodSync = new Proxy(fs.chmodSync, {
    apply(chmod, self, args) {
      const mode = typeof args[1] === 'string' ? Number.parseInt(args[1], 8) : args[1];
      if (((statsInTree(args[0])?.mode ?? -1) & 0o7777) !== mode) Reflect.apply(chmod, self, args);
    },
  });

  // What a worker or a child process reads cannot be seen from here.
  const channels = (startsWorkers || startsProcesses) && host.require('diagnostics_channel');
  channels?.subscribe?.('worker_threads', checkTree);
  channels?.subscribe?.('child_process', ({ process: child }: { process: { spawnargs?: string[] } }) =>
    process.nextTick(() => `${child.spawnargs}`.includes(tree) && checkTree()),
  );
}

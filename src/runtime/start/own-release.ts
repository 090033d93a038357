// A run finishes on its own release. Once the executable is replaced, its workers and forks start from a copy.
// Other children do not, since a program that has updated itself means the new release when it starts itself again.
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type * as threads from 'node:worker_threads';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import { interceptSpawns } from '../boot/intercept-spawns.js';
import { temporaryFolders } from '../cache/cache-folders.js';

const COPY = 'polyglot-release.cjs';

function identityOf(file: string): string | undefined {
  const stats = attempt(() => statSync(file));
  return stats && [stats.dev, stats.ino, stats.size, stats.mtimeMs].join();
}

/** In a copy, this takes on the executable's name, so that the program's paths stay the same. */
function leaveCopy(host: Host): void {
  const [file, startedAs] = JSON.parse(readFileSync(`${host.file}.json`, 'utf8'));
  delete host.require.cache[host.file];
  Object.assign(host, { file, isReplaced: true, require: host.require('module').createRequire(file) });
  process.argv[1] = startedAs;
}

export function stayOnRelease(host: Host): void {
  const { startsProcesses, startsWorkers } = host.manifest.start;
  let copy = basename(host.file) === COPY ? host.file : undefined;
  const identity = identityOf(host.file);
  const whole = host.manifest.body || copy ? undefined : readFileSync(host.file);
  if (copy) leaveCopy(host);
  const names = [host.file, `${process.argv[1]}`].filter((name) => copy || identityOf(name) === identity);

  function makeCopy(): string {
    const folder = mkdtempSync(join(`${temporaryFolders()[0]}`, 'polyglot-release-'));
    process.on('exit', () => attempt(() => rmSync(folder, { recursive: true })));
    const file = join(folder, COPY);
    const { body = [] } = host.manifest;
    if (host.keptRelease && existsSync(host.keptRelease)) copyFileSync(host.keptRelease, file);
    else
      writeFileSync(
        file,
        whole ??
          host.readBytes(
            0,
            body.reduce((sum, [, length]) => sum + length, host.length),
          ),
      );
    writeFileSync(`${file}.json`, JSON.stringify([host.file, names.at(-1)]));
    return file;
  }
  function ownRelease<Name>(name: Name): Name | string {
    const file = name instanceof URL && name.protocol === 'file:' ? host.require('url').fileURLToPath(name) : name;
    if (!names.includes(file) || identityOf(file) === identity) return name;
    copy ??= attempt(makeCopy);
    return copy ?? name;
  }

  if (startsProcesses) {
    interceptSpawns(host.require, (spawn) => {
      if (spawn.isFork) spawn.words = spawn.words.map(ownRelease);
    });
  }
  if (!startsWorkers) return;
  const module: { Worker: typeof threads.Worker } = host.require('node:worker_threads');
  module.Worker = new Proxy(module.Worker, {
    construct: (Worker, [file, options], target) => Reflect.construct(Worker, [ownRelease(file), options], target),
  });
}

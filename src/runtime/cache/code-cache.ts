import { Script } from 'node:vm';
import { attempt } from '../../project/attempt.js';
import type { Host } from '../boot/host.js';
import { cacheCarriedCode } from './carried-code-cache.js';
import { type CodeStore, readStore, writeStore } from './code-store.js';

const REFRESH_AFTER_MS = 24 * 60 * 60 * 1000;
/** A server may never exit cleanly, so the cache is also taken once it has had time to start. */
const SETTLED_AFTER_MS = 10_000;
const MOST_SHAPES = 32;

/** Flags and the subcommand decide which code runs; file names and values seldom do. */
function shapeOf(args: string[]): string {
  const words = args.map(
    (arg, at) => /^--?[a-z][a-z-]*/i.exec(arg)?.[0] ?? (at === 0 && /^[a-z-]+$/.test(arg) ? arg : '_'),
  );
  return [...new Set(words)].sort().join(' ');
}

/** Compiles the program, from V8's cache of an earlier run where there is one, and arranges to keep this run's. */
export function compile(host: Host, folder: string, filename: string): Script {
  if (process.env.POLYGLOT_NO_CODE_CACHE) return new Script(`${host.section('program')}`, { filename });
  const digest = (text: string): string => host.checksum(Buffer.from(text)).toString(36);
  const engine = `${process.version}-${process.arch}-${digest([...process.execArgv, process.env.NODE_OPTIONS].join())}`;
  const path = `${folder}/code-${engine}.bin`;
  const identity = `${host.manifest.key} ${engine} ${process.versions.v8} ${filename}`;
  const store: CodeStore = readStore(host, path, identity) ?? {
    identity,
    savedAt: 0,
    shapes: [],
    source: `${host.section('program')}`,
    blobs: new Map(),
  };
  // Hashed, because arguments can be secrets.
  const shape = digest(shapeOf(process.argv.slice(2)));
  const isNewShape = !store.shapes.includes(shape) && store.shapes.length < MOST_SHAPES;
  let isDue = isNewShape || Date.now() - store.savedAt > REFRESH_AFTER_MS;
  const scripts = new Map<string, Script>();

  function compileOne(name: string, source: string, file: string, columnOffset = 0): Script {
    const script = new Script(source, { filename: file, columnOffset, cachedData: store.blobs.get(name) });
    if (script.cachedDataRejected) store.blobs.delete(name);
    isDue ||= !store.blobs.has(name);
    scripts.set(name, script);
    return script;
  }

  function save(): void {
    if (!isDue) return;
    for (const [name, script] of scripts) {
      const taken = script.createCachedData();
      // V8 drops code that has lain idle, so a later cache can hold less.
      if (taken.length > (store.blobs.get(name)?.length ?? 0)) store.blobs.set(name, taken);
    }
    const shapes = [...new Set([...store.shapes, shape])];
    writeStore(host, path, { ...store, shapes, savedAt: Date.now() });
  }

  const program = compileOne('program', store.source, filename);
  host.say(store.blobs.has('program') ? 'using the code cache' : 'no code cache yet');
  if (host.manifest.carries) cacheCarriedCode(host, folder, compileOne, (name) => store.blobs.has(name));
  process.on('exit', () => attempt(save));
  if (isDue) setTimeout(() => attempt(save), SETTLED_AFTER_MS).unref();
  return program;
}

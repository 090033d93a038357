import { join, sep } from 'node:path';
import { Script } from 'node:vm';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import { CodeStore } from './code-store.js';
import type { Compiler } from './compiler.js';
import { PlainLoader } from './plain-loader.js';
import { cacheRealCode } from './real-code.js';
import { letTextImport } from './text-functions.js';

export interface CodeCache extends Compiler {
  /** Gives the value of the linked program's code. `source` is called only if the store lacks it. */
  compileProgram(source: () => string, filename: string): unknown;
  /** Whether earlier runs have left all that a run with these arguments is likely to need. */
  isWarm: boolean;
}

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

/** Uses V8's code from earlier runs, for the linked program and for real modules, and arranges to keep this run's. */
export function openCodeCache(host: Host, folder: string): CodeCache | undefined {
  const { POLYGLOT_NO_CODE_CACHE, NODE_OPTIONS, NODE_V8_COVERAGE } = process.env;
  const flags = [...process.execArgv, NODE_OPTIONS].join();
  // These want each module from Node's own hands.
  if (POLYGLOT_NO_CODE_CACHE || NODE_V8_COVERAGE || /--(inspect|enable-source-maps)/.test(flags)) return;
  const digest = (text: string): string => host.checksum(Buffer.from(text)).toString(36);
  const engine = `${process.version}-${process.arch}-${digest(flags)}`;
  const store = new CodeStore(
    host,
    join(folder, `code-${engine}.bin`),
    join(folder, `checked-${engine}`),
    `${host.manifest.key} ${engine} ${process.versions.v8} ${folder}`,
  );
  const { shapes, savedAt } = store.facts;
  const tell = (isWarm: unknown): void => host.say(isWarm ? 'using the code cache' : 'no code cache yet');
  if (host.manifest.start.kind === 'real') tell(savedAt);

  const scripts = new Map<string, [Script, source: string]>();
  let isDue = false;
  function save(): void {
    if (isDue)
      store.save(
        new Map([...scripts].map(([name, [script, source]]) => [name, { source, code: script.createCachedData() }])),
      );
  }
  function markDue(): void {
    if (!isDue) setTimeout(() => attempt(save), SETTLED_AFTER_MS).unref();
    isDue = true;
  }
  const compile: Compiler['compile'] = (name, source, filename, stored, offsets) => {
    const script = new Script(source, { filename, ...offsets, cachedData: stored?.code });
    if (script.cachedDataRejected) store.forget(name);
    if (!stored || script.cachedDataRejected) markDue();
    scripts.set(name, [script, source]);
    return script;
  };

  const evaluate: Compiler['evaluate'] = (name, source, filename, offsets) => {
    const stored = store.read(name);
    return compile(name, stored?.source ?? source(), filename, stored, offsets).runInThisContext();
  };

  // Hashed, because arguments can be secrets.
  const shape = digest(shapeOf(process.argv.slice(2)));
  const isNewShape = !shapes.includes(shape) && shapes.length < MOST_SHAPES;
  if (isNewShape) shapes.push(shape);
  if (isNewShape || Date.now() - savedAt > REFRESH_AFTER_MS) markDue();
  process.on('exit', () => attempt(save));
  const compiler: Compiler = {
    tree: join(folder, 'files') + sep,
    store,
    plain: new PlainLoader(host),
    compile,
    evaluate,
    markDue,
  };
  if (host.manifest.start.makesFunctions) letTextImport(host, compiler.tree);
  if (host.manifest.trees) cacheRealCode(host, folder, compiler);
  // The parts of the runtime that are still to come are cached too.
  host.part = (name) => {
    const source = (): string => `(function (require) {${host.section(name)}\n})`;
    return (evaluate(`part ${name}`, source, `node:polyglot/${name}`) as (load: NodeJS.Require) => never)(host.require);
  };
  function compileProgram(source: () => string, filename: string): unknown {
    // Its code names its file, and the executable may lie in several places.
    const name = `program ${filename}`;
    const stored = store.read(name);
    tell(stored);
    return compile(name, stored?.source ?? source(), filename, stored).runInThisContext();
  }
  return { ...compiler, compileProgram, isWarm: !isDue };
}

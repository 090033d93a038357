// Loaded into each of the program's processes in a checked run, beneath the guard. It notes what is looked for in
// vain, and uses no hook that would make Node or the runtime load a module in another way.

import childProcess from 'node:child_process';
import fs from 'node:fs';
import Module from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { promiseHooks } from 'node:v8';
import { MISSES_VARIABLE, type Miss, type Write } from './miss.js';
import { SANDBOX_VARIABLE } from './sandbox/processes.js';

type Call = (...args: unknown[]) => unknown;

const LOOKS = [
  'access',
  'copyFile',
  'cp',
  'exists',
  'lstat',
  'open',
  'opendir',
  'readFile',
  'readdir',
  'realpath',
  'stat',
];
/** Each with the place of the new file among its arguments. */
const WRITES = { writeFile: 0, appendFile: 0, mkdir: 0, copyFile: 1, rename: 1 };
const { appendFileSync, existsSync, openSync, writeSync } = fs;
const log = openSync(`${process.env[MISSES_VARIABLE]}`, 'a');
const note = (event: Miss | Write): number => writeSync(log, `${JSON.stringify(event)}\n`);

function noteIfAbsent(given: unknown, isWritten = false): void {
  const path = given instanceof URL && given.protocol === 'file:' ? fileURLToPath(given) : given;
  if (typeof path === 'string' && !existsSync(path))
    note(isWritten ? { written: resolve(path) } : { file: resolve(path) });
}

function before(holder: object, name: string, look: (args: unknown[]) => void): void {
  const original = Reflect.get(holder, name) as Call | undefined;
  const apply = (target: Call, self: unknown, args: unknown[]): unknown => {
    look(args);
    return Reflect.apply(target, self, args);
  };
  if (original) Reflect.set(holder, name, new Proxy(original, { apply }));
}

function watchFiles(): void {
  const beforeEachForm = (name: string, look: (args: unknown[]) => void): void => {
    before(fs, name, look);
    before(fs, `${name}Sync`, look);
    before(fs.promises, name, look);
  };
  const creates = (flags: unknown): boolean =>
    typeof flags === 'number' ? !!(flags & fs.constants.O_CREAT) : /^[wa]/.test(`${flags}`);
  for (const name of LOOKS)
    beforeEachForm(name, ([path, flags]) => noteIfAbsent(path, name === 'open' && creates(flags)));
  for (const [name, at] of Object.entries(WRITES)) beforeEachForm(name, (args) => noteIfAbsent(args[at], true));
  const lookInWords = (words: unknown[]): void => {
    for (const [path] of words
      .flat()
      .join(' ')
      .matchAll(/(?<=^|[\s'"=])\/[^\s'";|&<>]+/g))
      noteIfAbsent(path);
  };
  for (const name of ['spawnSync', 'execSync', 'execFileSync'])
    before(childProcess, name, (args) => lookInWords(args.slice(0, 2)));
  before(childProcess.ChildProcess.prototype, 'spawn', ([options]) =>
    lookInWords((options as { args: string[] }).args),
  );
}

/** The guard tries a name in several places, so only the outermost call knows that all have failed. */
function watchRequire(): void {
  const loader = Module as unknown as { _resolveFilename: Call };
  let [current, depth] = [loader._resolveFilename, 0];
  const watched = (resolveFilename: Call): Call =>
    function (this: unknown, ...args) {
      depth++;
      try {
        return resolveFilename.apply(this, args);
      } catch (error) {
        if (depth === 1) note({ module: `${args[0]}`, from: (args[1] as NodeJS.Module | undefined)?.filename });
        throw error;
      } finally {
        depth--;
      }
    };
  current = watched(current);
  Object.defineProperty(loader, '_resolveFilename', { get: () => current, set: (hook) => (current = watched(hook)) });
}

/** A failed `import()` shows only as a rejected promise. Listening to one would mark it as handled, so each is inspected. */
function watchImport(): void {
  const settled: unknown[] = [];
  const brief = { depth: 0, maxArrayLength: 0, maxStringLength: 0, customInspect: false };
  function review(): void {
    const rejected = settled.splice(0).filter((promise) => inspect(promise, brief).includes('<rejected>'));
    for (const promise of rejected) {
      const [, module, from] =
        /Cannot find (?:package|module) '(.*?)' imported from (.*)/.exec(inspect(promise, { depth: 1 })) ?? [];
      if (module) note({ module, from });
    }
  }
  promiseHooks.onSettled((promise) => settled.push(promise) === 1 && setImmediate(review).unref());
  process.on('exit', review);
}

// The runtime takes no shortcut if other code has run before it.
delete require.cache[__filename];
// Under a supervisor the program is not the first process, and its id must be masked too.
appendFileSync(join(`${process.env[SANDBOX_VARIABLE]}`, 'pids'), `${process.pid}\n`);
watchFiles();
watchRequire();
watchImport();
Module.syncBuiltinESMExports();

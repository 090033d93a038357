// Gives child processes and workers real paths, and the guard if they run on Node.
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import type * as threads from 'node:worker_threads';
import { OFFSPRING } from '../../contract/layout.js';
import { interceptSpawns, type Spawn } from '../boot/intercept-spawns.js';
import { isUnder } from '../modules/roots.js';
import { existsSync } from './disk.js';
import { asPath } from './guard-fs.js';
import type { ModuleMap } from './guard-modules.js';
import { INHERITANCE, type Inheritance } from './inheritance.js';
import type { Lending } from './lending.js';
import type { Overlay } from './overlay.js';
import { workingFolder } from './project-paths.js';

declare const require: NodeJS.Require;

export interface Means {
  overlay: Overlay;
  lending: Lending;
  modules: ModuleMap;
  executableFor(path: string): string | undefined;
}

/** What ends a path in a command line, outside quotes and inside them. */
const BARE_PATH = /^(?:\\.|[^\s'"`;|&<>()$*?[{:,\\])*/;
const QUOTED_PATH = /^[^'"`$]*/;

/** A real path for an absolute one. A module of the user's is run from the tree, where its packages are. */
function realPathFor({ overlay, lending, modules, executableFor }: Means, file: string, isDeep = true): string {
  const spot = overlay.spotOf(file);
  const module = overlay.paths.isFolder(`${spot?.path}`) ? undefined : modules.scriptFor(file);
  const real = executableFor(file) ?? module ?? (spot ? lending.handOver(spot, isDeep) : file);
  return real === resolve(file) ? file : real + (file.endsWith('/') ? '/' : '');
}

/** fork('./child.js') meant the project's folder, which was the working one. */
function scriptByRelativeName({ overlay: { paths }, modules }: Means, name: string, cwd: string): string | undefined {
  if (isAbsolute(name) || !/\.[cm]?[jt]s$/.test(name) || existsSync(resolve(cwd, name))) return;
  const folders = ['', dirname(paths.roots.start.entry)];
  return folders.map((folder) => modules.scriptFor(paths.placeOf(join(folder, name)))).find(Boolean);
}

/** The quote that is open at the end of some shell code. */
function openQuote(code: string): string | undefined {
  return /^(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|[^'"\\])*(['"])?/s.exec(code)?.[1];
}

/** Replaces each path of the project in an argument, or in a command line. */
function withRealPaths(means: Means, text: string, isForShell: boolean): string {
  const { top, roots } = means.overlay.paths;
  const starts = [dirname(roots.tree), top].map((folder) => folder.replace(/\W/g, '\\$&'));
  let result = '';
  let done = 0;
  for (const { index } of text.matchAll(
    new RegExp(`(?<=^|[\\s'"=:,<>(;|&@]|^-\\w|file://)(${starts.join('|')})`, 'g'),
  )) {
    if (index < done) continue;
    const quote = isForShell ? openQuote(text.slice(0, index)) : undefined;
    const rest = text.slice(index);
    const isWholeArgument = !isForShell && (index === 0 || text[index - 1] === '=') && !/[*?]/.test(rest);
    const written = isWholeArgument ? rest : `${(quote ? QUOTED_PATH : BARE_PATH).exec(rest)}`;
    // What follows may be a wildcard or a variable, and then the path names a folder and the start of a name.
    const isPartial = /[*?[{$]/.test(rest[written.length] ?? '');
    const whole = isPartial ? written.slice(0, written.lastIndexOf('/') + 1) : written;
    const path = isForShell && !quote ? whole.replace(/\\(.)/g, '$1') : whole;
    const real = path ? realPathFor(means, path) : path;
    if (real === path) continue;
    const special =
      !isForShell || process.platform === 'win32'
        ? /$^/
        : quote === "'"
          ? /'/g
          : quote
            ? /["$`\\]/g
            : /[^\w./@+=:,%-]/gu;
    result += text.slice(done, index) + real.replace(special, quote === "'" ? "'\\''" : '\\$&');
    done = index + whole.length;
  }
  return result + text.slice(done);
}

/** A command that runs in one of the project's folders may name its files from there. */
function withRealNames(means: Means, text: string, cwd: string, isForShell: boolean): string {
  const { overlay } = means;
  const swap = (word: string): string => {
    const file = resolve(cwd, word.replace(/\/[^/]*\*.*/, ''));
    const spot = isAbsolute(word) || word === '' ? undefined : overlay.paths.spotOf(file);
    const isEmbedded =
      spot?.path && (overlay.paths.kindOf(spot.path) || overlay.paths.isFolder(spot.path)) && !word.startsWith('..');
    if (!isEmbedded || (overlay.paths.kindOf(spot.path) === 'sealed' && existsSync(file)) || /^\.\/?$/.test(word))
      return word;
    const real = realPathFor(means, overlay.paths.placeOf(spot.path));
    // A word that is not plainly a file's name may be anything, as `test` is in `npm test`.
    const isPlainlyPath = /[./]/.test(word) && !word.includes('*');
    return real === file || !isPlainlyPath ? word : isForShell ? real.replace(/[^\w./@+=:,%-]/gu, '\\$&') : real;
  };
  return isForShell ? text.replace(/(?<=^|[\s<>=])[\w.][\w./*-]*(?=$|[\s;|&)])/g, swap) : swap(text);
}

function editSpawn(means: Means, spawn: Spawn): void {
  const { overlay, lending } = means;
  const { roots, isAliased } = overlay.paths;
  const spot = spawn.cwd ? overlay.spotOf(spawn.cwd) : undefined;
  const isInProject = spawn.cwd
    ? !!spot && overlay.paths.isFolder(spot.path)
    : !isAliased && isUnder(workingFolder(), roots.beside(''));
  if (spawn.cwd && spot) spawn.cwd = lending.handOver(spot, false);
  const cwd = resolve(spawn.cwd ?? workingFolder());
  const isNode = /^node(\.exe)?$/.test(basename(`${spawn.words[0]}`));
  spawn.words = spawn.words.map((word) => {
    const edited = withRealPaths(means, word, spawn.isForShell);
    const script = isNode ? scriptByRelativeName(means, word, cwd) : undefined;
    return script ?? (isInProject ? withRealNames(means, edited, cwd, spawn.isForShell) : edited);
  });
  for (const [name, value] of Object.entries(spawn.env)) {
    if (typeof value === 'string' && value !== process.env[name] && isAbsolute(value))
      spawn.env[name] = withRealPaths(means, value, false);
  }
  if (spawn.child) {
    lending.borrowers++;
    spawn.child.once('close', () => lending.borrowers--);
  }

  // The executable sets itself up.
  if (!overlay.paths.hasTree || !spawn.words.some((word) => word.includes(roots.tree))) return;
  const inheritance: Inheritance = { executable: roots.executable, isAliased, nodeOptions: spawn.env.NODE_OPTIONS };
  spawn.env[INHERITANCE] = JSON.stringify(inheritance);
  spawn.env.NODE_OPTIONS = `--require ${JSON.stringify(join(roots.tree, OFFSPRING))} ${spawn.env.NODE_OPTIONS ?? ''}`;
}

function guardWorkers(means: Means): void {
  const { roots, isAliased, hasTree } = means.overlay.paths;
  const module: typeof threads = require('node:worker_threads');
  const offspring = join(roots.tree, OFFSPRING);
  function construct(
    Worker: typeof threads.Worker,
    [given, options]: [unknown, threads.WorkerOptions?],
    target: typeof threads.Worker,
  ): object {
    const name = options?.eval ? undefined : asPath(given);
    const isUsable = name && (isAbsolute(name) || /^\.\.?[\\/]/.test(name));
    const script = isUsable
      ? (scriptByRelativeName(means, name, workingFolder()) ?? realPathFor(means, resolve(name)))
      : undefined;
    if (!hasTree || script === roots.executable || !(script || options?.eval))
      return Reflect.construct(Worker, [script ?? given, options], target);
    module.setEnvironmentData(INHERITANCE, { executable: roots.executable, isAliased, script } satisfies Inheritance);
    try {
      const isScriptCode = !/^\s*(import|export)\b|^\s*["']use strict/m.test(`${given}`);
      const code = isScriptCode ? `require(${JSON.stringify(offspring)});${given}` : given;
      return Reflect.construct(Worker, [script ? offspring : code, options], target);
    } finally {
      module.setEnvironmentData(INHERITANCE, undefined as never);
    }
  }
  Object.assign(module, { Worker: new Proxy(module.Worker, { construct } as ProxyHandler<typeof threads.Worker>) });
}

export function guardChildren(means: Means): void {
  const { overlay, lending } = means;
  const { startsProcesses, startsWorkers } = overlay.paths.roots.start;
  if (startsProcesses) interceptSpawns(require, (spawn) => editSpawn(means, spawn));
  if (startsWorkers) guardWorkers(means);
  const { chdir } = process;
  process.chdir = (folder) => {
    const spot = typeof folder === 'string' ? overlay.spotOf(folder) : undefined;
    // From an alias, relative paths must go on meaning the project's files, which they do in the tree.
    const isInTree = spot && spot.via !== 'beside' && overlay.paths.isAliased && overlay.paths.isFolder(spot.path);
    chdir(isInTree ? overlay.paths.roots.inTree(spot.path) : spot ? lending.handOver(spot, false) : folder);
  };
}

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Settings } from '../../contract/manifest.js';
import { isReadAtStart, needsShell, needsSupervisor } from '../../contract/start-variables.js';
import type { Host } from '../boot/host.js';
import type * as relaunch from '../boot/relaunch.js';
import { parseDotenv } from './dotenv.js';
import type * as lock from './lock.js';
import { joinRun, passTokenOn } from './run-token.js';
import type * as supervisor from './supervisor.js';

export interface Parts {
  lock: typeof lock;
  relaunch: typeof relaunch;
  supervisor: typeof supervisor;
}

type Refuse = (status: number, message: string) => never;

function readDotenv(host: Host<Parts>, path: string, refuse: Refuse): Record<string, string> {
  try {
    return parseDotenv(readFileSync(path));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT') refuse(78, `cannot read ${path}: ${message}. Make it a readable UTF-8 file, or remove it.`);
    host.say(`there is no ${path}, so no variable comes from it`);
    return {};
  }
}

/** Fills in the environment. Gives true if a variable changed that Node has already read. */
function applyVariables(host: Host<Parts>, settings: Settings, stage: string, refuse: Refuse): boolean {
  const { env } = process;
  const { env: defaults = {}, requireEnv = {}, dotenv } = settings;
  const dotenvPath = dotenv && resolve(dirname(host.file), dotenv);
  const defaultedByShell = stage.split(' ').slice(1);
  let isNodeStale = false;
  for (const [name, value] of Object.entries(dotenvPath ? readDotenv(host, dotenvPath, refuse) : {})) {
    if (env[name] && !(value && defaultedByShell.includes(name) && env[name] === defaults[name])) continue;
    host.say(`${name} comes from ${dotenvPath}`);
    isNodeStale ||= isReadAtStart(name) && env[name] !== value;
    env[name] = value;
  }
  for (const [name, value] of Object.entries(defaults)) env[name] ||= value;
  const missing = Object.entries(requireEnv).filter(([name]) => !env[name]);
  if (missing.length > 0) {
    const list = missing.map(([name, description]) => `\n  ${name}${description && `: ${description}`}`).join('');
    refuse(78, `set these variables in the environment${dotenvPath ? ` or in ${dotenvPath}` : ''}:${list}`);
  }
  return isNodeStale;
}

function changeFolder(host: Host<Parts>, folder: string, refuse: Refuse): void {
  const path = resolve(dirname(host.file), folder);
  try {
    process.chdir(path);
    process.env.PWD = path;
  } catch (error) {
    refuse(78, `cannot change to ${path} (${(error as NodeJS.ErrnoException).code}). Create that folder.`);
  }
}

function underLock(host: Host<Parts>, begin: () => void, refuse: Refuse): void {
  if (!host.manifest.settings?.lock) return begin();
  host
    .part('lock')
    .takeLock(host)
    .then(
      (isTaken) => (isTaken ? process.nextTick(begin) : refuse(75, 'another run is in progress; skipping this one')),
      (error) => refuse(73, `cannot take its lock (${error.message}). Set POLYGLOT_LOCK_DIR to a folder of your own.`),
    );
}

/**
 * Applies the settings and job options, then calls `run`, here or in a further process. `stage` says how far an
 * earlier process got: '' (none), 'shell', or 'supervised'.
 */
export function prepare(host: Host<Parts>, stage: string, run: () => void): void {
  const settings = host.manifest.settings as Settings;
  const isSupervised = needsSupervisor(settings);
  const refuse: Refuse = (status, message) => {
    if (settings.log) host.part('supervisor').logSkippedRun(host, status, message);
    return host.die(status, message);
  };
  const isWorkerThread = !stage && !host.require('worker_threads').isMainThread;
  if (isWorkerThread) return run();
  const isOwnFork = joinRun(host) && !stage && !!process.send;
  const runProgram = (): void => {
    passTokenOn(host);
    run();
  };
  if (stage === 'supervised') return host.part('supervisor').runSupervised(host, runProgram);
  if (isOwnFork) return underLock(host, runProgram, refuse);
  if (!stage && needsShell(settings)) return host.part('relaunch').handOver(host, process.execPath, '');

  const isNodeStale = applyVariables(host, settings, stage, refuse);
  if (isNodeStale && !isSupervised) return host.part('relaunch').handOver(host, process.execPath, 'shell');
  if (settings.chdir) changeFolder(host, settings.chdir, refuse);
  underLock(host, isSupervised ? () => host.part('supervisor').supervise(host) : runProgram, refuse);
}

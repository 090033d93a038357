import { readFileSync } from 'node:fs';
import type { Settings } from '../../contract/manifest.js';
import { hasJobOption, isReadAtStart, needsShell, needsSupervisor } from '../../contract/start-variables.js';
import type { Host } from '../boot/host.js';
import type * as relaunch from '../boot/relaunch.js';
import { parseDotenv } from './dotenv.js';
import type * as lock from './lock.js';
import type * as runReport from './report/run-report.js';
import { isStartedByProgram, joinRun, passTokenOn } from './run-token.js';
import { settingPath } from './setting-path.js';
import type * as supervisor from './supervisor.js';

export interface Parts extends runReport.Parts {
  lock: typeof lock;
  relaunch: typeof relaunch;
  'run-report': typeof runReport;
  supervisor: typeof supervisor;
}

const LOCK_IS_HELD = 75;

/** Why the program will not be started. */
class Refusal {
  constructor(
    readonly status: number,
    readonly message: string,
  ) {}
}

function readDotenv(host: Host<Parts>, path: string): Record<string, string> {
  try {
    return parseDotenv(readFileSync(path));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT')
      throw new Refusal(78, `cannot read ${path}: ${message}. Make it a readable UTF-8 file, or remove it.`);
    host.say(`there is no ${path}, so no variable comes from it`);
    return {};
  }
}

/** Fills in the environment. Gives true if a variable changed that Node has already read. */
function applyVariables(host: Host<Parts>, settings: Settings, stage: string): boolean {
  const { env } = process;
  const { env: defaults = {}, requireEnv = {}, dotenv } = settings;
  const dotenvPath = dotenv && settingPath(host, dotenv);
  const defaultedByShell = stage.split(' ').slice(1);
  let isNodeStale = false;
  for (const [name, value] of Object.entries(dotenvPath ? readDotenv(host, dotenvPath) : {})) {
    if (env[name] && !(value && defaultedByShell.includes(name) && env[name] === defaults[name])) continue;
    host.say(`${name} comes from ${dotenvPath}`);
    isNodeStale ||= isReadAtStart(name) && env[name] !== value;
    env[name] = value;
  }
  for (const [name, value] of Object.entries(defaults)) env[name] ||= value;
  const missing = Object.entries(requireEnv).filter(([name]) => !env[name]);
  if (missing.length > 0) {
    const list = missing.map(([name, description]) => `\n  ${name}${description && `: ${description}`}`).join('');
    throw new Refusal(78, `set these variables in the environment${dotenvPath ? ` or in ${dotenvPath}` : ''}:${list}`);
  }
  return isNodeStale;
}

function changeFolder(host: Host<Parts>, folder: string): void {
  const path = settingPath(host, folder);
  try {
    process.chdir(path);
    process.env.PWD = path;
  } catch (error) {
    throw new Refusal(78, `cannot change to ${path} (${(error as NodeJS.ErrnoException).code}). Create that folder.`);
  }
}

/** A process that the program started is part of its run, and reports nothing itself. */
function openReport(host: Host<Parts>, settings: Settings): runReport.RunReport | undefined {
  const isReported = hasJobOption(settings) && !isStartedByProgram(host);
  return isReported ? host.part('run-report').openRunReport(host) : undefined;
}

function refuse(host: Host<Parts>, settings: Settings, { status, message }: Refusal): void {
  const report = openReport(host, settings);
  const told = status === LOCK_IS_HELD ? report?.skip() : report?.end(status, Buffer.from(message));
  if (settings.log) host.part('supervisor').logSkippedRun(host, status, message);
  if (!told || !report?.address) return host.die(status, message);
  told.then((complaint) => host.die(status, complaint ? `${message}\nIt ${complaint}` : message));
}

/** Calls `begin` once the lock, if there is one, is taken. It gets the function that lets go of it. */
function underLock(host: Host<Parts>, settings: Settings, begin: (release: () => void) => void): void {
  if (!settings.lock) return begin(() => {});
  const { takeLock, releaseLock } = host.part('lock');
  function giveUp(status: number, message: string): void {
    // A run may hold one of its locks and miss another.
    releaseLock();
    refuse(host, settings, new Refusal(status, message));
  }
  takeLock(host).then(
    (isTaken) =>
      isTaken
        ? process.nextTick(begin, releaseLock)
        : giveUp(LOCK_IS_HELD, 'another run is in progress; skipping this one'),
    (error) => giveUp(73, `cannot take its lock (${error.message}). Set POLYGLOT_LOCK_DIR to a folder of your own.`),
  );
}

/**
 * Applies the settings and job options, then calls `run`, here or in a further process. `stage` says how far an
 * earlier process got: '' (none), 'shell', or 'supervised'.
 */
export function prepare(host: Host<Parts>, stage: string, run: () => void): void {
  const settings = host.manifest.settings as Settings;
  const isSupervised = needsSupervisor(settings);
  const isWorkerThread = !stage && !host.require('worker_threads').isMainThread;
  if (isWorkerThread) return run();
  const isOwnFork = joinRun(host) && !stage && !!process.send;
  const runProgram = (): void => {
    passTokenOn(host);
    run();
  };
  if (stage === 'supervised') return host.part('supervisor').runSupervised(host, runProgram);
  if (isOwnFork) return underLock(host, settings, runProgram);
  if (!stage && needsShell(settings)) return host.part('relaunch').handOver(host, process.execPath, '');

  try {
    const isNodeStale = applyVariables(host, settings, stage);
    if (isNodeStale && !isSupervised) return host.part('relaunch').handOver(host, process.execPath, 'shell');
    if (settings.chdir) changeFolder(host, settings.chdir);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return refuse(host, settings, error);
  }
  underLock(host, settings, (release) => {
    const report = openReport(host, settings);
    if (isSupervised) return void host.part('supervisor').supervise(host, report, release);
    report?.start();
    if (report) process.on('exit', (status) => report.end(status & 0xff, Buffer.alloc(0)));
    runProgram();
  });
}

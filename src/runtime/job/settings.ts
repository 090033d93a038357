import { mkdirSync } from 'node:fs';
import { relative } from 'node:path';
import { CHECK_VARIABLE, type CheckedRun } from '../../contract/checked-run.js';
import type { Settings } from '../../contract/manifest.js';
import { hasJobOption, needsShell, needsSupervisor } from '../../contract/start-variables.js';
import type { Host } from '../boot/host.js';
import type * as relaunch from '../boot/relaunch.js';
import type * as certificates from './certificates.js';
import { fromHome, tellOfStateInTilde } from './home-paths.js';
import type * as lock from './lock.js';
import { Refusal } from './refusal.js';
import type * as runReport from './report/run-report.js';
import { isStartedByProgram, joinRun, passTokenOn } from './run-token.js';
import { dataPath } from './setting-path.js';
import type * as supervisor from './supervisor/supervisor.js';
import { Variables } from './variables.js';

export interface Parts extends runReport.Parts, certificates.Parts {
  lock: typeof lock;
  relaunch: typeof relaunch;
  'run-report': typeof runReport;
  supervisor: typeof supervisor;
}

const LOCK_IS_HELD = 75;

function changeFolder(host: Host<Parts>, folder: string): void {
  const path = dataPath(host, folder);
  try {
    if (process.env.POLYGLOT_DATA_DIR) mkdirSync(dataPath(host, '.'), { recursive: true });
    // A job's data folder is made as it is needed, and so is a folder in it.
    const { dataDir } = host.manifest.start;
    if (dataDir && !relative(dataPath(host, dataDir), path).startsWith('..')) mkdirSync(path, { recursive: true });
    process.chdir(path);
    process.env.PWD = path;
  } catch (error) {
    throw new Refusal(78, `cannot change to ${path} (${(error as NodeJS.ErrnoException).code}). Create that folder.`);
  }
}

/** A process that the program started is part of its run, and reports nothing itself. */
function openReport(host: Host<Parts>, variables: Variables): runReport.RunReport | undefined {
  const isReported = hasJobOption(host.manifest.settings as Settings) && !isStartedByProgram(host);
  return isReported ? host.part('run-report').openRunReport(host, variables) : undefined;
}

function refuse(host: Host<Parts>, variables: Variables, { status, message }: Refusal): void {
  const report = openReport(host, variables);
  const told = status === LOCK_IS_HELD ? report?.skip() : report?.end(status, Buffer.from(message));
  if (host.manifest.settings?.log) host.part('supervisor').logSkippedRun(host, status, message);
  if (!told || !report?.address) return host.die(status, message);
  told.then((complaint) => host.die(status, complaint ? `${message}\nIt ${complaint}` : message));
}

/** Calls `begin` once the lock, if there is one, is taken. It gets the function that lets go of it. */
function underLock(host: Host<Parts>, variables: Variables, begin: (release: () => void) => void): void {
  if (!host.manifest.settings?.lock) return begin(() => {});
  const { takeLock, releaseLock } = host.part('lock');
  function giveUp(status: number, message: string): void {
    // A run may hold one of its locks and miss another.
    releaseLock();
    refuse(host, variables, new Refusal(status, message));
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
  const checked = process.env[CHECK_VARIABLE] && (JSON.parse(process.env[CHECK_VARIABLE]) as CheckedRun);
  if (checked && checked.file === host.file) Object.assign(settings, checked.settings);
  const isWorkerThread = !stage && !host.require('worker_threads').isMainThread;
  if (isWorkerThread) return run();
  const isOwnFork = joinRun(host) && !stage && !!process.send;
  const runProgram = (): void => {
    // A program that starts its own file again chooses that one's arguments.
    if (settings.args && !isStartedByProgram(host))
      process.argv.splice(2, 0, ...settings.args.map((word) => fromHome(host, word)));
    passTokenOn(host);
    run();
  };
  if (stage === 'supervised') return host.part('supervisor').runSupervised(host, runProgram);
  const variables = new Variables(host, settings);
  if (isOwnFork) return underLock(host, variables, runProgram);
  if (!stage && needsShell(settings)) return host.part('relaunch').handOver(host, process.execPath, '');

  try {
    const isNodeStale = variables.apply(stage);
    if (isNodeStale && !isSupervised) return host.part('relaunch').handOver(host, process.execPath, 'shell');
    // The program's own files of variables may lie in the folder that it changes to.
    if (!settings.loadedDotenvs) variables.assertRequired();
    if (settings.chdir) changeFolder(host, settings.chdir);
    if (!isStartedByProgram(host)) tellOfStateInTilde(host, settings);
    variables.readProgramsOwn();
    variables.assertRequired();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return refuse(host, variables, error);
  }
  underLock(host, variables, (release) => {
    const report = openReport(host, variables);
    if (isSupervised) return void host.part('supervisor').supervise(host, report, release);
    report?.start();
    if (report) process.on('exit', (status) => report.end(status & 0xff, Buffer.alloc(0)));
    runProgram();
  });
}

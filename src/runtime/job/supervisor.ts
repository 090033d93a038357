import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { basename } from 'node:path';
import type { Settings } from '../../contract/manifest.js';
import type { Host } from '../boot/host.js';
import { exitLike, shellLaunch, spawnShell } from '../boot/shell-launch.js';
import { createJobOutput, print } from './job-output.js';
import { endFamily, signalAll } from './process-tree.js';
import type { RunReport } from './report/run-report.js';
import { type RunLog, startRunLog } from './run-log.js';
import { settingPath } from './setting-path.js';

const GRACE_MS = 3000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const notice = (host: Host, message: string): Buffer => Buffer.from(`${basename(host.file)}: ${message}\n`);

function openLog(host: Host): RunLog | undefined {
  const path = host.manifest.settings?.log;
  const warn = (message: string): void => print(2, notice(host, message));
  return path ? startRunLog(settingPath(host, path), basename(host.file), warn) : undefined;
}

export function logSkippedRun(host: Host, status: number, message: string): void {
  const log = openLog(host);
  log?.write(notice(host, message));
  log?.end(`skipped, exit ${status}`);
}

/** Runs in the program's process. Node queues writes to a full pipe in memory, and drops them at `process.exit()`. */
export function runSupervised(host: Host, run: () => void): void {
  const { quietSuccess, log, ping } = host.manifest.settings as Settings;
  for (const stream of quietSuccess || log || ping ? [process.stdout, process.stderr] : []) {
    (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
  }
  run();
}

/** The program has a session of its own, so what a terminal would send to all of it is passed to its whole group. */
function forwardSignals(pid: number): void {
  const forward = (signal: NodeJS.Signals, target: number) => process.on(signal, () => signalAll([target], signal));
  for (const signal of ['SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const) forward(signal, pid);
  for (const signal of ['SIGINT', 'SIGQUIT', 'SIGWINCH', 'SIGCONT'] as const) forward(signal, -pid);
  process.on('SIGTSTP', () => signalAll([-pid, process.pid], 'SIGSTOP'));
}

/** Starts a shell that kills the program's group if this process dies, since kill -9 runs no handler. */
function startWatchdog(pid: number): ChildProcess {
  const script = `read -r _ || kill -s KILL -- -${pid} || kill -KILL -${pid}`;
  return spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true, cwd: '/' });
}

function after(delayMs: number, action: () => void): void {
  if (delayMs <= LONGEST_TIMER_MS) setTimeout(action, delayMs);
  else setTimeout(() => after(delayMs - LONGEST_TIMER_MS, action), LONGEST_TIMER_MS);
}

/** What to say of a failure that the program has not explained. Cron mails only when something is printed. */
function describeFailure(status: number | null, signal: string | null, isSilent: boolean): string | undefined {
  if (signal) return `killed by ${signal}${signal === 'SIGKILL' ? ', perhaps for lack of memory' : ''}`;
  return status !== 0 && isSilent ? `failed with exit status ${status}, and printed nothing` : undefined;
}

/** Runs the program as a child, to time it and to take its output, and ends as it did. */
export async function supervise(host: Host, report: RunReport | undefined, releaseLock: () => void): Promise<void> {
  const { timeoutMs, quietSuccess, nodeFlags } = host.manifest.settings as Settings;
  const [args, env] = shellLaunch(host, process.execPath, 'supervised', nodeFlags);
  const log = openLog(host);
  const output = createJobOutput(log, !!quietSuccess, report?.address);
  host.say('starting the program under a supervisor');
  const child = spawnShell(args, ['inherit', ...output.stdio], { env, detached: true });
  const pid = child.pid ?? host.die(71, 'cannot start /bin/sh. Check the limits on processes and memory.');
  forwardSignals(pid);
  const watchdog = startWatchdog(pid);
  output.readFrom(child);
  report?.start();

  let ending: Promise<void> | undefined;
  // The time may also run out after the program has ended, while a monitor is slow to answer.
  if (timeoutMs) after(timeoutMs, () => (ending ??= endFamily(pid, GRACE_MS)));
  const exit = await once(child, 'exit');
  const isLate = !!ending;
  const [status, signal] = (isLate ? [124, null] : exit) as [number | null, NodeJS.Signals | null];
  ending ??= endFamily(pid, GRACE_MS);
  await ending;
  watchdog.kill('SIGKILL');
  await once(watchdog, 'exit');
  // From here there is no program to pass them to, and a stalled reader must not make this process unstoppable.
  for (const name of ['SIGTERM', 'SIGHUP', 'SIGINT']) process.removeAllListeners(name);
  await output.drain(!isLate);

  const lateness = isLate ? `timed out after ${Number(timeoutMs) / 1000}s and was stopped` : undefined;
  const failure = lateness ?? describeFailure(status, signal, output.tail().length === 0);
  const lastLine = failure ? notice(host, failure) : Buffer.alloc(0);
  if (isLate) log?.write(lastLine);
  log?.end(isLate ? 'timed out, exit 124' : signal ? `killed by ${signal}` : `exit ${status}`);
  const shellStatus = signal ? 128 + constants.signals[signal] : Number(status);
  const reported = report?.end(shellStatus, Buffer.concat([output.tail(), lastLine]), signal ?? undefined);
  releaseLock();
  if (status !== 0) output.replay();
  if (isLate || quietSuccess) print(2, lastLine);
  const complaint = await reported;
  if (complaint) {
    log?.write(notice(host, complaint));
    print(2, notice(host, complaint));
  }
  exitLike(status, signal);
}

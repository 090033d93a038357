import { constants } from 'node:os';
import { basename } from 'node:path';
import type { Settings } from '../../../contract/manifest.js';
import type { Host } from '../../boot/host.js';
import { exitLike } from '../../boot/shell-launch.js';
import type { RunReport } from '../report/run-report.js';
import { dataPath } from '../setting-path.js';
import { createJobOutput, print } from './job-output.js';
import { type RunLog, startRunLog } from './run-log.js';
import { after, type Ending, runTry } from './run-try.js';
import { SignalRelay } from './signal-relay.js';

const FIRST_DELAY_MS = 30_000;

const notice = (host: Host, message: string): Buffer => Buffer.from(`${basename(host.file)}: ${message}\n`);

function openLog(host: Host): RunLog | undefined {
  const path = host.manifest.settings?.log;
  const warn = (message: string): void => print(2, notice(host, message));
  return path ? startRunLog(dataPath(host, path), basename(host.file), warn) : undefined;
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

const describeEnding = ({ status, signal, isLate }: Ending): string =>
  isLate ? 'timed out, exit 124' : signal ? `killed by ${signal}` : `exit ${status}`;

/** What to say of a failure that the program has not explained. Cron mails only when something is printed. */
function describeFailure({ status, signal, isLate }: Ending, timeoutMs: number, isSilent: boolean): string | undefined {
  if (isLate) return `timed out after ${timeoutMs / 1000}s and was stopped`;
  if (signal) return `killed by ${signal}${signal === 'SIGKILL' ? ', perhaps for lack of memory' : ''}`;
  return status !== 0 && isSilent ? `failed with exit status ${status}, and printed nothing` : undefined;
}

/** Runs the program as a child, to time it, repeat it and take its output, and ends as its last try did. */
export async function supervise(host: Host, report: RunReport | undefined, releaseLock: () => void): Promise<void> {
  const settings = host.manifest.settings as Settings;
  const { timeoutMs = 0, quietSuccess, retries = 0, retryDelayMs = FIRST_DELAY_MS } = settings;
  const log = openLog(host);
  const output = createJobOutput(log, !!quietSuccess, report?.address);
  const signals = new SignalRelay();
  host.say('starting the program under a supervisor');
  const firstTry = runTry(host, 'inherit', output, signals);
  report?.start();
  let ending = await firstTry;

  // A process that the program started has no report, and is repeated with the try that it is part of.
  const tries = report ? retries + 1 : 1;
  for (let done = 1; done < tries && ending.status !== 0 && !signals.stoppedBy; done++) {
    const delayMs = retryDelayMs * 2 ** (done - 1);
    await output.drain(false);
    output.note(
      notice(host, `try ${done} of ${tries} failed (${describeEnding(ending)}); trying again in ${delayMs / 1000}s`),
    );
    await Promise.race([signals.stopped, new Promise<void>((wake) => after(delayMs, wake))]);
    ending = signals.stoppedBy
      ? { status: null, signal: signals.stoppedBy, isLate: false }
      : await runTry(host, 'ignore', output, signals);
  }
  signals.letThrough();
  const { status, signal, isLate } = ending;
  await output.drain(!isLate);

  const failure = describeFailure(ending, timeoutMs, output.isSilent());
  const lastLine = failure ? notice(host, failure) : Buffer.alloc(0);
  if (isLate) log?.write(lastLine);
  log?.end(describeEnding(ending));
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

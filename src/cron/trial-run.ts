import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { constants, homedir, tmpdir, userInfo } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { shellQuote } from '../contract/shell-quote.js';
import { readExecutable } from '../executable/read-executable.js';
import { failure } from '../options/polyglot-error.js';
import { assertRunnable } from './jobs.js';

export interface Trial {
  /** The Node that the file found, if it says. */
  node: string | undefined;
  status: number;
  /** Cron mails whatever is printed, whatever the status. */
  outputBytes: number;
}

/** The file that `--dotenv` names, if it is not there. A run does without it in silence. */
export function absentDotenv(file: string): string | undefined {
  const name = attempt(() => readExecutable(file).manifest.settings?.dotenv);
  const path = name && resolve(dirname(realpathSync(file)), name);
  return path && !existsSync(path) ? path : undefined;
}

/** Runs a file as cron would: a bare environment, HOME as the folder, no terminal and no input. */
export async function trialRun(
  file: string,
  args: string[],
  show: (stream: 'stdout' | 'stderr', bytes: Buffer) => void,
): Promise<Trial> {
  assertRunnable(file);
  const home = homedir();
  const env = { HOME: home, LOGNAME: attempt(() => userInfo().username), PATH: '/usr/bin:/bin', SHELL: '/bin/sh' };
  const command = [resolve(file), ...args].map(shellQuote).join(' ');
  const scratch = mkdtempSync(join(tmpdir(), 'polyglot-trial-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  const report = join(scratch, 'node');
  const child = spawn('/bin/sh', ['-c', `exec ${command}`], {
    env: { ...env, _POLYGLOT_REPORT: report },
    cwd: home,
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let outputBytes = 0;
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.on('data', (bytes: Buffer) => {
      outputBytes += bytes.length;
      show(stream, bytes);
    });
  }
  // Without a terminal of its own, the job would outlive a Ctrl-C.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => attempt(() => process.kill(-Number(child.pid), signal)));
  const [status, signal] = await once(child, 'close').catch((error) =>
    Promise.reject(failure(`run ${file} in ${home}`, error)),
  );
  return {
    node: attempt(() => readFileSync(report, 'utf8')),
    status: status ?? 128 + constants.signals[signal as NodeJS.Signals],
    outputBytes,
  };
}

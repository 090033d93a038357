import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { constants, homedir, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { Settings } from '../contract/manifest.js';
import { shellQuote } from '../contract/shell-quote.js';
import { hasJobOption } from '../contract/start-variables.js';
import { failure } from '../options/polyglot-error.js';
import type { Job } from './jobs.js';

export interface Trial {
  /** The Node that the file found, if it says. */
  node: string | undefined;
  /** What came of `--ping`, in words. */
  monitor: string | undefined;
  status: number;
  /** Cron mails whatever is printed, whatever the status. */
  outputBytes: number;
}

const PATHS = { cron: '/usr/bin:/bin', systemd: '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin' };

/** Runs a file as its scheduler would: a bare environment with the table's variables, in HOME, with no terminal or input. */
export async function trialRun(
  { file, args, scheduler, variables }: Pick<Job, 'file' | 'args' | 'scheduler' | 'variables'>,
  settings: Settings | undefined,
  show: (stream: 'stdout' | 'stderr', bytes: Buffer) => void,
): Promise<Trial> {
  const home = variables.HOME || homedir();
  const shell = variables.SHELL || '/bin/sh';
  const env = { HOME: home, LOGNAME: attempt(() => userInfo().username), PATH: PATHS[scheduler], SHELL: shell };
  const command = [file, ...args].map(shellQuote).join(' ');
  const scratch = mkdtempSync(join(tmpdir(), 'polyglot-trial-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  const [nodeReport, pingReport] = [join(scratch, 'node'), join(scratch, 'ping')];
  const ours = {
    _POLYGLOT_REPORT: nodeReport,
    ...(settings?.ping && { _POLYGLOT_PING_REPORT: pingReport }),
    ...(settings && hasJobOption(settings) && { _POLYGLOT_TRIAL: '1' }),
  };
  const child = spawn(shell, ['-c', `exec ${command}`], {
    env: { ...env, ...variables, ...ours },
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
    Promise.reject(failure(`run ${file} with ${shell} in ${home}`, error)),
  );
  return {
    node: attempt(() => readFileSync(nodeReport, 'utf8')),
    monitor: attempt(() => readFileSync(pingReport, 'utf8')),
    status: status ?? 128 + constants.signals[signal as NodeJS.Signals],
    outputBytes,
  };
}

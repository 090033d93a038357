import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { constants, homedir, tmpdir, userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { shellQuote } from '../contract/shell-quote.js';
import { failure } from '../options/polyglot-error.js';
import { assertRunnable, manifestOf } from './job-file.js';
import type { Variables } from './table-variables.js';

export interface Trial {
  /** The Node that the file found, if it says. */
  node: string | undefined;
  /** Whether the variable of `--ping` was set, in words. */
  monitor: string | undefined;
  status: number;
  /** Cron mails whatever is printed, whatever the status. */
  outputBytes: number;
}

/** Runs a file as cron would: a bare environment with the table's variables, HOME as the folder, no terminal and no input. */
export async function trialRun(
  file: string,
  args: string[],
  fromTable: Variables,
  show: (stream: 'stdout' | 'stderr', bytes: Buffer) => void,
): Promise<Trial> {
  assertRunnable(file);
  const home = fromTable.HOME || homedir();
  const env = { HOME: home, LOGNAME: attempt(() => userInfo().username), PATH: '/usr/bin:/bin', SHELL: '/bin/sh' };
  const command = [resolve(file), ...args].map(shellQuote).join(' ');
  const scratch = mkdtempSync(join(tmpdir(), 'polyglot-trial-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  const [nodeReport, pingReport] = [join(scratch, 'node'), join(scratch, 'ping')];
  const hasPing = !!manifestOf(file)?.settings?.ping;
  const child = spawn('/bin/sh', ['-c', `exec ${command}`], {
    env: { ...env, ...fromTable, _POLYGLOT_REPORT: nodeReport, ...(hasPing && { _POLYGLOT_PING_REPORT: pingReport }) },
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
    node: attempt(() => readFileSync(nodeReport, 'utf8')),
    monitor: attempt(() => readFileSync(pingReport, 'utf8')),
    status: status ?? 128 + constants.signals[signal as NodeJS.Signals],
    outputBytes,
  };
}

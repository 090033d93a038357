import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Settings } from '../../../contract/manifest.js';
import type { Host } from '../../boot/host.js';
import { shellLaunch, spawnShell } from '../../boot/shell-launch.js';
import type { JobOutput } from './job-output.js';
import { endFamily } from './process-tree.js';
import type { SignalRelay } from './signal-relay.js';

const GRACE_MS = 3000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Ending {
  status: number | null;
  signal: NodeJS.Signals | null;
  /** It ran out of time. */
  isLate: boolean;
}

export function after(delayMs: number, action: () => void): void {
  if (delayMs <= LONGEST_TIMER_MS) setTimeout(action, delayMs);
  else setTimeout(() => after(delayMs - LONGEST_TIMER_MS, action), LONGEST_TIMER_MS);
}

/** Starts a shell that kills the program's group if this process dies, since kill -9 runs no handler. */
function startWatchdog(pid: number): ChildProcess {
  const script = `read -r _ || kill -s KILL -- -${pid} || kill -KILL -${pid}`;
  return spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true, cwd: '/' });
}

/** Runs the program once, within the time limit, and ends whatever it leaves running. */
export async function runTry(
  host: Host,
  stdin: 'inherit' | 'ignore',
  output: JobOutput,
  signals: SignalRelay,
): Promise<Ending> {
  const { timeoutMs, nodeFlags } = host.manifest.settings as Settings;
  const [args, env] = shellLaunch(host, process.execPath, 'supervised', nodeFlags);
  const child = spawnShell(args, [stdin, ...output.open()], { env, detached: true });
  const pid = child.pid ?? host.die(71, 'cannot start /bin/sh. Check the limits on processes and memory.');
  signals.pid = pid;
  const watchdog = startWatchdog(pid);
  output.readFrom(child);

  let ending: Promise<void> | undefined;
  // The time may also run out after the program has ended, during a wait or a later try.
  if (timeoutMs) after(timeoutMs, () => (ending ??= endFamily(pid, GRACE_MS)));
  const [status, signal] = await once(child, 'exit');
  const isLate = !!ending;
  ending ??= endFamily(pid, GRACE_MS);
  await ending;
  signals.pid = undefined;
  watchdog.kill('SIGKILL');
  await once(watchdog, 'exit');
  return isLate ? { status: 124, signal: null, isLate } : { status, signal, isLate };
}

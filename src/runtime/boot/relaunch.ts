import { isatty } from 'node:tty';
import type { Host } from './host.js';
import { exitLike, shellLaunch, spawnShell } from './shell-launch.js';

type Execve = (file: string, args: string[], env: NodeJS.ProcessEnv) => never;

/** Passes the run to the shell half: in place where Node can (22.15 and later), else as a child. */
export function handOver(host: Host, node: string, stage: string): void {
  host.say('handing over to sh');
  const [args, env] = shellLaunch(host, node, stage);
  const { execve } = process as { execve?: Execve };
  // The channel of a forked process would not outlive that.
  if (execve && !process.connected) execve('/bin/sh', ['sh', ...args], env);
  const child = spawnShell(args, [0, 1, 2], { env }).on('close', exitLike);
  for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGUSR2'] as const) {
    // A terminal sends these two to the child itself. A launcher that forks may send them to this process alone.
    process.on(signal, () => (/INT|QUIT/.test(signal) && isatty(0) && !process.connected) || child.kill(signal));
  }
}

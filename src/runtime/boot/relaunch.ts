import { spawn } from 'node:child_process';
import { isatty } from 'node:tty';
import type { Host } from './host.js';
import { exitLike, shellLaunch } from './shell-launch.js';

type Execve = (file: string, args: string[], env: NodeJS.ProcessEnv) => never;

/** Passes the run to the shell half: in place where Node can (22.15 and later), else as a child. */
export function handOver(host: Host, node: string, stage: string): void {
  host.say('handing over to sh');
  const [args, env] = shellLaunch(node, stage);
  const { execve } = process as { execve?: Execve };
  if (execve) execve('/bin/sh', ['sh', ...args], env);
  const child = spawn('/bin/sh', args, { env, stdio: 'inherit' }).on('exit', exitLike);
  for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGUSR2'] as const) {
    // A terminal sends these two to the child itself.
    process.on(signal, () => (/INT|QUIT/.test(signal) && isatty(0)) || child.kill(signal));
  }
}

// The entry of dist/server.txt, which `deploy` and `cron --host` send along each time. A server keeps none of it.
import type { NodeFit } from '../../remote/needs.js';
import { actHere, type CronTask } from '../cron/act-here.js';
import { reportFailure } from '../terminal.js';
import { type DeployTask, deployHere } from './deploy-here.js';

export type Task = CronTask | DeployTask;

async function perform(task: Task): Promise<void> {
  if (task.action === 'deploy') return deployHere(task, process.argv[1] as NodeFit);
  // With no terminal, sshd sends no signal when its client goes. A trial must not outlive a Ctrl-C.
  if (task.action === 'test') process.stdin.on('close', () => process.kill(process.pid, 'SIGTERM')).resume();
  await actHere(task);
}

export function serve(task: Task): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  perform(task)
    .catch(reportFailure)
    .finally(() => task.action === 'test' && process.stdin.removeAllListeners('close').destroy());
}

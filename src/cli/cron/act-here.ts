import { removeJobs } from '../../cron/jobs.js';
import { say } from '../terminal.js';
import { type AddRequest, add } from './add.js';
import { list } from './list.js';
import { sayWarning } from './say-warning.js';
import { tryJob } from './try-job.js';

/** A checked `cron` command, as plain data, so that it can be sent to a server. */
export type CronTask =
  | { action: 'add'; request: AddRequest; isDryRun: boolean }
  | { action: 'list'; isJson: boolean }
  | { action: 'remove'; fileOrTitle: string }
  | { action: 'test'; file: string; args: string[] };

function remove(fileOrTitle: string): void {
  const { removed, kept } = removeJobs(fileOrTitle);
  for (const { title, schedule, scheduler, addition } of removed) {
    const ending = scheduler === 'systemd' ? ' from systemd' : addition ? `, with its${addition}` : '';
    say(`Removed ${title} (${schedule})${ending}`);
  }
  for (const { handWritten } of kept) sayWarning(`this line was written by hand, so it stays: ${handWritten}`);
}

export async function actHere(task: CronTask): Promise<void> {
  if (task.action === 'add') add(task.request, task.isDryRun);
  else if (task.action === 'list') list(task.isJson);
  else if (task.action === 'remove') remove(task.fileOrTitle);
  else await tryJob(task.file, task.args);
}

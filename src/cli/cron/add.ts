import { type Addition, type JobRequest, planJob, previewJob, siblingsOf } from '../../cron/add-job.js';
import { fullPath } from '../../cron/home-path.js';
import { assertNotSource, assertRunnable, folderWarning, openJobFile } from '../../cron/job-file.js';
import { isSameCommand, type Job, nextRunsOf } from '../../cron/jobs.js';
import { lingerWarning } from '../../cron/systemd/timers.js';
import { usageError } from '../../options/polyglot-error.js';
import { paint, print, say } from '../terminal.js';
import { localTime } from './local-time.js';
import { notesOn } from './notes-on.js';
import { sayWarning } from './say-warning.js';

/** Without a schedule, the file's own is meant. */
export type AddRequest = Omit<JobRequest, 'schedule'> & { schedule?: string };

export function scheduleOf(given: string | undefined, builtIn: string | undefined): string {
  const schedule = given ?? builtIn;
  if (schedule === undefined) throw usageError("cron add needs a schedule, as in --schedule '45 10 * * *'.");
  return schedule;
}

function warnOfSiblings(job: Job): void {
  for (const other of siblingsOf(job)) {
    if (other.handWritten) sayWarning(`this line of the crontab runs the file too: ${other.handWritten}`);
    else if (other.scheduler !== job.scheduler && isSameCommand(job, other)) {
      sayWarning(
        `${other.scheduler} runs this command too. To keep one, \`polyglot cron remove\` the file and add it again.`,
      );
    }
  }
}

export function install({ job, added, replaced, install }: Addition): void {
  install();
  for (const old of replaced) say(`${paint('yellow', 'Replaced')} ${old}`);
  say(`${paint('green', replaced.length > 0 ? 'With' : 'Added')} ${added}`);
  say(`Next runs: ${nextRunsOf(job).map(localTime).join(', ') || 'at each boot'}`);
  for (const note of notesOn(job)) say(note);
  sayWarning(job.scheduler === 'systemd' ? lingerWarning() : undefined);
  warnOfSiblings(job);
}

export function add(given: AddRequest, isDryRun: boolean): void {
  const built = openJobFile(fullPath(given.file));
  const request = { ...given, schedule: scheduleOf(given.schedule, built?.manifest.schedule) };
  const hasLock = !!built?.manifest.settings?.lock;
  // A dry run may name a file that is not there yet.
  assertNotSource(request.file);
  if (isDryRun) print(previewJob(request, hasLock));
  else {
    const addition = planJob(request, hasLock);
    assertRunnable(request.file);
    install(addition);
  }
  sayWarning(folderWarning(built, request.scheduler));
}

import { shellCommand } from '../../cron/entry.js';
import { folderWarning, manifestOf } from '../../cron/job-file.js';
import { addCronJob, addTimerJob, type Job, type JobRequest, twinOf } from '../../cron/jobs.js';
import { nextRuns } from '../../cron/schedule.js';
import { lingerWarning, unitPath } from '../../cron/systemd/timers.js';
import { UNIT_TYPES } from '../../cron/systemd/units.js';
import { mailNote, scheduleZone } from '../../cron/table-variables.js';
import { paint, print, say } from '../terminal.js';
import { localTime } from './local-time.js';
import { sayWarning } from './say-warning.js';

function addToCrontab(request: JobRequest): Job {
  const { job, line, replaced } = addCronJob(request);
  for (const old of replaced) say(`${paint('yellow', 'Replaced')} ${old}`);
  if (request.isDryRun) print(line);
  else say(`${paint('green', replaced.length > 0 ? 'With' : 'Added')} ${line}`);
  return job;
}

function addToSystemd(request: JobRequest, hasLock: boolean): Job {
  const { job, units, replaced } = addTimerJob(request, hasLock);
  if (request.isDryRun) {
    print(
      UNIT_TYPES.map((type) => `# ${unitPath(job.title, type)}\n${units[type]}`)
        .join('\n')
        .trimEnd(),
    );
    return job;
  }
  if (replaced)
    say(`${paint('yellow', 'Replaced')} ${replaced.schedule} ${shellCommand(replaced.file, replaced.args)}`);
  say(`${paint('green', replaced ? 'With' : 'Added')} ${unitPath(job.title, 'timer')} and its service`);
  return job;
}

function sayOutlook(job: Job): void {
  const { zone, note } = scheduleZone(job.variables);
  say(`Next runs: ${nextRuns(job.schedule, zone).map(localTime).join(', ') || 'at each boot'}`);
  for (const line of [note, mailNote(job.variables)]) if (line) say(line);
  const lingering = job.scheduler === 'systemd' && lingerWarning();
  if (lingering) sayWarning(lingering);
  const twin = twinOf(job);
  if (twin)
    sayWarning(
      `${twin.scheduler} runs this command too. To keep one, \`polyglot cron remove\` the file and add it again.`,
    );
}

export function add(request: JobRequest, isForSystemd: boolean): void {
  const manifest = manifestOf(request.file);
  const job = isForSystemd ? addToSystemd(request, !!manifest?.settings?.lock) : addToCrontab(request);
  if (!request.isDryRun) sayOutlook(job);
  const warning = folderWarning(manifest, job.scheduler);
  if (warning) sayWarning(warning);
}

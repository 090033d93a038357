import { attempt } from '../../contract/attempt.js';
import { shellCommand } from '../../cron/entry.js';
import { type Job, lastRunOf, listJobs } from '../../cron/jobs.js';
import { nextRuns } from '../../cron/schedule.js';
import { lingerWarning } from '../../cron/systemd/timers.js';
import { mailNote, scheduleZone } from '../../cron/table-variables.js';
import type { LastRun } from '../../runtime/job/report/last-run.js';
import { print, printJson, say, table } from '../terminal.js';
import { localTime } from './local-time.js';
import { sayWarning } from './say-warning.js';

/** A line that was edited by hand may have a schedule that we cannot read. */
const nextRunOf = (job: Job): Date | undefined =>
  attempt(() => nextRuns(job.schedule, scheduleZone(job.variables).zone)[0]);

function describeLength(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes === 0) return `${(ms / 1000).toFixed(1)}s`;
  return minutes < 60 ? `${minutes}m${Math.floor(ms / 1000) % 60}s` : `${Math.floor(minutes / 60)}h${minutes % 60}m`;
}

function describeRun({ startedAt, durationMs = 0, status, signal, isRunning }: LastRun): string {
  const start = localTime(new Date(startedAt));
  if (status === undefined) return `${start}, ${isRunning ? 'still running' : 'killed before its end'}`;
  return `${start}, ${signal ? `killed by ${signal}` : `exit ${status}`} after ${describeLength(durationMs)}`;
}

function asRow(job: Job, lastRun: LastRun | undefined): string[] {
  const nextRun = nextRunOf(job);
  const otherwise = job.schedule === '@reboot' ? 'at boot' : 'unknown';
  return [
    job.title,
    job.scheduler === 'systemd' ? `${job.schedule} (systemd)` : job.schedule,
    shellCommand(job.file, job.args),
    `next: ${nextRun ? localTime(nextRun) : otherwise}`,
    `last: ${lastRun ? describeRun(lastRun) : 'none recorded'}`,
  ];
}

/** The table's other variables stay out, since they may be secrets. */
function asData(job: Job, lastRun: LastRun | undefined): object {
  const { title, schedule, file, args, scheduler, variables } = job;
  const { startedAt, durationMs = null, status = null, signal = null, isRunning = false } = lastRun ?? {};
  return {
    title,
    schedule,
    file,
    args,
    scheduler,
    timeZone: scheduleZone(variables).zone ?? null,
    mailTo: variables.MAILTO ?? null,
    nextRun: nextRunOf(job) ?? null,
    lastRun: lastRun ? { startedAt, durationMs, status, signal, isRunning } : null,
  };
}

function sayNotes(jobs: Job[]): void {
  const notesOn = ({ variables }: Job): string[] =>
    [scheduleZone(variables).note ?? [], mailNote(variables) ?? []].flat();
  for (const note of new Set(jobs.flatMap(notesOn))) {
    const titles = jobs.filter((job) => notesOn(job).includes(note)).map(({ title }) => title);
    say(titles.length === jobs.length ? note : `${titles.join(', ')}: ${note}`);
  }
  const lingering = jobs.some(({ scheduler }) => scheduler === 'systemd') && lingerWarning();
  if (lingering) sayWarning(lingering);
}

export function list(isJson: boolean): void {
  const jobs = listJobs();
  if (isJson) return printJson(jobs.map((job) => asData(job, lastRunOf(job, jobs))));
  if (jobs.length === 0) say('No jobs. Add one with `polyglot cron add`.');
  for (const row of table(jobs.map((job) => asRow(job, lastRunOf(job, jobs))))) print(row.trimStart());
  sayNotes(jobs);
}

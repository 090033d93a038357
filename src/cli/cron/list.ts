import { attempt } from '../../contract/attempt.js';
import { shellCommand } from '../../cron/entry.js';
import { type Job, lastRunOf, listJobs, nextRunsOf, zoneOf } from '../../cron/jobs.js';
import { commandToTurnOn, lingerWarning } from '../../cron/systemd/timers.js';
import type { LastRun } from '../../runtime/job/report/last-run.js';
import { print, printJson, say, table } from '../terminal.js';
import { localTime } from './local-time.js';
import { notesOn } from './notes-on.js';
import { sayWarning } from './say-warning.js';

interface Listed extends Job {
  /** Set if it is a timer that is off. */
  turnOn: string | undefined;
  nextRun: Date | undefined;
  lastRun: LastRun | undefined;
}

function withState(job: Job, jobs: Job[]): Listed {
  const turnOn = job.scheduler === 'systemd' ? commandToTurnOn(job) : undefined;
  // A line that was edited by hand may have a schedule that we cannot read.
  const nextRun = turnOn ? undefined : attempt(() => nextRunsOf(job)[0]);
  return { ...job, turnOn, nextRun, lastRun: lastRunOf(job, jobs) };
}

function describeLength(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes === 0) return `${(ms / 1000).toFixed(1)}s`;
  return minutes < 60 ? `${minutes}m${Math.floor(ms / 1000) % 60}s` : `${Math.floor(minutes / 60)}h${minutes % 60}m`;
}

function describeRun({ startedAt, durationMs = 0, status, signal, isRunning, isByHand }: LastRun): string {
  const start = localTime(new Date(startedAt)) + (isByHand ? ' by hand' : '');
  if (status === undefined) return `${start}, ${isRunning ? 'still running' : 'killed before its end'}`;
  return `${start}, ${signal ? `killed by ${signal}` : `exit ${status}`} after ${describeLength(durationMs)}`;
}

function asRow(job: Listed): string[] {
  const { nextRun, lastRun } = job;
  const mark = job.scheduler === 'systemd' ? ' (systemd)' : job.handWritten ? ' (written by hand)' : '';
  const otherwise = job.turnOn ? 'off' : job.schedule === '@reboot' ? 'at boot' : 'unknown';
  return [
    job.title,
    job.schedule + mark,
    shellCommand(job.file, job.args) + (job.addition ?? ''),
    `next: ${nextRun ? localTime(nextRun) : otherwise}`,
    `last: ${lastRun ? describeRun(lastRun) : 'none recorded'}`,
  ];
}

/** The table's other variables stay out, since they may be secrets. */
function asData(job: Listed): object {
  const { title, schedule, file, args, scheduler, variables, lastRun } = job;
  const {
    startedAt,
    durationMs = null,
    status = null,
    signal = null,
    isRunning = false,
    isByHand = false,
  } = lastRun ?? {};
  return {
    title,
    schedule,
    file,
    args,
    scheduler,
    timeZone: zoneOf(job) ?? null,
    mailTo: variables.MAILTO ?? null,
    isHandWritten: !!job.handWritten,
    isOff: !!job.turnOn,
    nextRun: job.nextRun ?? null,
    lastRun: lastRun ? { startedAt, durationMs, status, signal, isRunning, isByHand } : null,
  };
}

function sayNotes(jobs: Listed[]): void {
  for (const note of new Set(jobs.flatMap(notesOn))) {
    const titles = jobs.filter((job) => notesOn(job).includes(note)).map(({ title }) => title);
    say(titles.length === jobs.length ? note : `${titles.join(', ')}: ${note}`);
  }
  for (const { title, turnOn } of jobs) if (turnOn) sayWarning(`the timer of ${title} is off. Run \`${turnOn}\`.`);
  if (jobs.some(({ scheduler }) => scheduler === 'systemd')) sayWarning(lingerWarning());
}

export function list(isJson: boolean): void {
  const jobs = listJobs().map((job, _, all) => withState(job, all));
  if (isJson) return printJson(jobs.map(asData));
  if (jobs.length === 0) say('No jobs. Add one with `polyglot cron add`.');
  for (const row of table(jobs.map(asRow))) print(row.trimStart());
  sayNotes(jobs);
}

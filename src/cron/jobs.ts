// The jobs that the crontab and systemd have.
import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isFile } from '../project/files.js';
import { type LastRun, readLastRun } from '../runtime/job/report/last-run.js';
import { crontabProgram, entryOf, fromTableLine, readTable, writeTable } from './crontab.js';
import type { CronEntry } from './entry.js';
import { readHandWritten } from './hand-written.js';
import { fullPath } from './home-path.js';
import { nextRuns } from './schedule.js';
import { nextElapses } from './systemd/next-elapses.js';
import { listTimers, removeTimer } from './systemd/timers.js';
import { scheduleZone, type Variables, variablesAt } from './table-variables.js';

export type Scheduler = 'cron' | 'systemd';

export interface Job extends CronEntry {
  scheduler: Scheduler;
  /** Those that the table sets above its line. */
  variables: Variables;
  /** The line, if someone else wrote it. Such a line is listed, and never changed. */
  handWritten?: string;
}

type Command = Pick<Job, 'file' | 'args'>;

const realPath = (file: string): string => attempt(() => realpathSync.native(file)) ?? file;

export const isSameFile = (one: string, other: string): boolean => realPath(one) === realPath(other);

export const isSameCommand = (one: Command, other: Command): boolean =>
  one.file === other.file && one.args.join('\0') === other.args.join('\0');

/** Our lines, and any other that runs a built file or `wanted`. */
export function jobsIn(table: string[], wanted?: string): Job[] {
  const isJob = (file: string): boolean =>
    isFile(file) && (isBuiltFile(file) || (!!wanted && isSameFile(file, wanted)));
  return table.flatMap((line, at): Job | Job[] => {
    const place = { scheduler: 'cron' as const, variables: variablesAt(table, at) };
    const entry = entryOf(line);
    if (entry) return { ...entry, ...place };
    const handWritten = fromTableLine(line).trim();
    const { schedule, runs } = readHandWritten(handWritten, place.variables);
    const jobs = runs.filter(({ file }) => isJob(file));
    return jobs.map((run) => ({ ...run, ...place, schedule, title: basename(run.file), handWritten }));
  });
}

/** A server may have systemd alone. */
const readAnyTable = (): string[] => (crontabProgram() ? readTable() : []);

const timerJobs = (): Job[] => listTimers().map((entry) => ({ ...entry, scheduler: 'systemd', variables: {} }));

export const listJobs = (wanted?: string): Job[] => [...jobsIn(readAnyTable(), wanted), ...timerJobs()];

/** The zone that the job's schedule is read in, if not the local one. */
export const zoneOf = (job: Job): string | undefined => job.timeZone ?? scheduleZone(job.variables).zone;

export const nextRunsOf = (job: Job): Date[] =>
  (job.scheduler === 'systemd' ? nextElapses : nextRuns)(job.schedule, zoneOf(job));

/** The job that runs the file or, if it has none yet, what a crontab line added now would get. */
export function surroundingsOf(file: string, args: string[]): Pick<Job, 'scheduler' | 'variables'> {
  const table = attempt(readAnyTable) ?? [];
  const jobs = [...jobsIn(table, file), ...timerJobs()].filter((job) => job.file === file);
  const job = jobs.find((each) => isSameCommand({ file, args }, each)) ?? jobs[0];
  return job ?? { scheduler: 'cron', variables: variablesAt(table, table.length) };
}

/** A run by hand counts too, unless it had the arguments of another of `jobs`. */
export function lastRunOf(job: Job, jobs: Job[]): LastRun | undefined {
  const siblings = jobs.filter((other) => other.file === job.file && !isSameCommand(job, other));
  return readLastRun(
    [...new Set([job.file, realPath(job.file)])],
    siblings.map(({ args }) => args),
  );
}

/** Removes the jobs with this title or, if there is none, every job that runs this file. Lines by hand stay. */
export function removeJobs(fileOrTitle: string): { removed: Job[]; kept: Job[] } {
  const table = readAnyTable();
  const file = fullPath(fileOrTitle);
  const jobs = [...jobsIn(table, file), ...timerJobs()];
  const isByTitle = jobs.some(({ title, handWritten }) => title === fileOrTitle && !handWritten);
  const isDoomed = (entry: CronEntry | undefined): boolean =>
    isByTitle ? entry?.title === fileOrTitle : entry?.file === file;
  const removed = jobs.filter((job) => !job.handWritten && isDoomed(job));
  const kept = jobs.filter((job) => job.handWritten && (job.title === fileOrTitle || job.file === file));
  if (removed.length === 0) {
    throw new PolyglotError(
      kept[0]
        ? `this line was written by hand, so it stays. Remove it with \`crontab -e\`:\n  ${kept[0].handWritten}`
        : `no job has the title or file "${fileOrTitle}". See \`polyglot cron list\`.`,
    );
  }
  for (const job of removed) if (job.scheduler === 'systemd') removeTimer(job);
  if (removed.some(({ scheduler }) => scheduler === 'cron'))
    writeTable(table.filter((line) => !isDoomed(entryOf(line))));
  return { removed, kept };
}

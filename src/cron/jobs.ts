import { realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { type LastRun, readLastRun } from '../runtime/job/report/last-run.js';
import { crontabProgram, entryOf, fromTableLine, isBusybox, readTable, toTableLine, writeTable } from './crontab.js';
import { type CronEntry, formatEntry } from './entry.js';
import { assertNotSource, assertRunnable } from './job-file.js';
import { parseSchedule } from './schedule.js';
import { installTimer, isSystem, listTimers, removeTimer } from './systemd/timers.js';
import { formatUnits, type Units } from './systemd/units.js';
import { type Variables, variablesAt } from './table-variables.js';

export interface JobRequest {
  file: string;
  args: string[];
  schedule: string;
  title: string | undefined;
  isDryRun: boolean;
}

export interface Job extends CronEntry {
  scheduler: 'cron' | 'systemd';
  /** Those that the table sets above its line. */
  variables: Variables;
}

/** The file's name or, where another file's job has that title, as much more of its path as tells them apart. */
function defaultTitle(file: string, jobs: CronEntry[]): string {
  const names = file.split('/');
  const titles = names.map((_, at) => names.slice(-at - 1).join('/'));
  const own = titles.find((title) => jobs.some((job) => job.title === title && job.file === file));
  const free = titles.find((title) => !jobs.some((job) => job.title === title));
  if (!own && !free)
    throw new PolyglotError(`other jobs have every title that ${file} could get. Give it one with --title.`);
  return `${own ?? free}`;
}

/** A dry run may name a file that is not there yet. */
function entryFor({ file, args, schedule, title }: JobRequest): CronEntry {
  assertNotSource(file);
  // Links are kept, so that the job follows one that is pointed at a new release.
  return { schedule: parseSchedule(schedule), title: title ?? basename(resolve(file)), file: resolve(file), args };
}

function jobsIn(table: string[]): Job[] {
  return table.flatMap((line, at) => {
    const entry = entryOf(line);
    return entry ? { ...entry, scheduler: 'cron' as const, variables: variablesAt(table, at) } : [];
  });
}

/** A server may have systemd alone. */
const readAnyTable = (): string[] => (crontabProgram() ? readTable() : []);

const timerJobs = (): Job[] => listTimers().map((entry) => ({ ...entry, scheduler: 'systemd', variables: {} }));

/** Installs a crontab line, in the place of any with the same title. */
export function addCronJob(request: JobRequest): { job: Job; line: string; replaced: string[] } {
  const job: Job = { ...entryFor(request), scheduler: 'cron', variables: {} };
  const preview = formatEntry(job, isBusybox());
  if (request.isDryRun) return { job, line: preview, replaced: [] };
  assertRunnable(request.file);
  const table = readTable();
  job.title = request.title ?? defaultTitle(job.file, jobsIn(table));
  const line = formatEntry(job, isBusybox());
  const isSame = (each: string): boolean => entryOf(each)?.title === job.title;
  const others = table.filter((each) => !isSame(each));
  const at = table.some(isSame) ? table.findIndex(isSame) : others.length;
  others.splice(at, 0, toTableLine(line));
  writeTable(others);
  job.variables = variablesAt(others, at);
  return { job, line, replaced: table.filter(isSame).map(fromTableLine) };
}

/** Installs a service and a timer, in the place of any with the same title. */
export function addTimerJob(request: JobRequest, hasLock: boolean): { job: Job; units: Units; replaced?: CronEntry } {
  const entry = entryFor(request);
  const timers = listTimers();
  entry.title = request.title ?? defaultTitle(entry.file, timers);
  const units = formatUnits(entry, { isSystem: isSystem(), hasLock });
  if (!request.isDryRun) {
    assertRunnable(request.file);
    installTimer(entry, units);
  }
  const replaced = timers.find(({ title }) => title === entry.title);
  return { job: { ...entry, scheduler: 'systemd', variables: {} }, units, replaced };
}

export const listJobs = (): Job[] => [...jobsIn(readAnyTable()), ...timerJobs()];

const isSameCommand = (one: Pick<Job, 'file' | 'args'>, other: Job): boolean =>
  one.file === other.file && one.args.join('\0') === other.args.join('\0');

/** The same command under the other scheduler, which is easily left behind by a move from one to the other. */
export const twinOf = (job: Job): Job | undefined =>
  attempt(listJobs)?.find((other) => other.scheduler !== job.scheduler && isSameCommand(job, other));

/** The variables that the file's job gets or, if it has no job yet, those of a line added now. A timer gets none. */
export function variablesFor(file: string, args: string[]): Variables {
  const table = attempt(readAnyTable) ?? [];
  const jobs = [...jobsIn(table), ...timerJobs()].filter((job) => job.file === resolve(file));
  const job = jobs.find((each) => isSameCommand({ file: each.file, args }, each)) ?? jobs[0];
  return job?.variables ?? variablesAt(table, table.length);
}

/** A run by hand counts too, unless it had the arguments of another of `jobs`. */
export function lastRunOf(job: Job, jobs: Job[]): LastRun | undefined {
  const siblings = jobs.filter((other) => other.file === job.file && !isSameCommand(job, other));
  const paths = new Set([job.file, attempt(() => realpathSync.native(job.file)) ?? job.file]);
  return readLastRun(
    [...paths],
    siblings.map(({ args }) => args),
  );
}

/** Removes the jobs with this title or, if there is none, every job that runs this file. */
export function removeJobs(fileOrTitle: string): Job[] {
  const table = readAnyTable();
  const jobs = [...jobsIn(table), ...timerJobs()];
  const isByTitle = jobs.some(({ title }) => title === fileOrTitle);
  const isDoomed = (entry: CronEntry | undefined): boolean =>
    isByTitle ? entry?.title === fileOrTitle : entry?.file === resolve(fileOrTitle);
  const doomed = jobs.filter(isDoomed);
  if (doomed.length === 0)
    throw new PolyglotError(`no job has the title or file "${fileOrTitle}". See \`polyglot cron list\`.`);
  for (const job of doomed) if (job.scheduler === 'systemd') removeTimer(job);
  if (doomed.some(({ scheduler }) => scheduler === 'cron'))
    writeTable(table.filter((line) => !isDoomed(entryOf(line))));
  return doomed;
}

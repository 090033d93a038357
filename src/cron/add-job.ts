// Works out what adding a job would change, so that every refusal comes before anything is written.
import { basename } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { entryOf, fromTableLine, isBusybox, readTable, toTableLine, writeTable } from './crontab.js';
import { type CronEntry, formatEntry, shellCommand } from './entry.js';
import { fullPath, isInHome } from './home-path.js';
import { isSameCommand, isSameFile, type Job, jobsIn, listJobs, type Scheduler } from './jobs.js';
import { parseSchedule } from './schedule.js';
import { assertTimerFits, installTimer, isSystem, listTimers, unitPath } from './systemd/timers.js';
import { formatUnits, UNIT_TYPES } from './systemd/units.js';
import { variablesAt } from './table-variables.js';
import { parseTimeZone } from './time-zone.js';

export interface JobRequest {
  file: string;
  args: string[];
  schedule: string;
  scheduler: Scheduler;
  title?: string;
  timeZone?: string;
  /** Add it even if a line that was written by hand runs the same command. */
  isForced?: boolean;
}

export interface Addition {
  job: Job;
  /** What it adds, and what that takes the place of, each in a line. */
  added: string;
  replaced: string[];
  install(): void;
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

function entryFor({ file, args, schedule, title, scheduler, timeZone }: JobRequest): CronEntry {
  if (timeZone !== undefined && scheduler === 'cron') {
    throw usageError(
      "a crontab line has no time zone: Debian's cron and busybox's ignore CRON_TZ, and in cronie it moves every line below it. Add --systemd, or write the schedule in the server's time.",
    );
  }
  // Links are kept, so that the job follows one that is pointed at a new release.
  const path = fullPath(file);
  const entry = { schedule: parseSchedule(schedule), title: title ?? basename(path), file: path, args };
  return timeZone === undefined ? entry : { ...entry, timeZone: parseTimeZone(timeZone) };
}

/** The line or the units, for pasting on any machine. So it asks no scheduler, and `~/` stays as it is. */
export function previewJob(request: JobRequest, hasLock: boolean): string {
  const entry = entryFor(request);
  if (request.scheduler === 'systemd') entry.title = request.title ?? defaultTitle(entry.file, listTimers());
  if (isInHome(request.file)) entry.file = request.file;
  if (request.scheduler === 'cron') return formatEntry(entry, isBusybox());
  const units = formatUnits(entry, { isSystem: isSystem(), hasLock });
  return UNIT_TYPES.map((type) => `# ${unitPath(entry.title, type)}\n${units[type]}`)
    .join('\n')
    .trimEnd();
}

/** The other jobs that run the same file. */
export const siblingsOf = (job: Job): Job[] =>
  (attempt(() => listJobs(job.file)) ?? []).filter(
    (other) =>
      isSameFile(other.file, job.file) &&
      (other.handWritten || other.scheduler !== job.scheduler || other.title !== job.title),
  );

function assertNotDoubled(job: Job): void {
  const double = siblingsOf(job).find(
    (other) => (other.handWritten || other.addition) && isSameCommand(job, { ...other, file: job.file }),
  );
  if (!double) return;
  const [line, advice] = double.handWritten
    ? [double.handWritten, 'Change or remove that line with `crontab -e`']
    : [formatEntry(double), 'To replace that line, give its --title'];
  throw new PolyglotError(
    `the crontab already runs this command:\n  ${line}\n${advice}. To run it a second time, add --force.`,
  );
}

function planLine(entry: CronEntry, title: string | undefined): Addition {
  const table = readTable();
  const ours = jobsIn(table).filter(({ handWritten }) => !handWritten);
  const job: Job = { ...entry, title: title ?? defaultTitle(entry.file, ours), scheduler: 'cron', variables: {} };
  // A `>> log` that its operator has added goes on to the new line.
  job.addition = ours.find((each) => each.title === job.title)?.addition;
  const added = formatEntry(job, isBusybox());
  const isSame = (line: string): boolean => entryOf(line)?.title === job.title;
  const lines = table.filter((line) => !isSame(line));
  const at = table.some(isSame) ? table.findIndex(isSame) : lines.length;
  lines.splice(at, 0, toTableLine(added));
  job.variables = variablesAt(lines, at);
  return { job, added, replaced: table.filter(isSame).map(fromTableLine), install: () => writeTable(lines) };
}

function planTimer(given: CronEntry, title: string | undefined, hasLock: boolean): Addition {
  const timers = listTimers();
  const entry = { ...given, title: title ?? defaultTitle(given.file, timers) };
  const units = formatUnits(entry, { isSystem: isSystem(), hasLock });
  assertTimerFits(entry);
  return {
    job: { ...entry, scheduler: 'systemd', variables: {} },
    added: `${unitPath(entry.title, 'timer')} and its service`,
    replaced: timers
      .filter((timer) => timer.title === entry.title)
      .map(({ schedule, file, args }) => `${schedule} ${shellCommand(file, args)}`),
    install: () => installTimer(entry, units),
  };
}

/** A crontab line or a timer, in the place of any with the same title. */
export function planJob(request: JobRequest, hasLock: boolean): Addition {
  const entry = entryFor(request);
  const addition =
    request.scheduler === 'cron' ? planLine(entry, request.title) : planTimer(entry, request.title, hasLock);
  if (!request.isForced) assertNotDoubled(addition.job);
  return addition;
}

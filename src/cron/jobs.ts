import { accessSync, constants, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { entryOf, fromTableLine, isBusybox, readTable, toTableLine, writeTable } from './crontab.js';
import { type CronEntry, formatEntry } from './entry.js';
import { parseSchedule } from './schedule.js';

export interface JobRequest {
  file: string;
  args: string[];
  schedule: string;
  title: string | undefined;
  isDryRun: boolean;
}

export function assertRunnable(file: string): void {
  if (!attempt(() => statSync(file).isFile()))
    throw new PolyglotError(`${file} is not a file. Build it first, or check the path.`);
  try {
    accessSync(file, constants.X_OK);
  } catch {
    throw new PolyglotError(`${file} is not executable. Run chmod +x on it.`);
  }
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

/** Installs a job, in the place of any with the same title. A dry run may name a file that is not there yet. */
export function addJob({ args, isDryRun, ...request }: JobRequest) {
  const { text: schedule, nextRuns } = parseSchedule(request.schedule);
  // Links are kept, so that the job follows one that is pointed at a new release.
  const file = resolve(request.file);
  const lineFor = (title: string): string => formatEntry({ schedule, title, file, args }, isBusybox());
  const preview = lineFor(request.title ?? basename(file));
  if (isDryRun) return { line: preview, nextRuns, replaced: [] };
  assertRunnable(request.file);
  const table = readTable();
  const title =
    request.title ??
    defaultTitle(
      file,
      table.flatMap((each) => entryOf(each) ?? []),
    );
  const isSame = (each: string): boolean => entryOf(each)?.title === title;
  const first = table.findIndex(isSame);
  const others = table.filter((each) => !isSame(each));
  others.splice(first < 0 ? others.length : first, 0, toTableLine(lineFor(title)));
  writeTable(others);
  return { line: lineFor(title), nextRuns, replaced: table.filter(isSame).map(fromTableLine) };
}

export const listJobs = (): CronEntry[] => readTable().flatMap((line) => entryOf(line) ?? []);

/** Removes the job with this title or, if there is none, every job that runs this file. */
export function removeJobs(fileOrTitle: string): CronEntry[] {
  const table = readTable();
  const titled = table.filter((line) => entryOf(line)?.title === fileOrTitle);
  const doomed = titled.length > 0 ? titled : table.filter((line) => entryOf(line)?.file === resolve(fileOrTitle));
  if (doomed.length === 0)
    throw new PolyglotError(`no job has the title or file "${fileOrTitle}". See \`polyglot cron list\`.`);
  writeTable(table.filter((line) => !doomed.includes(line)));
  return doomed.flatMap((line) => entryOf(line) ?? []);
}

import { shellCommand } from '../cron/entry.js';
import { addJob, listJobs, removeJobs } from '../cron/jobs.js';
import { absentDotenv, trialRun } from '../cron/trial-run.js';
import { usageError } from '../options/polyglot-error.js';
import { formatSize } from '../project/format-size.js';
import { chooseAction } from './choose-action.js';
import { last } from './literal-arguments.js';
import { paint, print, say, table } from './terminal.js';

interface Flags {
  schedule?: string;
  title?: string;
  dryRun?: boolean;
  '--': string[];
}

function localTime(date: Date): string {
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return `${date.toDateString().slice(0, 3)} ${shifted.toISOString().slice(0, 16).replace('T', ' ')}`;
}

function add(file: string, flags: Flags): void {
  const schedule = last(flags.schedule);
  if (schedule === undefined) throw usageError("cron add needs a schedule, as in --schedule '45 10 * * *'.");
  const { line, nextRuns, replaced } = addJob({
    file,
    args: flags['--'],
    schedule,
    title: last(flags.title) || undefined,
    isDryRun: !!flags.dryRun,
  });
  if (flags.dryRun) return print(line);
  for (const old of replaced) say(`${paint('yellow', 'Replaced')} ${old}`);
  say(`${paint('green', replaced.length > 0 ? 'With' : 'Added')} ${line}`);
  say(`Next runs: ${nextRuns.map(localTime).join(', ') || 'at each boot'}`);
}

function list(): void {
  const rows = listJobs().map(({ schedule, title, file, args }) => [title, schedule, shellCommand(file, args)]);
  if (rows.length === 0) say('No jobs. Add one with `polyglot cron add`.');
  for (const row of table(rows)) print(row.trimStart());
}

function remove(fileOrTitle: string): void {
  for (const { title, schedule } of removeJobs(fileOrTitle)) say(`Removed ${title} (${schedule})`);
}

async function test(file: string, flags: Flags): Promise<void> {
  const { node, status, outputBytes } = await trialRun(file, flags['--'], (stream, bytes) =>
    process[stream].write(bytes),
  );
  const silent = status === 0 ? 'it printed nothing' : 'it printed nothing, so this failure would go unseen';
  say(`Node: ${node ?? (status === 127 ? 'none found' : 'not reported; this may not be a polyglot executable')}`);
  const dotenv = absentDotenv(file);
  if (dotenv) say(`Dotenv: there is no ${dotenv}, so no variable came from it`);
  say(`Exit status: ${status}`);
  say(
    outputBytes > 0
      ? `Cron would send mail: it printed ${formatSize(outputBytes)}`
      : `Cron would send no mail: ${silent}`,
  );
  process.exitCode = status;
}

export async function cronCommand(name: string, file: string | undefined, flags: Flags): Promise<void> {
  const action = chooseAction<(file: string, flags: Flags) => unknown>('cron', name, { add, list, remove, test });
  if (name !== 'add' && (flags.schedule ?? flags.title ?? flags.dryRun) !== undefined) {
    throw usageError('--schedule, --title and --dry-run go with `cron add` alone.');
  }
  if (name !== 'list' && !file)
    throw usageError(`cron ${name} needs a file${name === 'remove' ? ' or title' : ''}. See \`polyglot cron --help\`.`);
  await action(`${file}`, flags);
}

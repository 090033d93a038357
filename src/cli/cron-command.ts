import { removeJobs } from '../cron/jobs.js';
import { usageError } from '../options/polyglot-error.js';
import { chooseAction } from './choose-action.js';
import { add } from './cron/add.js';
import { list } from './cron/list.js';
import { tryJob } from './cron/try-job.js';
import { last } from './literal-arguments.js';
import { say } from './terminal.js';

interface Flags {
  schedule?: string;
  title?: string;
  dryRun?: boolean;
  systemd?: boolean;
  json?: boolean;
  '--': string[];
}

const ACTIONS: Record<string, (file: string, flags: Flags) => unknown> = {
  add(file, flags) {
    const schedule = last(flags.schedule);
    if (schedule === undefined) throw usageError("cron add needs a schedule, as in --schedule '45 10 * * *'.");
    const title = last(flags.title) || undefined;
    add({ file, args: flags['--'], schedule, title, isDryRun: !!flags.dryRun }, !!flags.systemd);
  },
  list: (_, flags) => list(!!flags.json),
  remove(fileOrTitle) {
    for (const { title, schedule, scheduler } of removeJobs(fileOrTitle))
      say(`Removed ${title} (${schedule})${scheduler === 'systemd' ? ' from systemd' : ''}`);
  },
  test: (file, flags) => tryJob(file, flags['--']),
};

export async function cronCommand(name: string, file: string | undefined, flags: Flags): Promise<void> {
  const action = chooseAction('cron', name, ACTIONS);
  if (name !== 'add' && (flags.schedule ?? flags.title ?? flags.dryRun ?? flags.systemd) !== undefined) {
    throw usageError('--schedule, --title, --systemd and --dry-run go with `cron add` alone.');
  }
  if (name !== 'list' && flags.json) throw usageError('--json goes with `cron list` alone.');
  if (name !== 'list' && !file)
    throw usageError(`cron ${name} needs a file${name === 'remove' ? ' or title' : ''}. See \`polyglot cron --help\`.`);
  await action(`${file}`, flags);
}

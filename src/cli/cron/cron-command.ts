import { usageError } from '../../options/polyglot-error.js';
import { parseHost } from '../../remote/destination.js';
import { chooseAction } from '../choose-action.js';
import { last } from '../literal-arguments.js';
import { sendTask } from '../remote/send-task.js';
import { actHere, type CronTask } from './act-here.js';
import { type ScheduleFlags, wishesOf } from './schedule-flags.js';

interface Flags extends ScheduleFlags {
  json?: boolean;
  host?: string;
  kubernetes?: boolean;
  image?: string;
  volume?: string;
}

const TASKS: Record<CronTask['action'], (file: string, flags: Flags) => CronTask> = {
  add: (file, flags) => ({
    action: 'add',
    request: { file, args: [], scheduler: 'cron', ...wishesOf(flags) },
    isDryRun: !!flags.dryRun,
  }),
  list: (_, flags) => ({ action: 'list', isJson: !!flags.json }),
  remove: (fileOrTitle) => ({ action: 'remove', fileOrTitle }),
  test: (file, flags) => ({ action: 'test', file, args: flags['--'] }),
};

function assertFlagsFit(action: string, flags: Flags): void {
  const { schedule, title, systemd, timeZone, force, dryRun, kubernetes, image, volume, host, json } = flags;
  if (action !== 'add' && (schedule ?? title ?? dryRun ?? systemd ?? timeZone ?? force ?? kubernetes) !== undefined) {
    throw usageError(
      '--schedule, --title, --systemd, --kubernetes, --time-zone, --force and --dry-run go with `cron add` alone.',
    );
  }
  if (action !== 'list' && json) throw usageError('--json goes with `cron list` alone.');
  if (!kubernetes && (image ?? volume) !== undefined) throw usageError('--image and --volume go with --kubernetes.');
  if (kubernetes && (systemd ?? host) !== undefined)
    throw usageError('--kubernetes prints manifests, and goes with neither --systemd nor --host.');
}

export async function cronCommand(name: string, file: string | undefined, flags: Flags): Promise<void> {
  const taskOf = chooseAction('cron', name, TASKS);
  assertFlagsFit(name, flags);
  if (name !== 'list' && !file)
    throw usageError(`cron ${name} needs a file${name === 'remove' ? ' or title' : ''}. See \`polyglot cron --help\`.`);
  if (flags.kubernetes) {
    const { printManifests } = await import('./print-manifests.js');
    return printManifests(`${file}`, { ...wishesOf(flags), image: last(flags.image), volume: last(flags.volume) });
  }
  const task = taskOf(`${file}`, flags);
  if (flags.host === undefined) await actHere(task);
  else process.exitCode = await sendTask(parseHost(last(flags.host)), task);
}

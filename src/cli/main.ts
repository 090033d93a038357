import { cac } from 'cac';
import { ownVersion } from '../executable/assets.js';
import { declarations } from '../options/declarations.js';
import { usageError } from '../options/polyglot-error.js';
import { suggest } from '../options/suggest.js';
import { COMMAND_FLAGS, flagSections } from './build-help.js';
import { addCheckCommand } from './check-command.js';
import { guardArguments, unguard } from './literal-arguments.js';
import { print, reportFailure } from './terminal.js';

// cac announces commands with this, which Node 18 lacks.
(globalThis as { CustomEvent?: unknown }).CustomEvent ??= Event;

const cli = cac('polyglot');

// Each command's code loads only when it runs.
const build = cli
  .command('build [entry]', 'Build a program or a package into one file')
  .example('  polyglot build app.ts -o tool')
  .example('  polyglot build cli.js --minify --target node22 --include "templates/**"')
  .example('  polyglot build backup.ts --lock --timeout 10m --require-env TOKEN')
  .example('  polyglot build    # each "bin" of package.json, or else its "start" script')
  .action(async (entry, flags) => (await import('./build-command.js')).buildCommand(entry, flags));
for (const [, { flag, help }] of declarations) if (flag) build.option(flag, help);
for (const { flag, help } of COMMAND_FLAGS) build.option(flag, help);
// cac gives a negated flag a default, which would always win over package.json.
for (const option of build.options) option.config.default = undefined;

addCheckCommand(cli);

cli
  .command('inspect <file>', 'Show what a built file holds, without running it')
  .option('--json', 'Print it as JSON')
  .option('--licenses', 'Print the licence texts of its packages')
  .option('--extract <folder>', 'Write its code and files to a new folder')
  .example('  polyglot inspect tool --extract audit')
  .action(async (file, flags) => (await import('./inspect-command.js')).inspectCommand(file, flags));

cli
  .command('deploy <file> <destination>', 'Copy a built job to a server, and schedule it')
  .usage('deploy <file> <[user@]host:path> [options] [-- arguments]')
  .option('--schedule <fields>', "When to run, as in '45 10 * * *' or @daily")
  .option('--title <text>', "The job's name (default: the file's name)")
  .option('--systemd', 'Install a timer, not a crontab line')
  .option('--time-zone <zone>', "The zone of a timer's schedule")
  .option('--force', 'Schedule it even if a hand-written line runs it')
  .option('--dry-run', 'Say what would happen, and change nothing')
  .example('  polyglot deploy dist/backup server:jobs/backup/')
  .example('  polyglot deploy dist/backup ann@server:/opt/jobs/ --schedule @daily -- --full')
  .action(async (file, destination, flags) =>
    (await import('./remote/deploy-command.js')).deployCommand(file, destination, flags),
  );

cli
  .command('cron <action> [file]', 'Schedule a built file: add, list, remove, test')
  .usage('cron add|list|remove|test [file] [options] [-- arguments]')
  .option('--host <host>', 'Do it on [user@]host, through ssh')
  .option('--schedule <fields>', "add: when to run, as in '45 10 * * *' or @daily")
  .option('--title <text>', "add: the job's name (default: the file's name)")
  .option('--systemd', 'add: install a timer, not a crontab line')
  .option('--kubernetes', 'add: print manifests for kubectl apply')
  .option('--time-zone <zone>', "add: the zone of a timer's or CronJob's schedule")
  .option('--image <name>', 'add --kubernetes: an image that holds the file')
  .option('--volume <claim>', "add --kubernetes: keep the job's folder there")
  .option('--force', 'add: even if a hand-written line runs it')
  .option('--dry-run', 'add: print the line or the units, and change nothing')
  .option('--json', 'list: print the jobs and their runs as JSON')
  .example("  polyglot cron add ./backup --schedule '45 10 * * *' --title Backup -- --full")
  .example('  polyglot cron add ./backup --schedule @daily --systemd')
  .example('  polyglot cron add ./backup --schedule @daily --kubernetes')
  .example('  polyglot cron test ./backup -- --full')
  .example('  polyglot cron list --host server')
  .example('  polyglot cron remove Backup')
  .action(async (action, file, flags) => (await import('./cron/cron-command.js')).cronCommand(action, file, flags));

cli
  .command('cache <action>', 'Show (dir) or empty (clean) the cache')
  .example('  polyglot cache dir')
  .example('  polyglot cache clean')
  .action(async (action) => (await import('./cache-command.js')).cacheCommand(action));

cli
  .help((sections) =>
    sections.flatMap((section) =>
      section.title === 'Options' && cli.matchedCommand === build ? flagSections() : section,
    ),
  )
  .option('-v, --version', 'Print the version')
  .example('  polyglot build app.ts -o tool');

async function main([name = '--help', ...args]: string[]): Promise<void> {
  if (name === '--version' || name === '-v') return print(ownVersion());
  if (['--help', '-h', 'help'].includes(name)) return void cli.parse(['', '', ...args.slice(0, 1), '--help']);
  const command = cli.commands.find((candidate) => candidate.name === name);
  if (!command) {
    const names = name.startsWith('-') ? ['--help', '--version'] : cli.commands.map((each) => each.name);
    const hint = /\.[cm]?[jt]sx?$/.test(name) ? ` Did you mean polyglot build ${name}?` : suggest(name, names);
    throw usageError(`unknown ${name.startsWith('-') ? 'flag' : 'command'} ${name}.${hint} See \`polyglot --help\`.`);
  }
  cli.parse(['', '', name, ...guardArguments(command, args)], { run: false });
  cli.args = unguard(cli.args);
  cli.options = unguard(cli.options);
  if (cli.options.help) return;
  if (cli.options.version) return print(ownVersion());
  if (!['cron', 'deploy', 'check'].includes(name)) cli.args = [...cli.args, ...cli.options['--']];
  try {
    await cli.runMatchedCommand();
  } catch (error) {
    if ((error as Error).name !== 'CACError') throw error;
    throw usageError(`${(error as Error).message}. See \`polyglot ${name} --help\`.`);
  }
}

// A reader such as `head` may leave before all is printed.
process.stdout.on('error', () => process.exit());

main(process.argv.slice(2)).catch(reportFailure);

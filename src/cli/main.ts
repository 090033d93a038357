import { cac } from 'cac';
import { ownVersion } from '../executable/assets.js';
import { declarations } from '../options/declarations.js';
import { failure, usageError } from '../options/polyglot-error.js';
import { suggest } from '../options/suggest.js';
import { COMMAND_FLAGS, flagSections } from './build-help.js';
import { guardArguments, unguard } from './literal-arguments.js';
import { print, sayError } from './terminal.js';

// cac announces commands with this, which Node 18 lacks.
(globalThis as { CustomEvent?: unknown }).CustomEvent ??= Event;

const cli = cac('polyglot');

// Each command's code loads only when it runs.
const build = cli
  .command('build [entry]', 'Build a program, or each command of a package, into one file')
  .example('  polyglot build app.ts -o tool')
  .example('  polyglot build cli.js --minify --target node22 --include "templates/**"')
  .example('  polyglot build backup.ts --lock --timeout 10m --quiet-success --require-env TOKEN')
  .example('  polyglot build            # each "bin" of package.json, or what its "polyglot" settings name')
  .action(async (entry, flags) => (await import('./build-command.js')).buildCommand(entry, flags));
for (const [, { flag, help }] of declarations) if (flag) build.option(flag, help);
for (const { flag, help } of COMMAND_FLAGS) build.option(flag, help);
// cac gives a negated flag a default, which would always win over package.json.
for (const option of build.options) option.config.default = undefined;

cli
  .command('check <file>', 'Really run a built file, away from its sources, and report what it misses')
  .usage(
    'check <file> [-- arguments]\n\n  Run it in the project. The program really runs, once, with your environment and all its effects.\n  It reports each file or module that the run looked for in vain and that the project has.',
  )
  .option('--twice', 'Run it again, from the code cache that the first run left')
  .example('  polyglot check tool -- --dry-run')
  .action(async (file, flags) => (await import('./check-command.js')).checkCommand(file, flags));

cli
  .command('inspect <file>', 'Check a built file and show what it holds, without running it')
  .option('--json', 'Print it as JSON')
  .option('--licenses', 'Print the licence texts of its packages')
  .option('--extract <folder>', 'Write its code and files to a new folder')
  .example('  polyglot inspect tool --extract audit')
  .action(async (file, flags) => (await import('./inspect-command.js')).inspectCommand(file, flags));

cli
  .command('cron <action> [file]', 'Schedule a built file: add, list, remove or test')
  .usage('cron add|list|remove|test [file] [options] [-- arguments]')
  .option('--schedule <fields>', "add: when to run, as in '45 10 * * *' or @daily")
  .option('--title <text>', "add: the job's name and mail subject (default: the file's name)")
  .option('--systemd', 'add: install a systemd service and timer, not a crontab line')
  .option('--dry-run', 'add: print the crontab line or the units, and change nothing')
  .option('--json', 'list: print the jobs, with their next and last runs, as JSON')
  .example("  polyglot cron add ./backup --schedule '45 10 * * *' --title 'Database backup' -- --full")
  .example('  polyglot cron add ./backup --schedule @daily --systemd')
  .example('  polyglot cron test ./backup -- --full')
  .example('  polyglot cron list')
  .example("  polyglot cron remove 'Database backup'")
  .action(async (action, file, flags) => (await import('./cron-command.js')).cronCommand(action, file, flags));

cli
  .command('cache <action>', 'Show (dir) or empty (clean) the cache that built files use')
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
  if (name !== 'cron' && name !== 'check') cli.args = [...cli.args, ...cli.options['--']];
  try {
    await cli.runMatchedCommand();
  } catch (error) {
    if ((error as Error).name !== 'CACError') throw error;
    throw usageError(`${(error as Error).message}. See \`polyglot ${name} --help\`.`);
  }
}

// A reader such as `head` may leave before all is printed.
process.stdout.on('error', () => process.exit());

main(process.argv.slice(2)).catch((cause) => {
  const error = failure('go on', cause);
  sayError(error.message);
  process.exitCode = error.kind === 'usage' ? 2 : 1;
});

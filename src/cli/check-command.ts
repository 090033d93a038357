import type { CAC } from 'cac';
import type { Check } from '../check/check.js';
import type { Comparison } from '../check/compare/compare.js';
import { duration } from '../options/parsers.js';
import { usageError } from '../options/polyglot-error.js';
import { last } from './literal-arguments.js';
import { paint, say, table, wrapped } from './terminal.js';

interface Flags {
  twice?: boolean;
  compare?: boolean;
  save?: boolean;
  in?: string | string[];
  stopAfter?: string | string[];
  '--': string[];
}

const USAGE = `check <file> [-- arguments]

  Run it in the project. The program really runs, with your variables and
  your copies of its secrets, so it sends what it sends. It runs once, or two
  or three times with --compare. Its folder and its home folder are temporary,
  and it reports to no monitor.

  It names each file or module that the run looked for in vain and that the
  project has.`;

const sayWrapped = (line: string): void => wrapped(line).forEach(say);

function sayMisses({ findings, savedIn }: Check): void {
  if (findings.length > 0)
    sayWrapped(`${paint('red', 'Missing:')} the run looked in vain for these, which the project has.`);
  table(findings.map(({ name, remedy }) => [name, remedy])).forEach(sayWrapped);
  if (savedIn) sayWrapped(`Saved each include in ${savedIn}. Build again, then check again.`);
}

/** Gives whether the two programs differ. */
function sayComparison(file: string, { reference, differences }: Comparison, result: Check): boolean {
  for (const { what, lines, isUnsteady } of differences) {
    const title = isUnsteady
      ? `${paint('yellow', 'Varies:')} ${what} also differs between two unbundled runs`
      : `${paint('red', 'Differs:')} ${what}`;
    say([`${title} (- unbundled, + built)`, ...lines.map((line) => `  ${line}`)].join('\n'));
  }
  sayMisses(result);
  const isDifferent = differences.some(({ isUnsteady }) => !isUnsteady);
  const same = `the same status (${result.status}), output and files${differences.length > 0 ? ', but for what varies' : ''}`;
  sayWrapped(
    isDifferent
      ? `${paint('red', 'Failed:')} ${file} differs from ${reference}.`
      : `${paint('green', 'Checked')} ${file} against ${reference}: ${same}.`,
  );
  return isDifferent;
}

/** Gives whether it failed. */
function sayResult(file: string, result: Check): boolean {
  const { status, findings } = result;
  sayMisses(result);
  if (status !== 0) say(`${paint('red', 'Failed:')} the run ended with status ${status}.`);
  else if (findings.length === 0)
    sayWrapped(`${paint('green', 'Checked')} ${file}: it ran, and missed nothing that the project has.`);
  return status !== 0 || findings.length > 0;
}

function rejectTime(expected: string): never {
  throw usageError(`--stop-after takes ${expected}.`);
}

async function checkCommand(file: string, { twice, compare, save, ...flags }: Flags): Promise<void> {
  const { check } = await import('../check/check.js');
  const result = await check(file, {
    args: flags['--'],
    runs: twice ? 2 : 1,
    in: flags.in && `${last(flags.in)}`,
    stopAfterMs: flags.stopAfter === undefined ? undefined : duration(last(flags.stopAfter), rejectTime),
    compare,
    save,
  });
  const hasFailed = result.comparison ? sayComparison(file, result.comparison, result) : sayResult(file, result);
  process.exitCode = hasFailed ? 1 : 0;
}

export function addCheckCommand(cli: CAC): void {
  cli
    .command('check <file>', 'Run a built file away from its sources')
    .usage(USAGE)
    .option('--compare', 'Run the unbundled program too, and show differences')
    .option('--in <folder>', 'Start it in a copy of this folder')
    .option('--save', 'Add the include for each miss to package.json')
    .option('--stop-after <time>', 'End each run then, for a program that keeps running')
    .option('--twice', "Run it again, with the first run's state and cache")
    .example('  polyglot check dist/job -- --dry-run')
    .example('  polyglot check dist/tool --compare --in test/sample -- README.md')
    .action(checkCommand);
}

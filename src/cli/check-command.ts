import type { CAC } from 'cac';
import type { Check } from '../check/check.js';
import type { Comparison } from '../check/compare/compare.js';
import type { WatchCopying } from '../check/sandbox/sandbox.js';
import { duration } from '../options/parsers.js';
import { usageError } from '../options/polyglot-error.js';
import { formatSize } from '../project/format-size.js';
import { last } from './literal-arguments.js';
import { paint, say, table, withProgress, wrapped } from './terminal.js';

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

  It names each file or module that the program tried to open and did not find,
  if the project has it.`;

const LONG_COPYING_MS = 3000;

const sayWrapped = (line: string): void => wrapped(line).forEach(say);

/** A log gets one line, in place of the terminal's ticking one. */
const watchCopying: WatchCopying = (progress, work) => {
  const describe = (): string =>
    `Copying to the temporary folder: ${progress.files} files, ${formatSize(progress.bytes)},`;
  const timer = setTimeout(() => process.stderr.isTTY || say(`${describe()} and more to come`), LONG_COPYING_MS);
  return withProgress(describe, work).finally(() => clearTimeout(timer));
};

function sayMisses({ findings, savedIn }: Check): void {
  if (findings.length > 0)
    sayWrapped(`${paint('red', 'Missing:')} the program did not find these, which the project has.`);
  table(findings.map(({ name, remedy }) => [name, remedy])).forEach(sayWrapped);
  if (savedIn) sayWrapped(`Saved each include in ${savedIn}. Build again, then check again.`);
}

function verdictOf(file: string, { reference, differences }: Comparison, { status, findings }: Check): string {
  const but = differences.length > 0 ? ', but for what varies' : '';
  const [failed, hasMisses] = [paint('red', 'Failed:'), findings.length > 0];
  if (differences.some(({ isUnsteady }) => !isUnsteady)) return `${failed} ${file} differs from ${reference}.`;
  if (status !== 0)
    return `${hasMisses ? failed : paint('yellow', 'Not proven:')} ${file} failed with status ${status}, and so did ${reference}. Two runs that fail alike prove nothing. Give it what it needs to succeed, and check again.`;
  if (hasMisses) return `${failed} ${file} missed those, although it acted like ${reference}${but}.`;
  return `${paint('green', 'Checked')} ${file} against ${reference}: the same status (0), output and files${but}.`;
}

/** Gives whether it failed. */
function sayComparison(file: string, comparison: Comparison, result: Check): boolean {
  const { differences, failure } = comparison;
  const sayIndented = (title: string, lines: string[]): void =>
    say([title, ...lines.map((line) => `  ${line}`)].join('\n'));
  for (const { what, lines, isUnsteady } of differences) {
    const title = isUnsteady
      ? `${paint('yellow', 'Varies:')} ${what} also differs between two unbundled runs`
      : `${paint('red', 'Differs:')} ${what}`;
    sayIndented(`${title} (- unbundled, + built)`, lines);
  }
  const isDifferent = differences.some(({ isUnsteady }) => !isUnsteady);
  if (failure && !isDifferent) sayIndented('Both runs ended with:', failure.split('\n'));
  sayMisses(result);
  sayWrapped(verdictOf(file, comparison, result));
  return isDifferent || result.findings.length > 0;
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
    watchCopying,
  });
  const hasFailed = result.comparison ? sayComparison(file, result.comparison, result) : sayResult(file, result);
  for (const note of result.notes) sayWrapped(`${paint('cyan', 'Note:')} ${note}`);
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

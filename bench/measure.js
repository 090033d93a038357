import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const BENCH = dirname(fileURLToPath(import.meta.url));
export const WORK = join(fs.realpathSync(tmpdir()), 'polyglot-bench');
export const NODE = process.execPath;
export const POLYGLOT = [NODE, join(BENCH, '../bin/polyglot.js'), 'build'];
export const CACHE = join(WORK, 'home/.cache/polyglot');

// Bare, because variables such as NODE_EXTRA_CA_CERTS add to every start and hide the differences.
const environmentWith = (node) => ({
  PATH: `${dirname(node)}:/usr/bin:/bin`,
  HOME: join(WORK, 'home'),
  POLYGLOT_LOCK_DIR: join(WORK, 'home/locks'),
});

export const remove = (path) => fs.rmSync(path, { recursive: true, force: true });
export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

/** Runs a whole process, and gives its wall time in milliseconds with its output. */
export function run([command, ...args], node = NODE) {
  const env = environmentWith(node);
  const startedAt = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: WORK, env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} exits ${status}\n${stderr}`);
  return { ms: performance.now() - startedAt, stdout, stderr };
}

/** The peak resident memory of the largest process, in MB. Needs GNU time. */
export const peakMb = (command) =>
  Number(
    run(['/usr/bin/time', '-f', '%M', ...command])
      .stderr.trim()
      .split('\n')
      .at(-1),
  ) / 1024;

/** The geometric mean of the middle half. A median would leap between two groups where one core is slower than another. */
function typical(values) {
  const quarter = values.length >> 2;
  const middle = [...values].sort((a, b) => a - b).slice(quarter, values.length - quarter);
  return Math.exp(middle.reduce((sum, value) => sum + Math.log(value), 0) / middle.length);
}

/**
 * Takes every measurement in turn, round after round, so that drift in the machine meets all alike. Each round begins
 * with the next one, so an even number of rounds is fairest. Gives each one's typical value, and its typical ratio to
 * the first in the same round.
 */
export function compare(rounds, measurements) {
  const names = Object.keys(measurements);
  const samples = Array.from({ length: rounds }, (_, round) => {
    const values = [];
    for (const step of names.keys()) {
      const at = (step + round) % names.length;
      values[at] = measurements[names[at]]();
    }
    return values;
  });
  const summary = (at) => ({
    value: typical(samples.map((round) => round[at])),
    ratio: typical(samples.map((round) => round[at] / round[0])),
  });
  return Object.fromEntries(names.map((name, at) => [name, summary(at)]));
}

export const cell = ({ value, ratio }, unit) => `${ratio.toFixed(2)} (${value.toFixed(0)} ${unit})`;

export function printTable(title, head, rows) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}

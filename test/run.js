// Runs each test file in a process of its own. uvu has no time-outs, and exits 0 if a test never settles, so a file
// passes only when it prints its totals in time.
//
//   node test/run.js [--no-skips] [part of a file name...]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const LIMIT_MS = 10 * 60 * 1000;
const { values, positionals } = parseArgs({ options: { 'no-skips': { type: 'boolean' } }, allowPositionals: true });
const folder = fileURLToPath(new URL('.', import.meta.url));
const isChosen = (name) => positionals.length === 0 || positionals.some((part) => name.includes(part));
const queue = readdirSync(folder, { recursive: true })
  .sort()
  .filter((name) => name.endsWith('.test.js') && isChosen(name));
const totals = { passed: 0, failed: 0, skipped: 0 };

async function runFile(name) {
  const child = spawn(process.execPath, [folder + name], { stdio: ['ignore', 'pipe', 'pipe'], detached: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const stop = () => process.kill(-child.pid, 'SIGKILL');
  const interrupt = () => stop() && process.exit(130);
  const timer = setTimeout(stop, LIMIT_MS);
  process.once('SIGINT', interrupt);
  const [status] = await once(child, 'close');
  clearTimeout(timer);
  process.off('SIGINT', interrupt);

  const [total, passed, skipped] = ['Total', 'Passed', 'Skipped'].map((label) =>
    Number(new RegExp(`${label}: +(\\d+)`).exec(output)?.[1] ?? 0),
  );
  const failed = total - passed || Number(status !== 0 || total + skipped === 0);
  console.log(`${failed ? 'FAIL' : 'ok  '} ${name}: ${passed} passed${skipped ? `, ${skipped} skipped` : ''}`);
  if (failed) console.log(total ? output : `${output}\nIt hung, or ended before its tests did.`);
  totals.passed += passed;
  totals.failed += failed;
  totals.skipped += skipped;
}

await Promise.all(
  Array.from({ length: Math.min(4, availableParallelism()) }, async () => {
    while (queue.length > 0) await runFile(queue.shift());
  }),
);
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 || totals.passed === 0 || (values['no-skips'] && totals.skipped > 0) ? 1 : 0;

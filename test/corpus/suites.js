// Installs the corpus's suites outside the checkout, and runs commands for them.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CORPUS = dirname(fileURLToPath(import.meta.url));
export const CLI = join(CORPUS, '../../bin/polyglot.js');
export const SUITES = fs.readdirSync(CORPUS).filter((name) => fs.existsSync(join(CORPUS, name, 'cases.json')));

export const remove = (path) => fs.rmSync(path, { recursive: true, force: true });

export function folder(...parts) {
  fs.mkdirSync(join(...parts), { recursive: true });
  return join(...parts);
}

export function run([command, ...args], { input = '', ...options } = {}) {
  return new Promise((done) => {
    const limits = { timeout: 180_000, killSignal: 'SIGKILL', maxBuffer: 1e8 };
    const child = execFile(command, args, { ...limits, ...options }, (error, stdout, stderr) =>
      done({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

/** Like `items.map(work)`, with one at a time for each core. */
export async function inParallel(items, work) {
  const results = [];
  const queue = items.entries();
  async function drain() {
    for (const [at, item] of queue) results[at] = await work(item, at);
  }
  await Promise.all(Array.from({ length: Math.min(4, availableParallelism()) }, drain));
  return results;
}

export const bareEnvironment = (home) => ({
  PATH: process.env.PATH,
  LANG: 'C.UTF-8',
  TZ: 'UTC',
  HOME: home,
  TMPDIR: folder(home, 'tmp'),
});

/**
 * How each built file is run. The run without a code cache has a home of its own, so that the cold run finds nothing
 * unpacked. The warm run uses what the cold one left.
 */
export const ROUNDS = [
  { round: 'with the code cache off', home: 'uncached', env: { POLYGLOT_NO_CODE_CACHE: '1' } },
  { round: 'cold', home: 'home' },
  { round: 'warm', home: 'home' },
];

/** What may differ between two good runs: process ids, and the name that Node gives itself in a hint. */
export const steady = (stderr) => stderr.replace(/\(node:\d+\)/g, '(node)').replace(/^\(Use `.*\n/gm, '');

/** Installs a suite once for each lock file and Node ABI, and refreshes its sources. */
export async function install(suite) {
  const lock = fs.readFileSync(join(CORPUS, suite, 'package-lock.json'));
  const key = createHash('sha256').update(lock).update(process.versions.modules).digest('hex').slice(0, 12);
  const base = folder(fs.realpathSync(tmpdir()), `polyglot-corpus-${suite}-${key}`);
  const [work, hidden, installed, scratch] = ['work', 'hidden', 'installed', 'scratch'].map((name) => join(base, name));
  if (fs.existsSync(hidden)) fs.renameSync(hidden, work);
  fs.cpSync(join(CORPUS, suite), work, { recursive: true });
  if (!fs.existsSync(installed)) {
    console.log(`installing ${suite}`);
    const { status, stderr } = await run(['npm', 'ci', '--no-audit', '--no-fund'], { cwd: work, timeout: 1_800_000 });
    if (status !== 0) throw new Error(`npm ci failed\n${stderr}`);
    fs.writeFileSync(installed, '');
  }
  remove(scratch);

  /** Runs `action` while the sources and node_modules are gone. */
  async function whileHidden(action) {
    fs.renameSync(work, hidden);
    try {
      return await action();
    } finally {
      fs.renameSync(hidden, work);
    }
  }
  return { work, hidden, scratch, whileHidden };
}

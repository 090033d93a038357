// Builds each program of the corpus, hides its sources and node_modules, and runs the built file with the code cache
// off, cold and warm. Compares each run's exit status, both streams and the files that it writes with the unbundled
// program's. Exits 1 if any differs or a suite is too large.
//
//   npm run corpus -- [suite...] [--only name,name] [--no-bundle] [--node path]
//
// A case in a suite's cases.json is { name, kind, entry, args?, stdin?, inputs?, packages?, exit?, flags?, unsteady? }:
// `inputs` names files under inputs/, `packages` are those that the user has installed beside them, such as a plugin,
// `exit` is the status that the unbundled program ends with (default 0), `flags` is for a program that no build could
// get right unaided, and `unsteady` matches the files whose bytes differ from run to run.
//
// In place of `entry`, a case may have a `project`: a folder that is committed to git and built with no entry. It is
// compared with its command `bin` or, if it names none, with `npm start`.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import {
  bareEnvironment,
  CLI,
  CORPUS,
  folder,
  inParallel,
  install,
  ROUNDS,
  remove,
  run,
  SUITES,
  steady,
} from './suites.js';

const TSX = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const MOST_BYTES = { core: 35_000_000 };

const { values: options, positionals } = parseArgs({
  options: { only: { type: 'string' }, node: { type: 'string' }, 'no-bundle': { type: 'boolean' } },
  allowPositionals: true,
});

function describeFiles(cwd, unsteady) {
  const isCompared = (name) => fs.statSync(join(cwd, name)).isFile() && !(unsteady && new RegExp(unsteady).test(name));
  const digest = (name) =>
    createHash('sha256')
      .update(fs.readFileSync(join(cwd, name)))
      .digest('hex')
      .slice(0, 12);
  return fs
    .readdirSync(cwd, { recursive: true })
    .sort()
    .map((name) => (isCompared(name) ? `${name} ${digest(name)}` : name))
    .join('\n');
}

/** Runs a case in a new folder that holds only its inputs, with a bare environment. `sources` is where the suite is. */
async function runCase(sources, each, place, home, command, extraEnv) {
  const { inputs = [], packages = [], args = [], stdin, unsteady } = each;
  remove(join(place, 'cwd'));
  const cwd = folder(place, 'cwd');
  for (const name of inputs) fs.cpSync(join(sources, 'inputs', name), join(cwd, name), { recursive: true });
  for (const name of packages) {
    const link = join(cwd, 'node_modules', name);
    folder(dirname(link));
    fs.symlinkSync(join(sources, 'node_modules', name), link);
  }
  const env = { ...bareEnvironment(folder(place, home)), ...extraEnv };
  const { status, stdout, stderr } = await run([...command, ...args], { cwd, env, input: stdin });
  if (packages.length > 0) remove(join(cwd, 'node_modules'));
  return { status, stderr: steady(stderr), stdout, files: describeFiles(cwd, unsteady) };
}

function namedEntry(work, { entry }, outputFolder) {
  const loader = /\.[cm]?tsx?$/.test(entry) ? ['--import', TSX] : [];
  const file = join(outputFolder, 'tool');
  return { cwd: work, unbundled: [process.execPath, ...loader, join(work, entry)], words: [entry, '-o', file], file };
}

async function checkout(work, { name, project, bin }, outputFolder) {
  const cwd = join(work, 'checkouts', name);
  remove(cwd);
  fs.cpSync(join(work, project), cwd, { recursive: true, verbatimSymlinks: true });
  const commit = 'git init -q && git add . ":!node_modules" && git -c user.name=a -c user.email=a@b commit -qm a';
  await run(['sh', '-c', commit], { cwd });
  const unbundled = bin
    ? [join(work, 'node_modules/.bin', bin)]
    : ['npm', 'start', '--silent', '--no-update-notifier', '--prefix', cwd];
  return { cwd, unbundled, words: ['-o', `${outputFolder}/`], file: join(outputFolder, bin ?? basename(project)) };
}

async function prepareCase({ work, scratch }, each) {
  const place = folder(scratch, each.name);
  const outputFolder = join(place, 'built/apps/here');
  const { cwd, unbundled, words, file } = await (each.project ? checkout : namedEntry)(work, each, outputFolder);
  const expected = await runCase(work, each, place, 'plain', unbundled, {
    TSX_TSCONFIG_PATH: join(work, 'tsconfig.json'),
  });
  if (expected.status !== (each.exit ?? 0) || !expected.stdout.trim()) {
    return { ...each, fault: `the unbundled program exits ${expected.status}: ${expected.stderr}` };
  }
  const flags = [...(each.flags ?? []), ...(options['no-bundle'] ? ['--no-bundle'] : [])];
  const build = await run([process.execPath, CLI, 'build', ...words, '--json', ...flags], { cwd });
  if (build.status !== 0) return { ...each, fault: `the build ends with ${build.status}: ${build.stderr}` };
  const results = [JSON.parse(build.stdout)].flat();
  // A package may have other commands.
  for (const { output } of results) if (output !== file) remove(output);
  return { ...each, expected, place, file, built: results.find(({ output }) => output === file) };
}

async function judge({ hidden }, each) {
  const { place, file, expected } = each;
  for (const { round, home, env } of ROUNDS) {
    const got = await runCase(hidden, each, place, home, [file], { ...env, POLYGLOT_NODE: options.node });
    if (got.status !== expected.status) return `${round}, it exits ${got.status}: ${got.stderr}`;
    const part = Object.keys(expected).find((name) => got[name] !== expected[name]);
    if (part) return `${round}, it has as its ${part}\n${got[part]}\ninstead of\n${expected[part]}`;
  }
  const left = fs
    .readdirSync(join(place, 'built'), { recursive: true })
    .filter((name) => !['apps', 'apps/here', `apps/here/${basename(file)}`].includes(name));
  if (left.length > 0) return `it leaves ${left} beside the executable`;
}

function report({ name, built }, fault) {
  const carried = built?.packages.filter(({ treatment }) => treatment === 'carried').length;
  const figures = built
    ? `${(built.size / 1e6).toFixed(2).padStart(6)} MB ${`${built.durationMs}`.padStart(6)} ms ${`${carried}`.padStart(4)} carried`
    : '';
  console.log(`${name.padEnd(20)} ${fault ? 'FAIL' : 'pass'} ${figures}${fault ? `\n${fault.slice(0, 1200)}` : ''}`);
  return fault;
}

async function runSuite(suite) {
  const all = JSON.parse(fs.readFileSync(join(CORPUS, suite, 'cases.json'), 'utf8'));
  const cases = all.filter(({ name }) => !options.only || options.only.split(',').includes(name));
  if (cases.length === 0) return [];
  const places = await install(suite);
  const prepared = await inParallel(cases, (each) => prepareCase(places, each));
  const faults = await places.whileHidden(() =>
    inParallel(prepared, async (each) => report(each, each.fault ?? (await judge(places, each)))),
  );
  if (!faults.some(Boolean)) remove(places.scratch);
  const bytes = prepared.reduce((sum, { built }) => sum + (built?.size ?? 0), 0);
  console.log(
    `${suite}: ${faults.filter((fault) => !fault).length} of ${cases.length} pass, ${(bytes / 1e6).toFixed(1)} MB in all\n`,
  );
  return bytes > MOST_BYTES[suite] && !options['no-bundle'] ? [...faults, 'too large'] : faults;
}

const faults = [];
for (const suite of positionals.length > 0 ? positionals : SUITES) faults.push(...(await runSuite(suite)));
const failed = faults.filter(Boolean).length;
console.log(`corpus: ${faults.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 || faults.length === 0 ? 1 : 0;

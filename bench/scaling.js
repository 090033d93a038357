import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { cell, compare, median, NODE, POLYGLOT, peakMb, printTable, remove, run, WORK } from './measure.js';

const PROJECT = join(WORK, 'generated');
const TOOL = join(WORK, 'out/tool');
const medianOfThree = (measure) => median([1, 2, 3].map(measure)).toFixed(0);

function generate(files, output = TOOL) {
  remove(PROJECT);
  fs.mkdirSync(join(PROJECT, 'data'), { recursive: true });
  for (const [name, contents] of files) fs.writeFileSync(join(PROJECT, name), contents);
  return [...POLYGLOT, join(PROJECT, files[0][0]), '-o', output];
}

export function jobOptions(rounds) {
  fs.writeFileSync(join(WORK, 'prelude.sh'), 'umask 027\n');
  const variants = [
    '',
    '--env A=1 --dotenv .env',
    '--prelude prelude.sh',
    '--lock',
    '--timeout 1m',
    '--quiet-success',
    '--lock --timeout 1m --quiet-success --log a.log',
  ];
  const starts = variants.map((flags, at) => {
    run([...POLYGLOT, 'programs/one-line.mjs', '-o', TOOL + at, ...flags.split(' ').filter(Boolean)]);
    return [flags ? `\`${flags}\`` : 'none', () => run([TOOL + at]).ms];
  });
  const results = Object.entries(compare(rounds, Object.fromEntries(starts)));
  printTable(
    'Job options',
    ['Options', 'Start', 'Ratio'],
    results.map(([name, { value, ratio }]) => [name, `${value.toFixed(0)} ms`, ratio.toFixed(2)]),
  );
}

/** The fixed cost of a start that unpacks and guards files, which is all that a tiny tool shows. */
export function oneEmbeddedFile(rounds) {
  const program = "console.log(require('fs').readFileSync(`${__dirname}/a.txt`, 'utf8'));";
  const kinds = { 'a command': '{ "name": "one", "bin": "app.cjs" }', 'a job': '{ "name": "one" }' };
  const files = Object.entries(kinds).map(([name, json], at) => {
    run(
      generate(
        [
          ['app.cjs', program],
          ['package.json', json],
          ['a.txt', 'a'],
        ],
        TOOL + at,
      ),
    );
    return [name, [TOOL + at]];
  });
  const commands = [['unbundled', [NODE, join(PROJECT, 'app.cjs')]], ...files];
  for (const _ of [1, 2, 3]) for (const [, words] of commands) run(words);
  run(['sync']);
  const times = compare(rounds, Object.fromEntries(commands.map(([name, words]) => [name, () => run(words).ms])));
  printTable(
    'One line and one embedded file',
    ['Program', 'Start'],
    Object.entries(times).map(([name, time]) => [name, cell(time, 'ms')]),
  );
}

function buildRow(name, rounds, entry, build) {
  const { esbuild, polyglot } = compare(rounds, {
    esbuild: () => run([NODE, 'esbuild-api.mjs', entry, join(WORK, 'out/tool.js'), 'sourcemap']).ms,
    polyglot: () => run(build).ms,
  });
  const times = [esbuild, polyglot].map(({ value }) => `${value.toFixed(0)} ms`);
  return [name, ...times, polyglot.ratio.toFixed(2), `${medianOfThree(() => peakMb(build))} MB`];
}

export function manyModules() {
  const kinds = {
    ts: (at, children) =>
      `${children.map((child) => `import { f${child} } from './m${child}';`).join('')} export const f${at} = (n: number): number => n + ${[at, ...children.map((child) => `f${child}(n)`)].join(' + ')};`,
    cjs: (at, children) =>
      `module.exports = (n) => n + ${[at, ...children.map((child) => `require('./m${child}.cjs')(n)`)].join(' + ')};`,
  };
  const rows = Object.entries(kinds).flatMap(([extension, source]) =>
    [500, 5000].map((count) => {
      const childrenOf = (at) => [2 * at + 1, 2 * at + 2].filter((child) => child < count);
      const files = Array.from({ length: count }, (_, at) => [`m${at}.${extension}`, source(at, childrenOf(at))]);
      if (extension === 'ts') files[0][1] += 'console.log(f0(1));';
      const build = generate(files);
      return buildRow(`${count} .${extension}`, 4, join(PROJECT, files[0][0]), build);
    }),
  );
  const script = './programs/one-line.mjs';
  const oneLine = buildRow('one line', 20, script, [...POLYGLOT, script, '-o', TOOL]);
  printTable(
    'Modules',
    ['Modules', 'esbuild, with source maps', 'polyglot', 'Ratio', 'Peak memory'],
    [oneLine, ...rows],
  );
}

export function prebundledPackage() {
  const entry = './programs/prebundled.cjs';
  const external = ['chromium-bidi', 'electron', 'fsevents'].map((name) => `--external:${name}`);
  const builds = compare(3, {
    esbuild: () => run([NODE, 'esbuild-api.mjs', entry, join(WORK, 'out/tool.js'), ...external]).ms,
    polyglot: () => run([...POLYGLOT, entry, '-o', TOOL]).ms,
  });
  printTable(
    'A one-line playwright-core program',
    ['Tool', 'Build', 'Ratio'],
    Object.entries(builds).map(([name, { value, ratio }]) => [name, `${value.toFixed(0)} ms`, ratio.toFixed(2)]),
  );
}

/** Carries the last of `BENCH_NODES`, or the running Node. */
export function carriedNode(rounds) {
  const node = process.env.BENCH_NODES?.split(':').at(-1) ?? NODE;
  const variants = { plain: [], '`--with-node`': ['--with-node', node] };
  const starts = Object.entries(variants).map(([name, flags], at) => {
    run([...POLYGLOT, 'programs/one-line.mjs', '-o', TOOL + at, ...flags]);
    run([TOOL + at], node);
    return [name, () => run([TOOL + at], node).ms];
  });
  run(['sync']);
  printTable(
    `The one-line script on Node ${run([node, '--version']).stdout.trim()}`,
    ['Build', 'Size', 'Start', 'Ratio'],
    Object.entries(compare(rounds, Object.fromEntries(starts))).map(([name, { value, ratio }], at) => [
      name,
      `${(fs.statSync(TOOL + at).size / 1e6).toFixed(2)} MB`,
      `${value.toFixed(0)} ms`,
      ratio.toFixed(2),
    ]),
  );
}

/** A command with a file of its own, and so a guard, that reads many of its user's. */
export function usersFiles(rounds) {
  const program = `const fs = require('fs'), [folder] = process.argv.slice(2); fs.readFileSync(__dirname + '/help.txt');
    console.log(fs.readdirSync(folder).reduce((sum, name) => sum + fs.readFileSync(folder + '/' + name, 'utf8').length, 0));`;
  const data = Array.from({ length: 20_000 }, (_, at) => [`data/${at}.txt`, 'text']);
  run(
    generate([
      ['cli.cjs', program],
      ['package.json', '{ "name": "reader", "bin": "cli.cjs" }'],
      ['help.txt', ''],
      ...data,
    ]),
  );
  const folder = join(PROJECT, 'data');
  const commands = { unbundled: [NODE, join(PROJECT, 'cli.cjs'), folder], built: [TOOL, folder] };
  for (const _ of [1, 2]) run(commands.built);
  const times = compare(
    rounds,
    Object.fromEntries(Object.entries(commands).map(([name, words]) => [name, () => run(words).ms])),
  );
  printTable(
    "A command reads 20,000 of its user's files",
    ['Program', 'Time'],
    Object.entries(times).map(([name, time]) => [name, cell(time, 'ms')]),
  );
}

export function largePayloads() {
  const sizes = { '10 B': [1, 10], '10 MB': [10, 1e6], '100 MB': [100, 1e6] };
  const files = Object.entries(sizes).map(([name, [count, bytes]], at) => {
    const data = Array.from({ length: count }, (_, index) => [`data/${index}.bin`, randomBytes(bytes)]);
    const program = ['app.cjs', "console.log(require('fs').readdirSync(`${__dirname}/data`).length);"];
    const file = TOOL + at;
    const buildMs = run(generate([program, ...data], file)).ms;
    return { name, file, buildMs, firstMs: run([file]).ms };
  });
  run(['sync']);
  const each = (rounds, measure) =>
    compare(rounds, Object.fromEntries(files.map(({ name, file }) => [name, () => measure(file)])));
  const [start, memory, byNode] = [
    each(30, (file) => run([file]).ms),
    each(5, (file) => peakMb([file])),
    each(3, (file) => run([NODE, file]).ms),
  ];

  printTable(
    'Embedded data (random bytes)',
    ['Data', 'Build', 'First start', 'Later starts', 'Their peak memory', 'Later, by `node tool`'],
    files.map(({ name, buildMs, firstMs }) => [
      name,
      `${buildMs.toFixed(0)} ms`,
      `${firstMs.toFixed(0)} ms`,
      cell(start[name], 'ms'),
      cell(memory[name], 'MB'),
      cell(byNode[name], 'ms'),
    ]),
  );
}

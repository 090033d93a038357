import fs from 'node:fs';
import { join } from 'node:path';
import { CACHE, cell, compare, NODE, POLYGLOT, peakMb, printTable, remove, run, WORK } from './measure.js';

const bin = (name) => join(WORK, 'node_modules/.bin', name);
const inNode = (out) => [
  NODE,
  join(
    out,
    fs.readdirSync(out).find((name) => /^(index|tool)\.[cm]?js$/.test(name)),
  ),
];
const direct = (out) => [join(out, 'tool')];

/** How each tool builds into the folder `out`, and how the result starts. The first is the baseline. */
const TOOLS = {
  esbuild: [(entry, out) => [NODE, 'esbuild-api.mjs', entry, join(out, 'tool.js')], inNode],
  polyglot: [(entry, out) => [...POLYGLOT, entry, '-o', join(out, 'tool')], direct],
  'esbuild, minified': [(entry, out) => [NODE, 'esbuild-api.mjs', entry, join(out, 'tool.js'), 'minify'], inNode],
  ncc: [(entry, out) => [bin('ncc'), 'build', entry, '-o', out, '--no-cache'], inNode],
  'ncc --v8-cache': [(entry, out) => [bin('ncc'), 'build', entry, '-o', out, '--no-cache', '--v8-cache'], inNode],
  tsdown: [(entry, out) => [bin('tsdown'), '--no-config', '--format', 'cjs', '--entry.tool', entry, '-d', out], inNode],
  'bun build --target node': [
    (entry, out) => [
      bin('bun'),
      'build',
      entry,
      '--target',
      'node',
      '--format',
      'cjs',
      '--outfile',
      join(out, 'tool.js'),
    ],
    inNode,
  ],
  'bun --compile --bytecode (not Node)': [
    (entry, out) => [bin('bun'), 'build', entry, '--compile', '--bytecode', '--outfile', join(out, 'tool')],
    direct,
  ],
};

const sizeOf = (folder) =>
  fs.readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + fs.statSync(join(folder, name)).size, 0);
const sizeCell = (bytes) =>
  bytes < 1e3 ? `${bytes} B` : bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

export function comparePeers(program, startRounds, buildRounds) {
  const entry = `./programs/${program}`;
  const names = Object.keys(TOOLS);
  const outOf = (name) => join(WORK, 'out', name.replace(/\W+/g, '-'));
  const commandOf = (name) => TOOLS[name][1](outOf(name));
  const each = (measure) => Object.fromEntries(names.map((name) => [name, () => measure(name)]));

  remove(join(WORK, 'out'));
  const builds = each((name) => run(TOOLS[name][0](entry, outOf(name))).ms);
  // Some peers take a minute on the large program, so the two that the targets compare get more rounds.
  const build = compare(buildRounds, { esbuild: builds.esbuild, polyglot: builds.polyglot });
  for (const name of names.filter((each) => !build[each])) {
    const value = builds[name]();
    build[name] = { value, ratio: value / build.esbuild.value };
  }
  const expected = run([NODE, entry]).stdout;
  for (const name of names)
    if (run(commandOf(name)).stdout !== expected) throw new Error(`${name} gets ${program} wrong`);
  // Until the builds are on disk, writing them competes with what is measured.
  run(['sync']);
  const start = compare(
    startRounds,
    each((name) => run(commandOf(name)).ms),
  );
  const memory = compare(
    5,
    each((name) => peakMb(commandOf(name))),
  );
  const cold = (measure) => () => {
    remove(CACHE);
    return measure(commandOf('polyglot'));
  };
  const firstStart = compare(startRounds >> 1, {
    plain: () => run(commandOf('esbuild')).ms,
    cold: cold((command) => run(command).ms),
  });
  const firstMemory = compare(5, { plain: () => peakMb(commandOf('esbuild')), cold: cold(peakMb) });

  const rows = names.map((name) => [
    name,
    cell(start[name], 'ms'),
    cell(memory[name], 'MB'),
    cell(build[name], 'ms'),
    sizeCell(sizeOf(outOf(name))),
  ]);
  rows.splice(2, 0, ['polyglot, cache empty', cell(firstStart.cold, 'ms'), cell(firstMemory.cold, 'MB'), '', '']);
  printTable(program, ['Tool', 'Start', 'Peak memory', 'Build', 'Size'], rows);
}

// Published command-line tools, each against itself in node_modules. They come from the corpus's lock files.
import fs from 'node:fs';
import { join } from 'node:path';
import { CORPUS, install } from '../test/corpus/suites.js';
import { cell, compare, NODE, POLYGLOT, printTable, run, WORK } from './measure.js';

const TOOLS = {
  commands:
    'prettier eslint mocha sass rollup stylelint markdownlint uglify-js less cspell stylus coffee jshint html-minifier',
  core: 'json5 semver marked svgo tsc',
};
/** The others take `--version`. */
const ARGUMENTS = { semver: ['1.2.3'] };

async function entriesOf(suite) {
  const { work } = await install(suite);
  const cases = JSON.parse(fs.readFileSync(join(CORPUS, suite, 'cases.json'), 'utf8'));
  return TOOLS[suite].split(' ').map((name) => [name, join(work, cases.find((each) => each.name === name).entry)]);
}

function measureTool([name, entry], nodes, rounds) {
  const file = join(WORK, 'out/tools', name);
  const { size } = JSON.parse(run([...POLYGLOT, entry, '-o', file, '--json']).stdout);
  const args = ARGUMENTS[name] ?? ['--version'];
  const results = nodes.map((node) => {
    const [unbundled, built] = [[node, entry], [file]].map((command) => () => run([...command, ...args], node));
    const expected = unbundled().stdout;
    // The first runs unpack the files and fill the code cache.
    for (const _ of [1, 2, 3]) if (built().stdout !== expected) throw new Error(`${name} differs`);
    run(['sync']);
    return compare(rounds, { unbundled: () => unbundled().ms, built: () => built().ms }).built;
  });
  return { name, size, results };
}

/** `BENCH_NODES` names further Node binaries to run on, with `:` between them. */
export async function publishedTools(rounds) {
  const nodes = [NODE, ...(process.env.BENCH_NODES?.split(':') ?? [])];
  const entries = [];
  for (const suite of Object.keys(TOOLS)) entries.push(...(await entriesOf(suite)));
  const tools = entries.map((each) => measureTool(each, nodes, rounds));
  const meanOf = (at) =>
    Math.exp(tools.reduce((sum, { results }) => sum + Math.log(results[at].ratio), 0) / tools.length);
  printTable(
    'Published tools',
    ['Tool', 'Size', ...nodes.map((node) => `Node ${run([node, '--version']).stdout.trim()}`)],
    [
      ...tools.map(({ name, size, results }) => [
        name,
        `${(size / 1e6).toFixed(2)} MB`,
        ...results.map((result) => cell(result, 'ms')),
      ]),
      ['**geometric mean**', '', ...nodes.map((_, at) => `**${meanOf(at).toFixed(2)}**`)],
    ],
  );
}

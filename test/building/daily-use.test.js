import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cacheCommand } from '../support/cache-command.js';
import { ROOT, testIf, which } from '../support/machine.js';
import {
  buildTool,
  CLI,
  fails,
  folder,
  installed,
  polyglot,
  read,
  run,
  start,
  succeeds,
  until,
  write,
} from '../support/project.js';

const tool = buildTool(
  {
    'app.cjs':
      'require("fs").writeFileSync(process.env.HOME + "/ran", require("dep") + require("fs").readFileSync(`${__dirname}/a.txt`));',
    'a.txt': 'data',
    'package.json': { name: 'demo', version: '1.2.3' },
    ...installed(
      'dep',
      { 'index.js': 'module.exports = "dep";', LICENSE: 'Copyright of dep' },
      { version: '4.5.6', license: 'ISC' },
    ),
  },
  ['--minify', '--lock', '--require-env', 'TOKEN=the key'],
);

test('inspect shows what a file holds without running it', () => {
  const shown = succeeds(polyglot(['inspect', tool.file], { home: tool.home, env: { TOKEN: '1' } }));
  for (const part of [
    'demo 1.2.3',
    'Node 18 or newer',
    'TOKEN is required: the key',
    '--lock',
    /a\.txt +4 B/,
    /dep +4\.5\.6 +ISC +bundled +\d+ B +█{20} +100%/,
  ])
    assert.match(shown, part);
  assert.equal(fs.readdirSync(tool.home), []);
  const data = JSON.parse(succeeds(polyglot(['inspect', '--json', tool.file])));
  assert.equal([data.format, data.settings.lock, data.files, data.packages], [4, true, tool.files, tool.packages]);
  succeeds(polyglot(['inspect', tool.file, '--licenses']), 'dep@4.5.6 (ISC)\n\nCopyright of dep\n');
});

test('a large file is all ASCII, and keeps the other characters of its code, names and licences', () => {
  const large = buildTool({
    'app.cjs': 'console.log(/“é”/.source, require("dep"), require("fs").readdirSync(`${__dirname}/data`)[0]);',
    'data/Łódź.bin': randomBytes(1e6),
    ...installed('dep', { 'index.js': 'module.exports = 1;', LICENSE: '© “dep”' }),
  });
  assert.not.match(read(large.file), /\P{ASCII}/u);
  for (const _ of ['cold', 'warm']) succeeds(large.run(), '“é” 1 Łódź.bin\n');
  assert.match(succeeds(polyglot(['inspect', large.file, '--licenses'])), '© “dep”');
});

test('inspect --extract writes code and files, and overwrites nothing', () => {
  const target = join(folder(), 'audit');
  succeeds(polyglot(['inspect', tool.file, '--extract', target]));
  assert.is(read(target, 'files/a.txt'), 'data');
  assert.match(read(target, 'program.js'), 'writeFileSync');
  assert.match(read(target, 'header.txt'), 'exec');
  fails(polyglot(['inspect', tool.file, '--extract', target]), 1, 'not empty');
});

test('inspect tells other, damaged and newer files apart', () => {
  const text = read(tool.file);
  const cwd = folder({
    other: '#!/bin/sh\necho',
    empty: '',
    cut: text.slice(0, -500),
    newer: text.replace('format 4', 'format 5'),
    crlf: text.replaceAll('\n', '\r\n'),
  });
  const messages = {
    other: 'not a polyglot executable',
    empty: 'not a polyglot executable',
    cut: 'truncated or damaged',
    newer: 'format 5, which is newer',
    absent: 'no such file',
    '.': 'a folder',
  };
  for (const [name, message] of Object.entries(messages)) fails(polyglot(['inspect', name], { cwd }), 1, message);
  assert.match(succeeds(polyglot(['inspect', 'crlf'], { cwd })), 'demo');
});

for (const format of [1, 2, 3, 4]) {
  test(`a stored file of format ${format} still runs and opens whole`, () => {
    const file = join(ROOT, `test/fixtures/format-${format}`);
    succeeds(run(['sh', file]), `hello from format ${format}\n`);
    const target = folder();
    const data = JSON.parse(succeeds(polyglot(['inspect', file, '--json', '--extract', target])));
    assert.equal(
      [data.name, data.version, data.format, data.settings],
      ['fixture', '1.0.0', format, { env: { WHO: `format ${format}` }, timeoutMs: 60_000 }],
    );
    assert.equal(
      data.packages.map(({ name, license }) => [name, license]),
      [['greet', 'MIT']],
    );
    assert.is(read(target, 'files/word.txt'), 'hello');
  });
}

test('both formats share one cache, which `cache clean` empties', () => {
  const home = folder();
  for (const format of [1, 2, 1, 2])
    succeeds(run(['sh', join(ROOT, `test/fixtures/format-${format}`)], { home }), `hello from format ${format}\n`);
  assert.match(cacheCommand('clean', { home }).stderr, 'Removed 2 builds');
});

const SOURCES = {
  'a.ts': 'console.log("a", NAME, process.env.A, process.env.B);',
  'b.ts': 'console.log("b");',
  'sub/x': '',
};
const A = {
  entry: 'a.ts',
  output: 'out/a',
  define: { NAME: '"set"' },
  env: { A: 1, B: '2' },
  mode: '0700',
  sourcemap: false,
};

test('settings in package.json, saved any way, and flags win', () => {
  const json = JSON.stringify({ polyglot: [A, { entry: 'b.ts', output: 'out/b' }] }, null, 2);
  const cwd = folder({ ...SOURCES, 'package.json': `\uFEFF${json.replaceAll('\n', '\r\n')}` });
  assert.is(JSON.parse(succeeds(polyglot(['build', '--json'], { cwd: join(cwd, 'sub') }))).length, 2);
  succeeds(run([join(cwd, 'out/a')]), 'a set 1 2\n');
  succeeds(run([join(cwd, 'out/b')]), 'b\n');
  assert.not.match(read(cwd, 'out/a'), '//== maps');
  succeeds(polyglot(['build', 'a.ts', '-o', 'c', '--env', 'B=flag'], { cwd }));
  succeeds(run([join(cwd, 'c')]), 'a set 1 flag\n');
  assert.is(fs.statSync(join(cwd, 'c')).mode & 0o777, 0o700);
  fails(polyglot(['build', '-o', 'one'], { cwd }), 2, 'several tools');
});

test('another entry does not take a tool’s output', () => {
  const cwd = folder({ ...SOURCES, 'package.json': { polyglot: A } });
  succeeds(polyglot(['build', 'b.ts'], { cwd }));
  assert.equal([fs.existsSync(join(cwd, 'b')), fs.existsSync(join(cwd, 'out'))], [true, false]);
});

test('an unknown key or wrong type is named', () => {
  const latin1 = Buffer.from(JSON.stringify({ polyglot: { ...A, env: { A: 'é' } } }), 'latin1');
  fails(polyglot(['build'], { cwd: folder({ ...SOURCES, 'package.json': latin1 }) }), 1, 'Latin-1');
  const cases = [
    [{ ...A, quietSucess: true }, /unknown "quietSucess".*Did you mean quietSuccess\?/],
    [{ ...A, minify: 'yes' }, /"minify" in "polyglot" of package\.json takes true or false/],
    [{ ...A, mode: 750 }, /"mode".*"0750"/],
    [{ ...A, env: 'A=1' }, /"env".*takes an object/],
    ['a.ts', 'expected an object'],
  ];
  for (const [settings, message] of cases)
    fails(polyglot(['build'], { cwd: folder({ ...SOURCES, 'package.json': { polyglot: settings } }) }), 2, message);
  fails(
    polyglot(['build', 'b.ts'], { cwd: folder({ ...SOURCES, 'package.json': '{ nope' }) }),
    1,
    'package.json is not valid JSON',
  );
});

test('--watch follows sources, embedded files and the prelude, and survives errors', async () => {
  const app =
    'import fs from "fs"; import { n } from "./lib"; console.log(n, fs.readdirSync(`${__dirname}/data`).map((f) => fs.readFileSync(`${__dirname}/data/${f}`)).join(""), process.env.P);';
  const cwd = folder({ 'app.ts': app, 'lib.ts': 'export const n = 1;', 'data/a': 'a', 'p.sh': 'export P=p' });
  const watcher = start([process.execPath, CLI, 'build', 'app.ts', '--prelude', 'p.sh', '--watch'], { cwd });
  const prints = (expected) =>
    until(
      () => run([join(cwd, 'app')]).stdout === expected,
      () => `${expected} ${watcher.output.stderr}`,
    );
  try {
    await prints('1 a p\n');
    write(cwd, { 'lib.ts': 'export const n = ;' });
    await watcher.printed('lib.ts:1:18');
    await prints('1 a p\n');
    const edits = [
      ['lib.ts', 'export const n = 2;', '2 a p'],
      ['data/a', 'A', '2 A p'],
      ['data/b', 'B', '2 AB p'],
      ['p.sh', 'export P=q', '2 AB q'],
    ];
    for (const [name, contents, expected] of edits) {
      write(cwd, { [name]: contents });
      await prints(`${expected}\n`);
    }
  } finally {
    watcher.kill('SIGINT');
  }
  assert.is((await watcher.done).signal, 'SIGINT');
});

test('the API prints nothing, returns warnings as data and throws one class', () => {
  const script = `import { build, inspect, PolyglotError } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}';
    const { warnings, output } = await build({ entry: 'app.cjs', output: 'tool', mode: 0o700, requireEnv: ['A=why'], timeout: 5 });
    const failures = [() => build({ entry: 'nope' }), () => build({ entry: 'app.cjs', minfy: true }), () => build(), () => inspect('app.cjs'), () => build({ entry: 'bad.ts' })];
    const errors = await Promise.all(failures.map((call) => call().catch((error) => [error instanceof PolyglotError, error.kind, error.position?.line])));
    console.log(JSON.stringify([warnings[0].position, (await inspect(output)).settings, errors]));`;
  const result = run([process.execPath, 'use.mjs'], {
    cwd: folder({ 'use.mjs': script, 'app.cjs': 'require(globalThis.plugin);', 'bad.ts': '\n)' }),
  });
  const errors = [
    [true, 'failed', null],
    [true, 'usage', null],
    [true, 'usage', null],
    [true, 'failed', null],
    [true, 'failed', 2],
  ];
  assert.equal(JSON.parse(succeeds(result)), [
    { file: 'app.cjs', line: 1, column: 1 },
    { requireEnv: { A: 'why' }, timeoutMs: 5000 },
    errors,
  ]);
  assert.is(result.stderr, '');
});

testIf(process.platform === 'linux' && which('script'), 'colour is for a terminal alone, and honours NO_COLOR', () => {
  const cwd = folder(SOURCES);
  const atTerminal = (env) =>
    succeeds(run(['script', '-qec', `node '${CLI}' build b.ts`, '/dev/null'], { cwd, env: { TERM: 'xterm', ...env } }));
  assert.match(atTerminal(), '\x1b[32mBuilt');
  assert.not.match(atTerminal({ NO_COLOR: '1' }), '\x1b[32m');
  assert.not.match(polyglot(['build', 'b.ts'], { cwd, env: { TERM: 'xterm' } }).stderr, '\x1b');
});

test.run();

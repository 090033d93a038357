import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { CLI, fails, folder, installed, polyglot, read, start, succeeds, write } from '../support/project.js';

/** Each name is spelt backwards, so that no build could know of it. */
const PROJECT = {
  'src/app.mjs': `import fs from 'fs'; import { createRequire } from 'module';
    const named = (text) => [...text].reverse().join(''), quietly = async (act) => { try { await act(); } catch {} };
    await quietly(() => fs.readFileSync(new URL(named('txt.a/atad/..'), import.meta.url)));
    await quietly(() => fs.readFileSync(new URL('../nowhere.txt', import.meta.url)));
    await quietly(() => createRequire(import.meta.url)(named('sjc.b/artxe/..')));
    await quietly(() => import(named('nigulp')));
    fs.writeFileSync(new URL('../state.txt', import.meta.url), ''); console.log(fs.readdirSync('.'), process.argv.slice(2)); process.exitCode = +process.argv[2] || 0;`,
  'data/a.txt': 'a',
  'extra/b.cjs': '',
  'package.json': { dependencies: { other: '1' } },
  ...installed('plugin', { 'index.js': '' }),
};

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `check reports swallowed misses with flags that mend them, on Node ${major}`, () => {
    const options = { cwd: folder(PROJECT), env: { POLYGLOT_NODE: nodeOf(major) } };
    succeeds(polyglot(['build', 'src/app.mjs'], options));
    const first = polyglot(['check', 'app', '--', '0', '--flag'], options);
    fails(first, 1, 'Missing:');
    assert.is(first.stdout, "[] [ '0', '--flag' ]\n");
    const flags = first.stderr.match(/--include [^\s,]+/g);
    assert.equal(flags, ['--include data/a.txt', '--include extra/b.cjs', '--include plugin']);

    succeeds(polyglot(['build', 'src/app.mjs', ...flags.join(' ').split(' ')], options));
    succeeds(polyglot(['check', 'app'], options));
    fails(polyglot(['check', 'app', '--', '3'], options), 1, 'status 3');
    assert.not.ok(fs.existsSync(join(options.cwd, 'state.txt')));
  });
}

test('check says that the program really runs, and where to run it', () => {
  assert.match(succeeds(polyglot(['check', '--help'])), 'really runs');
  const cwd = folder({ 'app.cjs': 'try { require("fs").readFileSync(__dirname + "/.env"); } catch {}', '.env': 'A=1' });
  succeeds(polyglot(['build', 'app.cjs'], { cwd }));
  fails(polyglot(['check', join(cwd, 'app')]), 1, 'in its project');
  assert.match(succeeds(polyglot(['check', '--help'])), /two\s+or three times/);
});

test('a default with no copy beside the executable is no miss', () => {
  const cwd = folder({
    'app.cjs': 'require("./config.json"); require("fs").readdirSync(__dirname + "/data");',
    'config.json': {},
    'data/a.txt': 'a',
  });
  succeeds(polyglot(['build', 'app.cjs'], { cwd }));
  succeeds(polyglot(['check', 'app'], { cwd }));
});

const DOTENV = installed('dotenv', {
  'config.js': `for (const name of ['.env', '.env.' + 'local']) try {
    for (const line of require('fs').readFileSync(require('path').resolve(process.cwd(), name), 'utf8').split('\\n')) process.env[line.split('=')[0]] ??= line.split('=')[1] } catch {}`,
});

test('the run gets the secrets that the build left out, and none is ever advised as an include', () => {
  const cwd = folder({
    'package.json': { name: 'job', scripts: { start: 'node src/index.js' } },
    'src/index.js': `${CJS}require('dotenv/config'); const { TOKEN, MORE } = process.env;
      console.log(TOKEN, MORE, require('../config.json').password); if (process.argv[2]) fs.existsSync(process.argv[2])`,
    '.env': 'TOKEN=dev',
    '.env.local': 'MORE=local',
    'config.json': { password: 'pw' },
    'keys/deploy.key': 'key',
    '.gitignore': '.env*\nconfig.json\nkeys',
    ...DOTENV,
  });
  for (const args of [[], ['src/index.js', '-o', 'dist/job', '--chdir', '.']]) {
    succeeds(polyglot(['build', ...args], { cwd }));
    succeeds(polyglot(['check', 'dist/job'], { cwd }), 'dev local pw\n');
    const missed = polyglot(['check', 'dist/job', '--save', '--', 'keys/deploy.key'], { cwd });
    fails(missed, 1, /keys\/deploy\.key +it may be a secret: put it on the server/);
    assert.not.match(missed.stderr + read(cwd, 'package.json'), 'include');
  }
});

test('it reads the file that --dotenv names, and its messages name no temporary folder', () => {
  const cwd = folder({ 'report.js': 'console.log(process.env.KEY)' });
  succeeds(
    polyglot(['build', 'report.js', '-o', 'dist/report', '--dotenv', 'report.env', '--require-env', 'KEY'], { cwd }),
  );
  fails(polyglot(['check', 'dist/report'], { cwd }), 1, 'or in dist/report.env:');
  succeeds(polyglot(['check', 'dist/report'], { cwd: write(cwd, { 'report.env': 'KEY=k' }) }), 'k\n');
});

test('it touches no real state, pings no monitor, and leaves no lock, log or last run', async () => {
  const pings = [];
  const monitor = createServer(({ url }, response) => response.end(`OK${pings.push(url) && ''}`)).listen(
    0,
    '127.0.0.1',
  );
  await once(monitor, 'listening');
  const code = `${CJS}for (const file of [__dirname + '/../state.txt', 'here.txt', require('os').homedir() + '/.job']) { console.log(fs.existsSync(file)); fs.writeFileSync(file, '') }`;
  const cwd = folder({
    'package.json': {},
    'src/job.js': code,
    'job.env': `PING=http://127.0.0.1:${monitor.address().port}/x`,
  });
  const [home, real] = [folder(), folder()];
  for (const place of ['~/.my-job', real]) {
    const flags = [
      '--data-dir',
      place,
      '--chdir',
      place,
      '--log',
      `${place}/log`,
      '--dotenv',
      'job.env',
      '--ping',
      'PING',
      '--lock',
      '--quiet-success',
    ];
    succeeds(polyglot(['build', 'src/job.js', '-o', 'dist/job', ...flags], { cwd }));
    succeeds(await start([process.execPath, CLI, 'check', 'dist/job'], { cwd, home }).done, 'false\nfalse\nfalse\n');
  }
  monitor.close();
  assert.equal(
    [pings, fs.readdirSync(home), fs.readdirSync(real), fs.readdirSync(join(cwd, 'dist'))],
    [[], [], [], ['job']],
  );
});

test('--in starts it in a copy of a folder', () => {
  const cwd = folder({
    'package.json': { name: 'a', bin: 'cli.js' },
    'cli.js': `${CJS}console.log(fs.readdirSync('.')); fs.rmSync('notes.md')`,
    'my sample/notes.md': '',
  });
  succeeds(polyglot(['build'], { cwd }));
  succeeds(polyglot(['check', 'dist/a', '--in', 'my sample'], { cwd }), "[ 'notes.md' ]\n");
  assert.ok(fs.existsSync(join(cwd, 'my sample/notes.md')));
  fails(polyglot(['check', 'dist/a', '--in', 'nowhere'], { cwd }), 1, '--in nowhere is no folder');
});

const SAVED = [
  [
    '{\n\t"name": "a",\n\t"files": [ "x" ]\n}\n',
    '{\n\t"name": "a",\n\t"files": [ "x" ],\n\t"polyglot": { "include": ["data/a.txt"] }\n}\n',
  ],
  [
    '\uFEFF{\r\n  "polyglot": {\r\n    "lock": true\r\n  }\r\n}',
    '\uFEFF{\r\n  "polyglot": {\r\n    "lock": true,\r\n    "include": ["data/a.txt"]\r\n  }\r\n}',
  ],
  [
    '{ "polyglot": [{ "entry": "b.js" }, { "entry": "app.js", "include": "b.js" }] }',
    '{ "polyglot": [{ "entry": "b.js" }, { "entry": "app.js", "include": ["b.js", "data/a.txt"] }] }',
  ],
  ['{"polyglot":{"include":["b.js"]}}', '{"polyglot":{"include":["b.js","data/a.txt"]}}'],
];
test('--save adds each include to package.json, and changes nothing else there', () => {
  const code = `${CJS}try { fs.readFileSync([...'txt.a/atad/'].reduceRight((all, each) => all + each, __dirname)) } catch {}`;
  for (const [before, after] of SAVED) {
    const cwd = folder({ 'package.json': before, 'app.js': code, 'b.js': '', 'data/a.txt': '' });
    succeeds(polyglot(['build', 'app.js'], { cwd }));
    fails(polyglot(['check', 'app', '--save'], { cwd }), 1, 'Saved each include in package.json');
    assert.is(read(cwd, 'package.json'), after);
    succeeds(polyglot(['build', 'app.js'], { cwd }));
    succeeds(polyglot(['check', 'app'], { cwd }));
  }
});

test.run();

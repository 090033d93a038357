// A job's child gets all its files or does not start, and all of Node sees the files that `fs` does.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { job, repository } from '../support/checking.js';
import { bareBuild } from '../support/lists.js';
import { canMount, NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { folder, polyglot, read, run, start, succeeds, until, write } from '../support/project.js';

const NEWEST = nodeOf(NODE_MAJORS.at(-1));
const onNewest = { env: { POLYGLOT_NODE: NEWEST, NODE_NO_WARNINGS: '1' } };
const built = (code, files) => bareBuild(repository(job('node job.js', code, files)));

testIf(canMount, 'on a nearly full disk a child does not start, and no part of its folder stays', () => {
  const mails = Object.fromEntries(Array.from({ length: 60 }, (_, at) => [`mails/${at}.txt`, `mail ${at}\n`]));
  const tool = built(`process.stdout.write(cp.execSync('cat mails/* | wc -l'))`, mails);
  succeeds(tool.run(), '60\n');
  const script = 'mount -t tmpfs -o size=$0 none "$1" && cp "$2" "$1" || exit; "$1/tool"; echo $?; ls -A "$1"';
  const size = `${Math.ceil(fs.statSync(tool.file).size / 1024) + 100}k`;
  const { stdout, stderr } = run(['unshare', '-m', 'sh', '-c', script, size, folder(), tool.file]);
  assert.equal([stdout, /ENOSPC/.test(stderr)], ['1\ntool\n', true]);
});

test('a second job that needs another file of the same name fails, and says why', async () => {
  const code = `cp.execSync('cat query.sql; touch began; until [ -f go ]; do sleep 0.05; done', { stdio: 'inherit' })`;
  const [first, second] = ['old', 'new'].map((text) => built(code, { 'query.sql': text }));
  const other = join(first.server, 'other');
  fs.copyFileSync(second.file, other);
  start([first.file]);
  await until(() => fs.existsSync(join(first.server, 'began')));
  const refused = run([other]);
  write(first.server, { go: '' });
  assert.equal([refused.status, refused.stdout], [1, '']);
  assert.match(refused.stderr, /cannot provide .*query.sql: another job/);
  await until(() => !fs.existsSync(join(first.server, 'query.sql')));
  succeeds(run([other]), 'new');
});

test('a job can chmod its own script by a relative name, and an append is refused and loses nothing', () => {
  const code = `for (const change of [() => fs.appendFileSync('run.sh', '#'), () => fs.openSync('run.sh', 'a'), () => fs.writeFileSync('run.sh', '#', { flag: 'a' })])
      try { change() } catch (error) { console.log(error.message.includes('part of the executable')) }
    fs.chmodSync('run.sh', 0o755); process.stdout.write(cp.execSync('./run.sh'))`;
  succeeds(built(code, { 'run.sh': '#!/bin/sh\necho ran\n' }).run(), 'true\ntrue\ntrue\nran\n');
});

test('a job rewrites a tracked script that it never loads', () => {
  const code = `fs.writeFileSync('docs/data.js', fs.readFileSync('docs/data.js') + '1')`;
  const tool = built(code, { 'docs/data.js': 'window.rates = ' });
  for (const _ of [1, 2]) succeeds(tool.run());
  assert.is(read(tool.server, 'docs/data.js'), 'window.rates = 11');
});

test('an unused string and an empty folder do not move a job’s state', () => {
  const code = `const fs = require('fs'), file = require('path').join(__dirname, '../data/count');
    fs.appendFileSync(file, 'x'); console.log(fs.readFileSync(file, 'utf8'));`;
  const file = join(folder(), 'jobs/job');
  fs.mkdirSync(join(file, '../data'), { recursive: true });
  for (const [more, expected] of [
    ['', 'x\n'],
    [`exports.hint = './data'`, 'xx\n'],
  ]) {
    const cwd = repository({ 'package.json': {}, 'data/.gitkeep': '', 'src/job.js': code + more });
    succeeds(polyglot(['build', 'src/job.js', '-o', file], { cwd }));
    succeeds(run([file]), expected);
  }
});

test('a command finds the report that Node has written for it', () => {
  const code = `const fs = require('fs'), file = __dirname + '/report.json'; fs.readFileSync(__dirname + '/help.txt');
    process.report.writeReport(file); console.log('header' in JSON.parse(fs.readFileSync(file)))`;
  const files = { 'package.json': { name: 'tool', bin: 'cli.js' }, 'cli.js': code, 'help.txt': '' };
  assert.is(bareBuild(folder(files)).run().stdout, 'true\n');
});

testIf(NEWEST, 'findPackageJSON and mkdtempDisposableSync see the embedded files', () => {
  const code = `const found = require('module').findPackageJSON('./data/seed.txt', __filename);
    const made = fs.mkdtempDisposableSync(__dirname + '/data/run-'); const during = fs.readdirSync(__dirname + '/data').length; made.remove();
    console.log(found === __dirname + '/package.json', JSON.parse(fs.readFileSync(found)).scripts.start, during, fs.readdirSync(__dirname + '/data'))`;
  succeeds(built(code, { 'data/seed.txt': '' }).run([], onNewest), "true node job.js 2 [ 'seed.txt' ]\n");
});

const TAKES_NO_PATH =
  /^(close|fchmod|fchown|fdatasync|fstat|fsync|ftruncate|futimes|readv?|writev?)(Sync)?$|^(Dir|Dirent|Stats|_toUnixTimestamp)$/;
/** Node builds these on the functions that are guarded. */
const CALLS_GUARDED = /^((create|File)?(Read|Write)Stream|Utf8Stream|glob(Sync)?)$/;

testIf(NEWEST, 'each function of fs on the newest Node is guarded, or is known to need no guard', () => {
  const code = `fs.readFileSync(__dirname + '/data.txt');
    const pairs = [fs, fs.promises].flatMap(Object.entries).filter(([, each]) => typeof each === 'function');
    console.log(JSON.stringify(pairs.map(([name, each]) => [name, require('util').types.isProxy(each) || /isSuspended/.test(each)])))`;
  const functions = JSON.parse(succeeds(built(code, { 'data.txt': '' }).run([], onNewest)));
  const unclassified = functions.filter(
    ([name, isGuarded]) => !isGuarded && !TAKES_NO_PATH.test(name) && !CALLS_GUARDED.test(name),
  );
  assert.equal([functions.length > 100, unclassified], [true, []]);
});

test.run();

// --before runs files of the project first, as part of one run.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { compare, job, repository } from '../support/checking.js';
import { bareBuild } from '../support/lists.js';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { monitor } from '../support/monitor.js';
import {
  fails,
  folder,
  installed,
  isAlive,
  polyglot,
  read,
  run,
  start,
  succeeds,
  THREE_WAYS,
  write,
} from '../support/project.js';

const MIGRATE = `import fs from 'node:fs'; import word from 'words';
  if (process.env.FAIL) process.exit(Number(process.env.FAIL));
  fs.writeFileSync('schema', [word, fs.readFileSync(__dirname + '/up.sql', 'utf8'), process.argv.slice(2) as string[]].join());
  console.log('migrated');`;
const project = () =>
  repository(
    job(
      `tsx scripts/migrate.ts 'a b' && node job.js`,
      `console.log(fs.readFileSync('schema', 'utf8'), process.argv.slice(2))`,
      {
        'scripts/migrate.ts': MIGRATE,
        'scripts/up.sql': 'up',
      },
    ),
    installed('words', { 'index.js': `module.exports = 'word'` }),
  );
const BEFORE = ['--before', `scripts/migrate.ts 'a b'`];
const PRINTED = "migrated\nword,up,a b [ 'mine' ]\n";

test('the flag that the warning names runs the step first, in each of the three ways', () => {
  const cwd = project();
  const [, words] = /add (--before .*)\.$/.exec(bareBuild(cwd).warned);
  const flags = succeeds(run(['sh', '-c', `printf '%s\\n' ${words}`]))
    .trim()
    .split('\n');
  assert.equal(flags, BEFORE);
  const built = bareBuild(cwd, flags);
  assert.is(built.warned, '');
  for (const via of THREE_WAYS) succeeds(run([...via, built.file, 'mine']), PRINTED);
  fails(built.run([], { env: { FAIL: '7' } }), 7);
  assert.match(compare(cwd, { build: flags }).stderr, /^Checked/);
});

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `it runs on Node ${major}`, () => {
    succeeds(bareBuild(project(), BEFORE).run(['mine'], { env: { POLYGLOT_NODE: nodeOf(major) } }), PRINTED);
  });
}

test('as a setting, several run in order, and one may be the entry itself under the job’s lock', () => {
  const files = job('node job.js last', `console.log(process.argv.slice(2).join())`, {
    'my steps/one.mjs': 'console.log(1)',
  });
  for (const more of [{}, { timeout: '1m' }]) {
    files['package.json'].polyglot = { before: ['my steps/one.mjs', 'job.js second'], lock: true, ...more };
    const cwd = folder(files);
    succeeds(polyglot(['build', '-o', '../out'], { cwd: join(cwd, 'my steps') }));
    succeeds(run([join(cwd, 'out')]), '1\nsecond\nlast\n');
  }
});

test('a fork of the program does not repeat them', () => {
  const code = `console.log('job'); if (!process.send) cp.fork(__filename)`;
  succeeds(
    bareBuild(folder(job('node job.js', code, { 'one.js': 'console.log(1)' })), ['--before', 'one.js']).run(),
    '1\njob\njob\n',
  );
});

test('retries, the log and the monitor see one run', async () => {
  const flaky = `const fs = require('fs'); fs.appendFileSync('tries', 'x'); console.log('step'); process.exit(fs.statSync('tries').size < 2 ? 3 : 0)`;
  const flags = [
    '--before',
    'flaky.js',
    '--retries',
    '1',
    '--retry-delay',
    '10ms',
    '--log',
    'job.log',
    '--ping',
    'PING',
  ];
  const { file, server } = bareBuild(folder(job('node job.js', `console.log('job')`, { 'flaky.js': flaky })), flags);
  const { env, actions } = await monitor('/uuid', () => [200, 'OK']);
  succeeds(await start([file], { env }).done);
  assert.equal(actions(), ['start', '0']);
  assert.match(read(server, 'job.log'), /step\n.*try 1 of 2.*step\njob\n/s);
});

test('the timeout and a signal end a step, and the program never starts', async () => {
  const cwd = folder(
    job('node job.js', `console.log('job')`, { 'slow.js': 'console.log(process.pid); setInterval(() => {}, 100)' }),
  );
  const late = bareBuild(cwd, ['--before', 'slow.js', '--timeout', '2s']).run();
  assert.equal([late.status, late.stdout.includes('job')], [124, false]);
  const running = start([bareBuild(cwd, ['--before', 'slow.js']).file]);
  await running.printed('\n');
  running.kill();
  const { signal, stdout } = await running.done;
  assert.equal([signal, isAlive(Number(stdout)), stdout.includes('job')], ['SIGTERM', false, false]);
});

test('what it cannot take is refused, with the cause', () => {
  const cwd = folder({ 'job.js': '', 'setup.sh': '' });
  fails(polyglot(['build', 'job.js', '--before', 'absent.js'], { cwd }), 1, 'absent.js does not exist');
  fails(polyglot(['build', 'job.js', '--before', 'setup.sh'], { cwd }), 2, 'child_process');
  fails(polyglot(['build', 'job.js', '--before', 'job.js $A'], { cwd }), 2, 'no shell runs it');
});

test('a step that is no JavaScript keeps its warning until a file of --before runs it', () => {
  const cwd = folder(
    job('./prepare.sh && node first.js && node job.js', '', {
      'first.js': '',
      'prepare.sh': '',
      'own.js': `require('child_process').execSync('./prepare.sh')`,
    }),
  );
  assert.match(bareBuild(cwd, ['--before', 'first.js']).warned, 'also runs `./prepare.sh`');
  assert.is(bareBuild(cwd, ['--before', 'own.js', '--before', 'first.js']).warned, '');
});

test('the cure takes along the step’s env file and preload, and a note names what it cannot take', () => {
  const files = {
    'first.js': 'console.log(process.env.A, globalThis.b)',
    'b.js': 'globalThis.b = 2',
    'sub/job.js': '',
  };
  const cwd = folder(job('node --env-file=.env -r ./b.js first.js && node job.js', '', files));
  const tool = bareBuild(cwd, /add (--before .*)\.$/.exec(bareBuild(cwd).warned)[1].split(' '));
  write(tool.server, { '.env': 'A=1' });
  succeeds(tool.run(), '1 2\n');
  const { noted } = bareBuild(folder(job('node first.js; cd sub && node job.js', '', files)), ['--before', 'first.js']);
  assert.match(noted, /goes on if `node first.js` fails.*in another directory/s);
});

test('an uncommitted password among a step’s arguments gets a warning', () => {
  const cwd = repository(job('node job.js', '', { 'first.js': '' }));
  assert.match(bareBuild(cwd, ['--before', 'first.js --password hunter22']).warned, 'may be a password (--password)');
});

test('the cure keeps a path in the home folder that has a space', () => {
  const cwd = folder(
    job('node first.js ~/"my files" && node job.js', '', { 'first.js': 'console.log(process.argv[2])' }),
  );
  const [, word] = /add --before (.*)\.$/.exec(bareBuild(cwd).warned);
  const [text, home] = [succeeds(run(['sh', '-c', `printf %s ${word}`])), folder()];
  succeeds(bareBuild(cwd, ['--before', text]).run([], { home }), `${home}/my files\n`);
});

test.run();

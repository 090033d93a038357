// The file knows itself, and its own run, whoever starts it.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { installPackages } from '../support/packages.js';
import { buildTool, fails, folder, PATH, read, run, start, succeeds, until } from '../support/project.js';

const APP = {
  'app.cjs': `const cluster = require('cluster'), { spawn, spawnSync } = require('child_process'), fs = require('fs');
    const [what] = process.argv.slice(2);
    if (!what) console.log('ran', process.env.A);
    if (what === 'cluster' && cluster.isPrimary) process.title = 'primary', cluster.fork().on('message', (text) => console.log(text)).on('exit', (status) => console.log('exit', status));
    if (what === 'cluster' && cluster.isWorker) process.send('worker', () => process.exit());
    if (what === 'again') process.exit(spawnSync(process.execPath, [process.argv[1]], { stdio: 'inherit' }).status);
    if (what === 'restart') spawn(process.argv[1], ['stay'], { stdio: 'ignore', detached: true }).unref();
    if (what === 'stay') { fs.writeFileSync(process.env.HOME + '/up', ''); const timer = setInterval(() => fs.existsSync(process.env.HOME + '/up') || clearInterval(timer), 20); }
    if (what === 'echo') process.once('message', (message) => process.send({ message }, () => process.disconnect()));
    if (what === 'inspector') console.log(!!require('inspector').url());
    if (what === 'throw') throw new Error('boom');`,
};
const SETTINGS = ['--env', 'A=set'];
const plain = buildTool(APP, SETTINGS);
const supervised = buildTool(APP, [...SETTINGS, '--timeout', '1m', '--lock', '--log', 'job.log']);
const flagged = buildTool(APP, [...SETTINGS, '--node-flag=--no-warnings']);
const ALL = [plain, supervised, flagged];

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `as a folder’s main, without its ending, and from a wrapper, on Node ${major}`, () => {
    for (const type of ['commonjs', 'module']) {
      for (const tool of ALL) {
        const wrappers = { 'imports.mjs': 'import "./app.js";', 'requires.cjs': 'require("./app.js");' };
        const cwd = folder({ 'app.js': read(tool.file), 'package.json': { type, main: 'app.js' }, ...wrappers });
        const names = ['.', 'app', 'imports.mjs', ...(type === 'commonjs' ? ['requires.cjs'] : [])];
        for (const name of names) succeeds(run([nodeOf(major), name], { cwd }), 'ran set\n');
      }
    }
  });

  testIf(nodeOf(major), `a forked file keeps its channel, on Node ${major}`, async () => {
    for (const [serialization, message] of [
      ['json', [1]],
      ['advanced', new Map([[1, 2]])],
    ]) {
      // The two ends of an advanced channel must be the same Node.
      const execPath = serialization === 'json' ? nodeOf(major) : process.execPath;
      for (const tool of ALL) {
        const child = fork(tool.file, ['echo'], {
          execPath,
          serialization,
          env: { PATH, POLYGLOT_LOCK_DIR: join(tool.home, 'locks') },
        });
        child.send(message);
        const [[answer], [status]] = await Promise.all([once(child, 'message'), once(child, 'exit')]);
        assert.equal([answer, status], [{ message }, 0]);
      }
    }
  });
}

const bin = (name) => join(installPackages(), 'node_modules/.bin', name);
const LAUNCHERS = {
  nodemon: (file) => [bin('nodemon'), '--no-update-notifier', file],
  'pm2-runtime': (file) => [bin('pm2-runtime'), '--no-autorestart', file],
  'node --watch': (file) => [process.execPath, '--watch', file],
};
for (const [name, commandFor] of Object.entries(LAUNCHERS)) {
  test(`settings apply under ${name}`, async () => {
    const demanding = buildTool(APP, ['--require-env', 'TOKEN']);
    for (const [tool, expected] of [...ALL.map((each) => [each, 'ran set']), [demanding, 'set these variables']]) {
      const cwd = folder({ 'app.js': read(tool.file) });
      // Without these, pm2 would ask its makers for news.
      const env = { PM2_DISCRETE_MODE: 'true', PM2_DISABLE_VERSION_CHECK: 'true' };
      const launcher = start(commandFor(join(cwd, 'app.js')), { cwd, env, home: folder(), detached: true });
      await launcher.printed(expected).finally(() => process.kill(-launcher.pid, 'SIGKILL'));
    }
  });
}

test('the workers of a primary with a title of its own are part of its run', () => {
  for (const flags of [['--lock'], ['--log', 'job.log']])
    succeeds(buildTool(APP, flags).run(['cluster']), 'worker\nexit 0\n');
});

test('a run may start itself again under its lock, which then holds until the last of it ends', async () => {
  const locked = buildTool(APP, [...SETTINGS, '--lock']);
  for (const tool of [locked, supervised]) succeeds(tool.run(['again']), 'ran set\n');
  succeeds(locked.run(['restart']));
  await until(() => fs.existsSync(join(locked.home, 'up')));
  fails(locked.run(), 75);
  fs.rmSync(join(locked.home, 'up'));
  await until(() => locked.run().status === 0);
});

test('--inspect reaches the program, not its supervisor', () => {
  const flag = '--inspect=127.0.0.1:39229';
  const result = buildTool(APP, ['--timeout', '1m', `--node-flag=${flag}`]).run(['inspector']);
  succeeds(result, 'true\n');
  assert.is(result.stderr.match(/Debugger listening/g).length, 1);
  succeeds(supervised.run(['inspector'], { via: [process.execPath, flag] }), 'true\n');
});

test('--report-uncaught-exception writes a report', () => {
  const cwd = folder();
  assert.is(buildTool(APP, ['--node-flag=--report-uncaught-exception']).run(['throw'], { cwd }).status, 1);
  assert.match(JSON.parse(read(cwd, fs.readdirSync(cwd)[0])).javascriptStack.message, 'boom');
});

test('the run’s token reaches no other program', () => {
  const tool = buildTool({ 'app.cjs': 'console.log(`${require("child_process").execSync("env")}`);' }, ['--lock']);
  assert.not.match(succeeds(tool.run([], { cwd: dirname(tool.folder) })), '_POLYGLOT');
});

test.run();

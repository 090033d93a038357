import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { monitor } from '../support/monitor.js';
import { buildTool, fails, folder, polyglot, read, succeeds, THREE_WAYS } from '../support/project.js';
import { machine } from '../support/scheduler.js';

/** Each argument says how one try ends. */
const APP = {
  'app.cjs': `const fs = require('fs'), file = process.env.HOME + '/tries';
    fs.appendFileSync(file, 'x');
    const count = fs.statSync(file).size, what = process.argv[1 + count];
    if (what === 'hang') process.on('SIGTERM', () => process.exit(1)), setInterval(() => {}, 1000);
    console.log(what === 'read' ? '[' + fs.readSync(0, Buffer.alloc(2)) + ']' : 'try ' + count);
    if (what === 'kill') process.kill(process.pid, 'SIGKILL');
    process.exitCode = what === '0' ? 0 : +what || 1;`,
};
const QUICK = ['--retries', '2', '--retry-delay', '10ms'];
const quick = buildTool(APP, QUICK);

test('a failure is tried again, with waits that double, until a success or the last try', () => {
  for (const via of THREE_WAYS) succeeds(quick.run(['3', '0', '4'], { via, home: folder() }), 'try 1\ntry 2\n');
  const { status, stdout, stderr } = quick.run(['3', 'kill', '5', '0'], { home: folder() });
  assert.equal([status, stdout], [5, 'try 1\ntry 2\ntry 3\n']);
  assert.is(
    stderr,
    'tool: try 1 of 3 failed (exit 3); trying again in 0.01s\n' +
      'tool: try 2 of 3 failed (killed by SIGKILL); trying again in 0.02s\n',
  );
});

test('only the first try gets the input', () => {
  succeeds(quick.run(['read', 'read', '0'], { home: folder(), input: 'abcdef' }), '[2]\n[0]\ntry 3\n');
});

test('the timeout holds for each try', () => {
  const tool = buildTool(APP, ['--retries', '1', '--retry-delay', '10ms', '--timeout', '4s']);
  fails(tool.run(['hang', 'hang']), 124, 'try 1 of 2 failed (timed out, exit 124)', 'timed out after 4s');
  assert.is(read(tool.home, 'tries'), 'xx');
});

test('the monitor, the last run and --quiet-success see one run, and the log each try', async () => {
  const tool = buildTool(APP, [...QUICK, '--quiet-success', '--log', 'log', '--ping', 'PING']);
  const { cron } = machine();
  succeeds(cron(['add', tool.file, '--schedule', '@daily']));
  const { env, actions, requests } = await monitor();
  const mended = await tool.start(['3', '0'], { env }).done;
  assert.equal([mended.status, mended.stdout + mended.stderr, actions()], [0, '', ['start', '0']]);
  assert.match(
    read(tool.folder, 'log'),
    /^=== .* start .*\ntry 1\ntool: try 1 of 3 .*\ntry 2\n=== .* end: exit 0 .*\n$/,
  );
  assert.is(JSON.parse(succeeds(cron(['list', '--json'], { HOME: tool.home })))[0].lastRun.status, 0);
  const lost = await tool.start(['3', '4', '5'], { env, home: folder() }).done;
  assert.equal([lost.status, lost.stdout, actions().slice(2)], [5, 'try 1\ntry 2\ntry 3\n', ['start', '5']]);
  assert.match(`${requests[3].body}`, /try 2 of 3 failed.*\ntry 3\n$/);
});

test('the lock is held in a wait, and a signal ends the job there or in a try', async () => {
  const tool = buildTool(APP, ['--retries', '3', '--lock', '--log', 'log']);
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) {
    const home = folder();
    const job = tool.start(['3', '0'], { home });
    await job.printed('trying again in 30s');
    fails(tool.run([], { home }), 75);
    job.kill(signal);
    assert.equal([(await job.done).signal, read(home, 'tries')], [signal, 'x']);
    assert.match(read(tool.folder, 'log'), `end: killed by ${signal}`);
  }
  const job = tool.start(['hang', '0']);
  await job.printed('try 1');
  job.kill('SIGTERM');
  assert.equal([(await job.done).status, read(tool.home, 'tries')], [1, 'x']);
});

test('a missing variable is not tried again', () => {
  const result = buildTool(APP, [...QUICK, '--require-env', 'TOKEN']).run();
  fails(result, 78, /^tool: set these variables.*\n {2}TOKEN\n$/);
});

function buildWith(settings, home = folder()) {
  const cwd = folder({ ...APP, 'package.json': { polyglot: { entry: 'app.cjs', ...settings } } });
  return polyglot(['build'], { cwd, home });
}

test('settings that cannot mean what they say are refused', () => {
  for (const retries of [-1, 1.5, 'many', true]) fails(buildWith({ retries }), 2, 'a whole number');
  fails(buildWith({ retryDelay: '1m' }), 2, 'Add --retries');
  fails(buildWith({ schedule: '61 * * * *' }), 2, '"61" as the minute');
  for (const name of ['log', 'dotenv', 'chdir', 'dataDir', 'output'])
    for (const path of ['$HOME/x', '${HOME}/x']) fails(buildWith({ [name]: path }), 2, `"${name}"`, 'write ~/');
  const home = folder();
  succeeds(buildWith({ output: '~/bin/job', log: 'US$5.log' }, home));
  assert.ok(fs.existsSync(join(home, 'bin/job')));
});

test('a bare number of seconds over a day gets a warning', () => {
  fails(buildWith({ timeout: 600_000 }), 0, /warning: --timeout 600000 is in seconds, which makes 6.9 days. Write 10m/);
  for (const timeout of [86_400, '600000s']) assert.not.match(buildWith({ timeout }).stderr, 'warning');
});

test.run();

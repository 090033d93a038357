import fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { testIf, which } from '../support/machine.js';
import { buildTool, fails, folder, run, succeeds, write } from '../support/project.js';
import { machine } from '../support/scheduler.js';

const APP = {
  'app.cjs': `const what = process.env.WHAT ?? '0';
    if (what === 'hold') console.log('up'), process.stdin.resume();
    else if (what === 'kill') process.kill(process.pid, 'SIGKILL');
    else setTimeout(() => process.exit(+what), 100);`,
};

function scheduled(tool, ...argumentLists) {
  const { cron } = machine();
  for (const args of argumentLists)
    succeeds(cron(['add', tool.file, '--schedule', '@daily', '--title', `job ${args}`, '--', ...args]));
  const list = (...flags) => succeeds(cron(['list', ...flags], { HOME: tool.home }));
  return { list, lastRuns: () => JSON.parse(list('--json')).map(({ lastRun }) => lastRun) };
}

test('each job option records when the run began, its length and its status', () => {
  for (const flags of [['--lock'], ['--timeout', '1m'], ['--quiet-success'], ['--log', '~/log'], ['--ping', 'PING']]) {
    const tool = buildTool(APP, flags);
    const { list, lastRuns } = scheduled(tool, []);
    assert.equal(lastRuns(), [null]);
    const before = Date.now();
    fails(tool.run([], { env: { WHAT: '3' } }), 3);
    const [{ startedAt, durationMs, ...rest }] = lastRuns();
    assert.equal(rest, { status: 3, signal: null, isRunning: false, isByHand: false });
    assert.ok(durationMs >= 100 && Date.parse(startedAt) >= before - 50, `${startedAt} ${durationMs}`);
    assert.match(list(), /next: \w{3} [\d-]{10} 00:00 {2}last: \w{3} [\d-]{10} \d\d:\d\d, exit 3 after [\d.]+s\n$/);
    assert.equal(fs.readdirSync(tool.folder), ['tool']);
  }
});

testIf(which('script'), 'a run from a terminal or by cron test is told from a scheduled one', () => {
  const tool = buildTool(APP, ['--lock']);
  const { list } = scheduled(tool, []);
  write(tool.home, { '.nvm/versions/node/v1/bin/node': { link: process.execPath } });
  const ways = [
    [() => run(['script', '-qec', tool.file, '/dev/null'], { home: tool.home }), true],
    [() => tool.run(), false],
    [() => machine().cron(['test', tool.file], { HOME: tool.home }), true],
  ];
  for (const [way, isByHand] of ways) {
    succeeds(way());
    assert.is(list().includes(' by hand, exit 0'), isByHand);
  }
});

test('a run in progress, a skipped one and a killed one are told apart', async () => {
  const tool = buildTool(APP, ['--lock']);
  const { list } = scheduled(tool, []);
  const holder = tool.start([], { env: { WHAT: 'hold' } });
  await holder.printed('up');
  fails(tool.run(), 75);
  assert.match(list(), 'still running');
  holder.kill('SIGKILL');
  await holder.done;
  assert.match(list(), 'killed before its end');
});

test('a signal and a refusal to start are recorded', () => {
  const tool = buildTool(APP, ['--timeout', '1m', '--require-env', 'WHAT']);
  const { list, lastRuns } = scheduled(tool, []);
  tool.run([], { env: { WHAT: 'kill' } });
  assert.equal([lastRuns()[0].status, list().includes('killed by SIGKILL')], [137, true]);
  fails(tool.run(), 78);
  assert.is(lastRuns()[0].status, 78);
});

test('two jobs of one file each show their own, and arguments are not kept', () => {
  const tool = buildTool(APP, ['--lock']);
  const { lastRuns } = scheduled(tool, ['--full'], ['--quick']);
  tool.run(['--full'], { env: { WHAT: '3' } });
  tool.run(['--quick']);
  assert.equal(
    lastRuns().map(({ status }) => status),
    [3, 0],
  );
  assert.is(run(['grep', '-r', 'full', tool.home]).stdout, '');
});

test('a failure to record is ignored, and settings alone record nothing', () => {
  const tool = buildTool(APP, ['--quiet-success']);
  for (const HOME of ['/dev/null', '', folder({ '.local': 'a file' })]) {
    const cwd = folder();
    const { status, stderr } = tool.run([], { env: { HOME }, cwd });
    assert.equal([status, stderr, fs.readdirSync(cwd)], [0, '', []]);
  }
  const plain = buildTool(APP, ['--env', 'WHAT=0', '--chdir', '.']);
  succeeds(plain.run());
  assert.equal(fs.readdirSync(plain.home), []);
});

test.run();

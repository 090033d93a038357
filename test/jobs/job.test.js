import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, hasProc, NODE_MAJORS, nodeOf, ROOT, testIf, which } from '../support/machine.js';
import {
  buildTool,
  fails,
  folder,
  isAlive,
  read,
  run,
  start,
  succeeds,
  THREE_WAYS,
  until,
  write,
} from '../support/project.js';

const APP = {
  'app.cjs': `const { spawn, execSync } = require('child_process'), fs = require('fs'), cluster = require('cluster');
    const [what, value] = process.argv.slice(2), forever = () => setInterval(() => {}, 1000);
    const up = (...pids) => fs.writeFileSync(process.env.HOME + '/pids', [process.pid, ...pids].join(' '));
    if (what === 'hold') console.log('up'), process.stdin.resume();
    if (what === 'cat') process.stdin.pipe(process.stdout), (process.exitCode = +value);
    if (what === 'mixed') console.log('out'), console.error('err'), execSync('echo child > /dev/stderr', { stdio: 'inherit' }), process.exit(+value);
    if (what === 'flood') { for (let n = 0; n < value; n++) process.stdout.write(Buffer.alloc(1 << 20, 'x')); up(); process.stdin.resume(); process.exitCode = 1; }
    if (what === 'stubborn') {
      process.on('SIGTERM', () => {});
      const sleep = (options) => spawn('sh', ['-c', 'trap "" TERM; sleep 600'], { stdio: 'ignore', ...options }).pid;
      up(sleep(), sleep({ detached: !value })); for (;;);
    }
    if (what === 'trap') { let count = 0; process.on(value, () => { count++; setTimeout(() => { console.log(value, count); process.exit(5); }, 200); }); up(spawn('sleep', ['600']).pid); forever(); }
    if (what === 'idle') up(), forever();
    if (what === 'cluster') cluster.isPrimary ? cluster.fork().on('message', (text) => console.log(text)) : process.send('worker', () => process.exit());`,
};
const ALL = ['--lock', '--timeout', '5m', '--quiet-success', '--log', 'logs/job.log'];
const locked = buildTool(APP, ['--lock']);
const complete = buildTool(APP, ALL);

async function pidsIn(home) {
  await until(() => fs.existsSync(join(home, 'pids')) && read(home, 'pids'));
  return read(home, 'pids').split(' ');
}
const allGone = (pids) => until(() => !pids.some(isAlive));

async function whileHeld(holder, check) {
  await holder.printed('up');
  await check();
  holder.stdin.end();
  succeeds(await holder.done);
}

test('of 50 simultaneous starts exactly one runs', async () => {
  const runs = Array.from({ length: 50 }, (_, at) => locked.start(['hold'], { via: THREE_WAYS[at % 3] }));
  await until(() => runs.filter((each) => each.exitCode !== null || each.output.stdout).length === 50);
  for (const each of runs) each.stdin.on('error', () => {}).end();
  const results = await Promise.all(runs.map((each) => each.done));
  assert.is(results.filter(({ status }) => status === 0).length, 1);
  for (const result of results.filter(({ status }) => status !== 0))
    fails(result, 75, /^tool: another run is in progress.*\n$/);
});

test('the lock is never stale after kill -9', async () => {
  const holder = locked.start(['hold']);
  await holder.printed('up');
  holder.kill('SIGKILL');
  await holder.done;
  succeeds(locked.run());
});

test('the lock is per installed path, and holds across releases and links', async () => {
  const env = { POLYGLOT_LOCK_DIR: join(folder(), 'a-path-too-long-for-a-socket'.repeat(4)) };
  const [first, second] = ['1', '2'].map((release) => buildTool(APP, ['--lock', '--env', `RELEASE=${release}`]));
  const link = join(folder({ current: { link: first.file } }), 'current');
  await whileHeld(start([link, 'hold'], { env }), () => {
    succeeds(second.run([], { env }));
    fs.copyFileSync(second.file, first.file);
    fails(first.run([], { env }), 75);
    fs.rmSync(link);
    fs.symlinkSync(second.file, link);
    fails(run([link], { env }), 75);
  });
});

testIf(canMount, 'by default the lock is private, and ignores HOME, TMPDIR and XDG variables', () => {
  const script = `mount --bind "$1" ~root; unset POLYGLOT_LOCK_DIR
    sleep 600 | "$0" hold | { read -r _; HOME=/ TMPDIR=/var/tmp XDG_RUNTIME_DIR=/ XDG_STATE_HOME=/ "$0"; echo $?; kill 0; }`;
  const home = folder();
  const node = join(folder(), 'node');
  fs.copyFileSync(process.execPath, node);
  assert.is(
    run(['setsid', '-w', 'unshare', '-m', 'sh', '-c', script, locked.file, home], { env: { POLYGLOT_NODE: node } })
      .stdout,
    '75\n',
  );
  assert.is(fs.statSync(join(home, '.local/state/polyglot/locks')).mode & 0o777, 0o700);
});

test('a release of format 1 and one of format 2 exclude each other', async () => {
  const old = read(ROOT, 'test/fixtures/locked-format-1');
  const file = join(folder({ tool: old }), 'tool');
  for (const [holding, refused] of [
    [old, read(locked.file)],
    [read(locked.file), old],
  ]) {
    fs.writeFileSync(file, holding);
    await whileHeld(start([file, 'hold']), () => {
      fs.writeFileSync(file, refused);
      fails(run([file]), 75);
    });
  }
});

test('a lock folder that others can write is refused', () => {
  const shared = folder();
  fs.chmodSync(shared, 0o777);
  fails(locked.run([], { env: { POLYGLOT_LOCK_DIR: shared } }), 73, 'POLYGLOT_LOCK_DIR');
});

test('a cluster worker is part of the run that holds the lock', () => {
  succeeds(locked.run(['cluster']), 'worker\n');
  succeeds(buildTool(APP, ['--lock', '--timeout', '1m', '--node-flag=--no-warnings']).run(['cluster']), 'worker\n');
});

test('--timeout ends a busy program and all its descendants', async () => {
  const tool = buildTool(APP, ['--timeout', '3s']);
  await Promise.all(
    THREE_WAYS.map(async (via) => {
      const home = folder();
      fails(await tool.start(['stubborn'], { via, home }).done, 124, 'timed out after 3s');
      await allGone(await pidsIn(home));
    }),
  );
});

test('--timeout fires while nobody reads the output', async () => {
  const tool = buildTool(APP, ['--timeout', '1s', '--log', 'job.log']);
  const job = start(['sh', '-c', '"$0" flood 50 | { read -r _ <&3; cat >/dev/null; }', tool.file], {
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  await until(() => fs.existsSync(join(tool.folder, 'job.log')) && read(tool.folder, 'job.log').includes('timed out'));
  job.stdio[3].end('\n');
  await job.done;
});

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `--quiet-success replays both streams on failure alone, on Node ${major}`, () => {
    for (const via of [[], ['/bin/sh'], [nodeOf(major)]]) {
      const outcome = (status) =>
        (({ status, stdout, stderr }) => [status, stdout, stderr])(
          complete.run(['mixed', status], { via, env: { PATH: `${dirname(nodeOf(major))}:/bin` } }),
        );
      assert.equal(
        [outcome('0'), outcome('3')],
        [
          [0, '', ''],
          [3, 'out\n', 'err\nchild\n'],
        ],
      );
    }
  });
}

testIf(hasProc, 'memory stays flat with 1 GB of output', async () => {
  const home = folder();
  const job = buildTool(APP, ['--quiet-success']).start(['flood', '1000'], { home });
  let bytes = 0;
  job.stdout.removeAllListeners('data').on('data', (chunk) => (bytes += chunk.length));
  for (const pid of [job.pid, ...(await pidsIn(home))])
    assert.ok(/VmHWM:\s+(\d+)/.exec(read(`/proc/${pid}/status`))[1] < 200_000);
  job.stdin.end();
  assert.equal([(await job.done).status, bytes], [1, 1000 << 20]);
});

test('--log records each run, skipped ones too, and passes output on', async () => {
  const tool = buildTool(APP, ['--lock', '--log', 'logs/job.log']);
  assert.is(tool.run(['cat', '3'], { input: 'no newline' }).stdout, 'no newline');
  await whileHeld(tool.start(['hold']), () => fails(tool.run(), 75));
  const shape = read(tool.folder, 'logs/job.log')
    .replace(/\d{4}-[\d-]+T[\d:.]+Z/g, 'TIME')
    .replace(/pid \d+|\d+\.\d\ds/g, 'N');
  const [begin, end] = ['=== TIME tool start (N)', (outcome) => `=== TIME tool end: ${outcome} after N`];
  const skipped = [begin, 'tool: another run is in progress; skipping this one', end('skipped, exit 75')];
  assert.fixture(shape, `${[begin, 'no newline', end('exit 3'), begin, 'up', ...skipped, end('exit 0')].join('\n')}\n`);
});

test('the log is bounded by rotation', () => {
  const tool = buildTool(APP, ['--log', 'job.log']);
  tool.run(['flood', '70'], { stdio: 'ignore' });
  const logs = fs.readdirSync(tool.folder).filter((name) => name !== 'tool');
  assert.equal(logs, ['job.log', 'job.log.1', 'job.log.2', 'job.log.3']);
  for (const name of logs) assert.ok(fs.statSync(join(tool.folder, name)).size <= 10 << 20);
});

test('runs that share a log lose no line to each other’s rotation', async () => {
  const source = 'for (let at = 0; at < 30_000; at++) console.log(process.pid, at, "x".repeat(150));';
  const tool = buildTool({ 'app.cjs': source }, ['--log', 'job.log', '--quiet-success']);
  for (const result of await Promise.all(Array.from({ length: 5 }, () => tool.start().done))) succeeds(result);
  const logs = fs.readdirSync(tool.folder).filter((name) => name !== 'tool');
  assert.is(logs.flatMap((name) => read(tool.folder, name).match(/^\d+ \d+ x{150}$/gm) ?? []).length, 150_000);
});

test('an unwritable log does not stop the job', () => {
  const tool = buildTool(APP, ['--log', 'logs/job.log']);
  write(tool.folder, { logs: 'a file' });
  const result = tool.run(['cat', '0'], { input: 'ran' });
  succeeds(result, 'ran');
  assert.match(result.stderr, /^tool: cannot write its log .*\n$/);
});

test('stdin, status and signals reach the program, and nothing is left', async () => {
  for (const via of THREE_WAYS) {
    assert.equal((({ status, stdout }) => [status, stdout])(complete.run(['cat', '7'], { via, input: 'in' })), [
      7,
      'in',
    ]);
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) {
      const home = folder();
      const job = complete.start(['trap', signal], { via, home });
      const pids = await pidsIn(home);
      job.kill(signal);
      const { status, stdout } = await job.done;
      assert.equal([status, stdout], [5, `${signal} 1\n`]);
      await allGone(pids);
    }
  }
});

test('a program that dies of a signal is reported so', async () => {
  const home = folder();
  const job = complete.start(['idle'], { home });
  await pidsIn(home);
  job.kill('SIGTERM');
  assert.is((await job.done).signal, 'SIGTERM');
  assert.match(read(complete.folder, 'logs/job.log'), 'killed by SIGTERM');
});

test('kill -9 of the job ends the program too', async () => {
  const home = folder();
  const job = complete.start(['stubborn', 'attached'], { home });
  const pids = await pidsIn(home);
  job.kill('SIGKILL');
  await allGone(pids);
  succeeds(complete.run([], { home }));
});

testIf(process.platform === 'linux' && which('script'), 'Ctrl-C at a terminal arrives once', async () => {
  const handedOver = buildTool(APP, ['--node-flag=--no-warnings']);
  for (const command of [complete.file, `node ${complete.file}`, `node ${handedOver.file}`]) {
    const home = folder();
    const terminal = start(['script', '-qec', `exec ${command} trap SIGINT`, '/dev/null'], { home });
    const pids = await pidsIn(home);
    terminal.stdin.write('\x03');
    const { status, stdout } = await terminal.done;
    assert.equal([status, /SIGINT \d+/.exec(stdout)?.[0]], [5, 'SIGINT 1']);
    await allGone(pids);
  }
});

test.run();

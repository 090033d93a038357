import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { monitor } from '../support/monitor.js';
import {
  buildTool,
  fails,
  folder,
  polyglot,
  read,
  run,
  succeeds,
  THREE_WAYS,
  until,
  write,
} from '../support/project.js';
import { machine } from '../support/scheduler.js';

const APP = {
  'app.cjs': `const [what, value] = process.argv.slice(2), { spawnSync } = require('child_process');
    if (what === 'exit') console.log('out'), (process.exitCode = +value);
    if (what === 'long') process.stdout.write('é'.repeat(20_000) + 'END'), (process.exitCode = 1);
    if (what === 'throw') throw new Error('boom');
    if (what === 'kill') process.kill(process.pid, 'SIGKILL');
    if (what === 'hold') console.log('up'), process.stdin.resume();
    if (what === 'leak') console.log(process.env.PING, spawnSync('ps', ['-eww', '-o', 'args']).stdout.includes('s3' + 'cret'));
    if (what === 'again') spawnSync(process.argv[1], ['exit', '9']);`,
};
const tool = buildTool(APP, ['--ping', 'PING', '--lock', '--log', 'job.log', '--dotenv', 'job.env']);

test('Healthchecks hears the start and the end of a run, paired by an id', async () => {
  for (const via of THREE_WAYS) {
    const { requests, env } = await monitor('/ping/key/slug/?create=1');
    const result = await tool.start(['exit', '0'], { env, via }).done;
    assert.equal([succeeds(result), result.stderr], ['out\n', '']);
    const query = { create: '1', rid: requests[0].query.rid };
    assert.match(query.rid, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    assert.equal(
      requests.map((request) => [request.path, request.query, `${request.body}`]),
      ['start', '0'].map((action) => [`/ping/key/slug/${action}`, query, '']),
    );
  }
});

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `a failure carries its status and the last 10,000 bytes, on Node ${major}`, async () => {
    const { requests, env, actions } = await monitor();
    const result = await tool.start(['long'], { env, via: [nodeOf(major)] }).done;
    assert.equal([result.status, result.stderr, actions()], [1, '', ['start', '1']]);
    assert.is(`${requests[1].body}`, `${'é'.repeat(4998)}END`);
  });
}

test('a crash, a kill, a timeout and a missing variable are failures', async () => {
  const slow = buildTool(APP, ['--ping', 'PING', '--timeout', '1s']);
  const needy = buildTool(APP, ['--ping', 'PING', '--require-env', 'TOKEN']);
  const cases = [
    [tool, 'throw', ['start', '1'], 'Error: boom'],
    [tool, 'kill', ['start', '137'], 'killed by SIGKILL'],
    [slow, 'hold', ['start', '124'], 'timed out after 1s'],
    [needy, 'hold', ['78'], 'TOKEN'],
  ];
  for (const [each, what, expected, text] of cases) {
    const { requests, env, actions } = await monitor();
    const { status } = await each.start([what], { env }).done;
    assert.equal([actions(), `${status ?? 137}`], [expected, expected.at(-1)]);
    assert.match(`${requests.at(-1).body}`, text);
  }
});

test('Uptime Kuma hears up or down, in place of the query that its users copy', async () => {
  const { requests, env } = await monitor('/kuma/api/push/token?status=up&msg=OK&ping=');
  for (const status of ['0', '3']) await tool.start(['exit', status], { env }).done;
  assert.equal(
    requests.map(({ path, query }) => [path, query.status, query.msg]),
    [
      ['/kuma/api/push/token', 'up', 'OK'],
      ['/kuma/api/push/token', 'down', 'exit 3: out'],
    ],
  );
});

test('Cronitor hears run, and complete or fail, paired by a series', async () => {
  const { requests, env } = await monitor('/p/key/nightly?env=staging');
  for (const args of [['exit', '0'], ['long']]) await tool.start(args, { env }).done;
  const [one, other] = [0, 2].map((at) => ({ env: 'staging', series: requests[at].query.series }));
  assert.is.not(one.series, other.series);
  assert.equal(
    requests.map(({ query }) => query),
    [
      { ...one, state: 'run' },
      { ...one, state: 'complete' },
      { ...other, state: 'run' },
      { ...other, state: 'fail', status_code: '1', message: `${'é'.repeat(948)}END` },
    ],
  );
});

test('a run that the lock skips is neither a success nor a failure', async () => {
  const holder = tool.start(['hold']);
  await holder.printed('up');
  for (const [path, expected] of [
    ['/uuid', ['log']],
    ['/api/push/token', []],
    ['/p/key/job', []],
  ]) {
    const { env, actions } = await monitor(path);
    fails(await tool.start([], { env }).done, 75);
    assert.equal(actions(), expected);
  }
  holder.stdin.end();
  succeeds(await holder.done);
});

test('a process that the program starts from its own file reports nothing', async () => {
  const { env, actions } = await monitor();
  succeeds(await tool.start(['again'], { env }).done);
  assert.equal(actions(), ['start', '0']);
});

test('it tries twice more after 408, 429, 5xx or a network error, and then prints one line', async () => {
  const quiet = buildTool(APP, ['--ping', 'PING', '--quiet-success']);
  const cases = [
    [(count) => [408, 429][count - 1] ?? 200, 4, /^$/],
    [() => 503, 6, /^tool: cannot report .* Healthchecks \(it answered 503\).*PING\.\n$/],
    [() => 404, 2, /^tool: .*answered 404.*\n$/],
    [undefined, 0, /^tool: .*ECONNREFUSED.*\n$/],
  ];
  await Promise.all(
    cases.map(async ([answer, count, said]) => {
      const { requests, env, server } = await monitor('/s3cret', answer);
      if (!answer) server.close();
      const result = await quiet.start(['exit', '0'], { env }).done;
      assert.equal([succeeds(result), requests.length], ['', count]);
      assert.match(result.stderr, said);
      assert.not.match(result.stderr, /s3cret|127\.0/);
    }),
  );
});

test('a monitor that does not answer holds back neither the work nor the next run', async () => {
  const { env, actions } = await monitor('/s3cret', (count) => count > 1 && 200);
  const brief = buildTool(APP, ['--ping', 'PING', '--lock', '--timeout', '4s']);
  const job = brief.start(['exit', '3'], { env });
  await job.printed('out');
  await until(() => brief.run().status === 0);
  assert.is(job.exitCode, null);
  assert.equal([(await job.done).status, actions()], [3, ['start', 'start', '3']]);
});

test('the address may come from the dotenv file, and is in no log or command line', async () => {
  const { env, actions } = await monitor();
  write(tool.folder, { 'job.env': `PING=${env.PING}` });
  const { stderr } = await tool.start(['leak'], { env: { COLODEBUG: '1' } }).done;
  fs.rmSync(join(tool.folder, 'job.env'));
  assert.equal(actions(), ['start', '0']);
  assert.match(read(tool.folder, 'job.log'), '[monitor address] false\n');
  assert.not.match(stderr + read(tool.folder, 'job.log'), 's3cret');
});

test('without an address the job still runs, and cron test says which it is', async () => {
  const { env, server } = await monitor('/api/push/s3cret');
  server.close();
  const home = folder({ '.nvm/versions/node/v1/bin/node': { link: process.execPath } });
  const cases = [
    ['', /^Node: .*\n(.*\n)*Monitor: PING is not set, so nothing is sent/],
    ['PING=s3cret\n', 'Monitor: PING is not an http or https address'],
    [`PING=${env.PING}\n`, "Monitor: cannot report this run's success to Uptime Kuma (ECONNREFUSED)"],
  ];
  for (const [table, said] of cases) {
    const result = machine(table).cron(['test', tool.file, '--', 'exit', '0'], { HOME: home });
    succeeds(result, 'out\n');
    assert.match(result.stderr, said);
    assert.not.match(result.stderr, 's3cret');
  }
});

test('the build takes the name as a flag or a setting, and keeps the address out of the file and its messages', () => {
  const cwd = folder({ ...APP, 'package.json': { polyglot: { entry: 'app.cjs', output: 'tool', ping: 'PING' } } });
  const address = 'http://127.0.0.1/s3cret';
  for (const flags of [
    ['--ping', address],
    ['--env', `PING=${address}`],
  ]) {
    const result = polyglot(['build', ...flags], { cwd });
    fails(result, 2, 'secret');
    assert.not.match(result.stderr, 's3cret');
  }
  succeeds(polyglot(['build'], { cwd, env: { PING: address } }));
  assert.not.match(read(cwd, 'tool'), 's3cret');
  assert.match(succeeds(run(['head', 'tool'], { cwd })), 'Runs with: --ping PING');
});

test.run();

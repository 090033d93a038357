// What a server does to a job over the months.
import fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, ROOT, testIf, which } from '../support/machine.js';
import { buildTool, fails, folder, read, run, succeeds, THREE_WAYS, write } from '../support/project.js';

test('~/ means home in --log, --dotenv and --chdir', () => {
  const source = 'console.log(process.env.A, process.cwd());';
  const tool = buildTool({ 'app.js': source }, [
    '--log',
    '~/logs/job.log',
    '--dotenv',
    '~/job.env',
    '--chdir',
    '~/work',
  ]);
  write(tool.home, { 'job.env': 'A=1', 'work/keep': '' });
  for (const via of THREE_WAYS) succeeds(tool.run([], { via }), `1 ${tool.home}/work\n`);
  assert.match(read(tool.home, 'logs/job.log'), `1 ${tool.home}/work\n`);
  assert.equal(fs.readdirSync(tool.folder), ['tool']);
});

test('under --quiet-success, a failure that printed nothing prints one line', () => {
  const source = 'process.argv[2] ? process.kill(process.pid, process.argv[2]) : process.exit(3);';
  const tool = buildTool({ 'app.js': source }, ['--quiet-success']);
  fails(tool.run(), 3, /^tool: failed with exit status 3, and printed nothing\n$/);
  for (const name of ['SIGKILL', 'SIGTERM']) {
    const { signal, stderr } = tool.run([name]);
    assert.is(signal, name);
    assert.match(stderr, new RegExp(`^tool: killed by ${name}.*\n$`));
  }
});

const locked = buildTool({ 'app.cjs': 'if (process.argv[2]) console.log("up"), process.stdin.resume();' }, ['--lock']);

/** Runs a script on a machine whose home and /tmp share one small disk. `as old` and `as new` install a release. */
function onServer(script) {
  const files = { new: read(locked.file), old: read(ROOT, 'test/fixtures/locked-format-1') };
  const setUp = `mount -t tmpfs none /mnt; cp "$0"/* "$1" /mnt; cd /mnt; mkdir disk; mkfifo said stop
    mount -t tmpfs -o size=1m,nr_inodes=60,mode=755 none disk; mkdir -m 700 disk/home; mkdir -m 1777 disk/tmp
    mount --bind disk/home ~root; mount --bind disk/tmp /tmp; mount -t tmpfs none /dev/shm
    unset POLYGLOT_LOCK_DIR TMPDIR; export PATH=/mnt:/usr/bin:/bin HOME=~root
    as() { cp "$1" next; mv next job; }
    try() { "$@" ./job 2>/dev/null && echo 0 || echo $?; }
    hold() { "$@" ./job hold <stop >said & exec 4>stop; read -r _ <said; }
    release() { exec 4>&-; wait; }
    fill() { mkdir disk/fill; for n in $(seq 60); do mkdir disk/fill/$n 2>/dev/null || break; done; }
    read_only() { mount -o remount,bind,ro ~root; }
    protected() { unshare -m sh -ec 'mount -o remount,bind,ro ~root; mount -t tmpfs none /tmp; exec "$@"' sh "$@"; }
    as new; try`;
  const result = run(['unshare', '-m', 'sh', '-ec', `${setUp}\n${script}`, folder(files), process.execPath], {
    cwd: '/',
  });
  return succeeds(result).trim().split('\n').slice(1).join(' ');
}

testIf(canMount, 'a --lock job runs on a full or read-only home, and still excludes a second run', () => {
  for (const spoil of ['fill', 'read_only']) assert.is(onServer(`${spoil}; hold; try; release; try`), '75 0');
});

testIf(canMount, 'it excludes a run that began before the home filled, or begins after it is freed', () => {
  for (const release of ['old', 'new']) {
    for (const spoil of ['fill', 'read_only'])
      assert.is(onServer(`as ${release}; hold; as new; ${spoil}; try; release; try`), '75 0');
  }
  assert.is(onServer('fill; hold; rm -r disk/fill; try; release; try'), '75 0');
});

testIf(canMount && which('timeout'), 'an earlier release is excluded once the home has room again', () => {
  const untilRefused = `timeout 50 sh -c 'while ./job </dev/null >/dev/null 2>&1; do sleep 0.3; done'`;
  assert.is(onServer(`fill; hold; rm -r disk/fill; as old; ${untilRefused}; try; release`), '75');
});

testIf(
  canMount,
  'a service with a read-only home and its own /tmp excludes a run from a terminal, and the reverse',
  () => {
    assert.is(onServer('hold protected; try; try protected; release; hold; try protected; release'), '75 75 75');
  },
);

testIf(canMount, 'a spare lock folder that is not private is not believed', () => {
  const script =
    'fill; hold; rm -r disk/fill; chmod 777 /dev/shm/polyglot-locks-0; mount -t tmpfs none ~root; chmod 700 ~root; try; release';
  assert.is(onServer(script), '0');
});

test.run();

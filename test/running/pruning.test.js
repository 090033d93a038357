import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cacheCommand, HIDE_REAL_CACHES } from '../support/cache-command.js';
import { canMount, testIf } from '../support/machine.js';
import { buildTool, CLI, folder, read, run, start, succeeds, write } from '../support/project.js';

const [one, two, three] = ['1', '2', '3'].map((release) =>
  buildTool({
    'app.cjs': `const show = () => console.log(require('fs').readFileSync(__dirname + '/a.txt', 'utf8'));
      show(); if (process.argv[2]) process.stdin.resume().on('end', show);`,
    'a.txt': release,
  }),
);
const IN_CONTAINER = ['unshare', '--mount', '--pid', '--fork', '--mount-proc', '--kill-child'];
const daysAgo = (days) => Array(2).fill(new Date(Date.now() - days * 86_400_000));

function server() {
  const [cache, srv] = [folder(), folder()];
  const options = { env: { POLYGLOT_CACHE_DIR: cache }, home: folder() };
  const builds = () => fs.readdirSync(cache).filter((name) => name.length === 32);
  const releaseIn = (name) => read(cache, name, 'files/a.txt');
  return {
    cache,
    options,
    deploy(tool, name = 'job') {
      write(srv, { new: read(tool.file) });
      fs.renameSync(join(srv, 'new'), join(srv, name));
      return join(srv, name);
    },
    run: (...command) => succeeds(run(command, options)),
    releases: () => builds().map(releaseIn).sort().join(),
    folderOf: (release) => join(cache, `${builds().find((name) => releaseIn(name) === release)}`),
  };
}

test('a new release drops the build that it replaces, and so does a return to the old one', () => {
  const { deploy, run, releases } = server();
  for (const [tool, release] of [
    [one, '1'],
    [two, '2'],
    [three, '3'],
    [one, '1'],
  ]) {
    assert.equal([run(deploy(tool)), releases()], [`${release}\n`, release]);
  }
});

test('so does a link that is pointed at a new release', () => {
  const { run, releases } = server();
  const link = join(folder(), 'current');
  for (const tool of [one, two]) {
    fs.rmSync(link, { force: true });
    fs.symlinkSync(tool.folder, link);
    run(join(link, 'tool'));
  }
  assert.is(releases(), '2');
});

test('a build stays while another executable uses it, and goes when that is deleted', () => {
  const { deploy, run, releases } = server();
  const other = deploy(one, 'other');
  for (const file of [other, deploy(one)]) run(file);
  run(deploy(two));
  assert.is(releases(), '1,2');
  fs.rmSync(other);
  run(deploy(three));
  assert.is(releases(), '3');
});

test('an ordinary run prunes what is unused for 30 days, and no sooner a folder of an earlier release', () => {
  const { deploy, run, releases, folderOf, cache } = server();
  write(cache, { 'not-ours/keep': '' });
  const job = deploy(three);
  for (const file of [one.file, two.file, job]) run(file);
  fs.rmSync(join(folderOf('2'), 'users'), { recursive: true });
  for (const path of [folderOf('1'), join(cache, 'not-ours')]) fs.utimesSync(path, ...daysAgo(31));
  fs.utimesSync(folderOf('2'), ...daysAgo(29));
  const users = join(folderOf('3'), 'users');
  fs.utimesSync(join(users, fs.readdirSync(users)[0]), ...daysAgo(2));
  run(job);
  assert.equal([releases(), fs.existsSync(join(cache, 'not-ours'))], ['2,3', true]);
});

for (const [where, via] of Object.entries({ here: [], 'in another container': IN_CONTAINER })) {
  testIf(canMount, `neither pruning nor cleaning takes the files of a job that runs ${where}`, async () => {
    const { deploy, run, releases, folderOf, options } = server();
    const running = start([...via, deploy(one), 'wait'], options);
    await running.printed('1\n');
    fs.utimesSync(folderOf('1'), ...daysAgo(31));
    const job = deploy(two);
    run(...IN_CONTAINER, job);
    assert.is(releases(), '1,2');
    assert.match(cacheCommand('clean', options).stderr, /Removed 1 build .* kept 1 in use/);
    run(job);
    running.stdin.end();
    succeeds(await running.done, '1\n1\n');
    run(job);
    assert.is(releases(), '2');
  });
}

testIf(canMount, 'a marker from out of sight, or from an earlier release, holds for two days', () => {
  for (const name of ['running-@elsewhere-1', 'running-4194999']) {
    const { run, releases, folderOf, options } = server();
    run(one.file);
    const marker = join(write(folderOf('1'), { [name]: '' }), name);
    for (const [days, left] of [
      [1, '1'],
      [3, ''],
    ]) {
      fs.utimesSync(marker, ...daysAgo(days));
      succeeds(cacheCommand('clean', options));
      assert.is(releases(), left);
    }
  }
});

testIf(canMount, 'cache dir and cache clean cover the folder that runs fall back on', () => {
  for (const option of ['ro', 'size=4k']) {
    const [home, TMPDIR] = [folder(), folder()];
    const script = `${HIDE_REAL_CACHES}; mount -t tmpfs -o ${option},mode=700 none "$HOME"
      cat /dev/zero >"$HOME/fill" || :; "$0"; "$1" "$2" cache dir 2>&1; "$1" "$2" cache clean`;
    const said = succeeds(
      run(['unshare', '-m', 'sh', '-ec', script, one.file, process.execPath, CLI], { home, env: { TMPDIR } }),
    );
    const fallback = join(TMPDIR, 'polyglot-0');
    assert.match(said, option === 'ro' ? `1\n${fallback}\n` : `Runs have also used ${fallback}\n`);
    assert.equal(fs.readdirSync(fallback), []);
  }
});

test.run();

import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, isRoot, testIf, which } from '../support/machine.js';
import {
  buildTool,
  fails,
  folder,
  installed,
  polyglot,
  read,
  run,
  succeeds,
  THREE_WAYS,
  until,
} from '../support/project.js';

const sources = (text = 'A') => ({
  'app.cjs': `const fs = require('fs'), show = () => console.log(fs.readFileSync(__dirname + '/data/a.txt', 'utf8'), fs.readdirSync(__dirname + '/data').length);
    show(); require('child_process').execFileSync(__dirname + '/ok.sh');
    if (process.argv[2]) process.stdin.resume().on('end', show);`,
  'ok.sh': '#!/bin/sh\n',
  'data/a.txt': text,
  ...Object.fromEntries(Array.from({ length: 400 }, (_, at) => [`data/${at}.bin`, randomBytes(4000)])),
});
const tool = buildTool(sources());
const OUTPUT = 'A 401\n';
const inCache = (cache) => ({ env: { POLYGLOT_CACHE_DIR: cache } });
const buildIn = (cache) =>
  join(
    cache,
    fs.readdirSync(cache).find((name) => name.length === 32),
  );
const NOBODY = { uid: 54321, gid: 54321, cwd: '/' };

test('unpacks once, privately, where the variables say', () => {
  const [home, xdg, chosen] = [folder(), folder(), join(folder(), 'new')];
  const places = [
    [{}, join(home, '.cache/polyglot')],
    [{ XDG_CACHE_HOME: xdg }, join(xdg, 'polyglot')],
    [{ XDG_CACHE_HOME: xdg, POLYGLOT_CACHE_DIR: chosen }, chosen],
  ];
  for (const [env, root] of places) {
    const runs = [1, 2].map(() => tool.run([], { home, env: { ...env, COLODEBUG: '1' } }));
    assert.equal(
      runs.map((result) => [succeeds(result), result.stderr.includes(':: unpacking')]),
      [
        [OUTPUT, true],
        [OUTPUT, false],
      ],
    );
    assert.equal(
      [root, buildIn(root)].map((path) => fs.statSync(path).mode & 0o777),
      [0o700, 0o700],
    );
    succeeds(polyglot(['cache', 'dir'], { home, env }), `${root}\n`);
  }
});

test('survives 20 first runs at once', async () => {
  const cache = folder();
  for (const result of await Promise.all(Array.from({ length: 20 }, () => tool.start([], inCache(cache)).done)))
    succeeds(result, OUTPUT);
  assert.equal(
    fs.readdirSync(buildIn(cache)).filter((name) => !/^(code|checked)-/.test(name)),
    ['checked', 'files', 'release', 'users'],
  );
});

test('survives kill -9 in mid-unpack', async () => {
  const cache = folder();
  const killer = join(
    folder({
      'kill.cjs':
        'const fs = require("fs"), { writeFileSync } = fs; let n = 0; fs.writeFileSync = (...a) => ++n > 200 ? process.kill(process.pid, 9) : writeFileSync(...a);',
    }),
    'kill.cjs',
  );
  assert.is(tool.run([], { ...inCache(cache), via: [process.execPath, '-r', killer] }).signal, 'SIGKILL');
  assert.match(fs.readdirSync(buildIn(cache)).join(), 'new-');
  succeeds(tool.run([], inCache(cache)), OUTPUT);
  assert.not.match(fs.readdirSync(buildIn(cache)).join(), /new-|running-/);
});

test('repairs what was deleted, truncated or lost its exec bit', () => {
  const cache = folder();
  const damages = [
    (files) => fs.rmSync(join(files, 'data/7.bin')),
    (files) => fs.truncateSync(join(files, 'data/a.txt')),
    (files) => fs.rmSync(join(files, 'data'), { recursive: true }),
    (files) => fs.chmodSync(join(files, 'ok.sh'), 0o600),
  ];
  succeeds(tool.run([], inCache(cache)));
  for (const damage of damages) {
    damage(join(buildIn(cache), 'files'));
    succeeds(tool.run([], inCache(cache)), OUTPUT);
    assert.is(fs.readdirSync(tool.home).length, 0, 'it fell back instead of repairing');
  }
});

test('a warm start still notices a damaged or replaced file of the same length and date', () => {
  const [one, other] = ['1', '2'].map((text) =>
    buildTool({ 'app.cjs': 'console.log(`${require("fs").readFileSync(__dirname + "/a.txt")}`);', 'a.txt': text }),
  );
  const good = fs.readFileSync(one.file);
  function replaceWith(bytes) {
    fs.writeFileSync(one.file, bytes);
    fs.utimesSync(one.file, 1000, 1000);
  }
  for (const via of THREE_WAYS) {
    replaceWith(good);
    for (const _ of ['cold', 'warm']) succeeds(one.run([], { via }), '1\n');
    replaceWith(Buffer.from(good).fill('A', good.length - 5, good.length - 1));
    fails(one.run([], { via }), 1, 'truncated or damaged');
    replaceWith(good.subarray(0, -1));
    fails(one.run([], { via }), 1, 'truncated or damaged');
    replaceWith(fs.readFileSync(other.file));
    succeeds(one.run([], { via }), '2\n');
  }
  replaceWith(good.toString().replaceAll('\n', '\r\n'));
  for (const via of THREE_WAYS.slice(1)) succeeds(one.run([], { via, home: folder() }), '1\n');
});

test('a file that a cleaner took from a large package is restored', () => {
  const many = Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`data/${at}.txt`, `${at}`]));
  const index = 'console.log(`${require("fs").readFileSync(__dirname + "/data/" + process.argv[2] + ".txt")}`);';
  const carrying = buildTool({ 'app.cjs': 'require("dep");', ...installed('dep', { 'index.js': index, ...many }) });
  const cache = folder();
  succeeds(carrying.run(['7'], inCache(cache)), '7\n');
  fs.rmSync(join(buildIn(cache), 'files/node_modules/dep/data/299.txt'));
  succeeds(carrying.run(['299'], inCache(cache)), '299\n');
});

testIf(which('strace'), 'a warm start reads only the start of a large file', () => {
  const trace = join(folder(), 'trace');
  for (const _ of ['cold', 'warm'])
    succeeds(
      tool.run([], {
        home: join(trace, '..'),
        via: ['strace', '-o', trace, '-e', 'trace=read,pread64', '-P', tool.file],
      }),
    );
  const bytes = [...read(trace).matchAll(/= (\d+)$/gm)].reduce((sum, [, count]) => sum + Number(count), 0);
  assert.ok(bytes > 0 && bytes < tool.size / 5, `${bytes} of ${tool.size}`);
});

test('with no HOME, or an unusable one, it uses a private temporary folder', () => {
  for (const HOME of [undefined, '/dev/null']) {
    const TMPDIR = folder();
    succeeds(tool.run([], { env: { HOME, TMPDIR } }), OUTPUT);
    assert.is(fs.statSync(join(TMPDIR, `polyglot-${process.getuid()}`)).mode & 0o777, 0o700);
  }
});

testIf(isRoot, 'works for a uid with no passwd entry and a read-only HOME', () => {
  const TMPDIR = folder();
  fs.chmodSync(TMPDIR, 0o1777);
  const node = join(folder(), 'node');
  fs.copyFileSync(process.execPath, node);
  succeeds(tool.run([], { ...NOBODY, env: { TMPDIR, POLYGLOT_NODE: node } }), OUTPUT);
  assert.equal(fs.readdirSync(TMPDIR), ['polyglot-54321']);
});

function planted(spoil) {
  const cache = join(folder(), 'cache');
  succeeds(tool.run([], inCache(cache)));
  fs.writeFileSync(join(buildIn(cache), 'files/data/a.txt'), 'X');
  spoil(cache);
  succeeds(tool.run([], { ...inCache(cache), home: folder() }), OUTPUT);
}

test('a folder that others can write is never trusted', () => {
  planted((cache) => fs.chmodSync(cache, 0o777));
  planted((cache) => fs.chmodSync(buildIn(cache), 0o777));
  planted((cache) => fs.chmodSync(join(cache, '..'), 0o777));
});

testIf(isRoot, 'a folder that another user owns is never trusted', () => {
  planted((cache) => fs.chownSync(cache, NOBODY.uid, NOBODY.gid));
  planted((cache) => fs.chownSync(buildIn(cache), NOBODY.uid, NOBODY.gid));
});

testIf(canMount, 'a full or noexec disk gives a fallback, or a message', () => {
  for (const option of ['size=64k', 'noexec']) {
    const cache = folder();
    const under = (...places) => {
      const mounts = places.map((place) => `mount -t tmpfs -o ${option},mode=700 none ${place}`).join('; ');
      return run(
        [
          'unshare',
          '-m',
          'sh',
          '-c',
          `mount -t tmpfs none /mnt; cp "$0" /mnt/tool; ${mounts}; exec /mnt/tool`,
          tool.file,
        ],
        { ...inCache(cache), home: folder(), cwd: '/' },
      );
    };
    succeeds(under(cache), OUTPUT);
    fails(under(cache, '"$TMPDIR"', '/var/tmp', '/tmp'), 73, 'POLYGLOT_CACHE_DIR');
  }
});

test('the executable may be replaced while it runs', async () => {
  const [old, next] = ['1', '2'].map((text) => buildTool(sources(text)));
  const running = old.start(['wait']);
  await until(() => running.output.stdout);
  fs.copyFileSync(next.file, old.file);
  succeeds(old.run(), '2 401\n');
  running.stdin.end();
  succeeds(await running.done, '1 401\n1 401\n');
});

test.run();

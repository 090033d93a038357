// What happens to a job over months on a server: damage in the cache, and releases that arrive while it runs.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { buildTool, installed, run, succeeds } from '../support/project.js';

function unpacked({ home }, name) {
  const cache = join(home, '.cache/polyglot');
  return join(
    cache,
    fs.readdirSync(cache, { recursive: true }).find((path) => path.includes('/files/') && path.endsWith(name)),
  );
}

/** It keeps the file's size and date. */
function changeInPlace(file) {
  succeeds(run(['sh', '-c', 'cp -p "$0" was && sed s/100/999/ was > "$0" && touch -r was "$0"', file]));
}

const filler = Object.fromEntries(Array.from({ length: 150 }, (_, at) => [`filler/${at}.txt`, '']));
const large = buildTool({
  'app.mjs': `import dep from 'dep'; import { rate } from 'waits'; console.log(...await dep(), rate)`,
  ...installed('dep', {
    'index.js': `const fs = require('fs'); module.exports = async () => [fs.readFileSync(__dirname + '/sync.txt', 'utf8'),
      await fs.promises.readFile(__dirname + '/promised.txt', 'utf8'), require('./rate.json'), require('./imports.js')]`,
    'sync.txt': '100',
    'promised.txt': '100',
    'rate.json': '100',
    'imports.js': 'module.exports = 100; () => import("fs")',
    ...filler,
  }),
  ...installed('waits', { 'index.js': 'export const rate = await 100, place = import.meta.url' }, { type: 'module' }),
});

for (const major of NODE_MAJORS) {
  testIf(
    nodeOf(major),
    `a large package’s file that was changed or emptied is restored before it is used, on Node ${major}`,
    () => {
      const runOnce = () => large.run([], { env: { POLYGLOT_NODE: nodeOf(major) } });
      for (const _ of [1, 2]) succeeds(runOnce(), '100 100 100 100 100\n');
      for (const name of ['sync.txt', 'promised.txt', 'rate.json', 'imports.js', 'waits/index.js']) {
        for (const damage of [changeInPlace, fs.truncateSync]) {
          damage(unpacked(large, name));
          assert.equal([name, runOnce().stdout], [name, '100 100 100 100 100\n']);
        }
      }
    },
  );
}

test('an own file that was changed in place is restored, in a job and in a command', () => {
  for (const bin of [undefined, 'app.cjs']) {
    const tool = buildTool({
      'app.cjs': `console.log(require('fs').readFileSync(__dirname + '/rates.txt', 'utf8'))`,
      'rates.txt': '100',
      'package.json': { bin },
    });
    succeeds(tool.run(), '100\n');
    changeInPlace(unpacked(tool, 'rates.txt'));
    succeeds(tool.run(), '100\n');
  }
});

test('restoring a default while the program runs leaves the operator’s copy alone', () => {
  const tool = buildTool({
    'app.cjs': `const { Worker, isMainThread } = require('worker_threads');
      if (isMainThread) new Worker(__filename); else console.log(require('fs').readFileSync(__dirname + '/rates.txt', 'utf8'))`,
    'rates.txt': '100',
  });
  succeeds(tool.run(), '100\n');
  fs.writeFileSync(join(tool.folder, 'rates.txt'), 'the operator’s');
  for (const _ of [1, 2, 3]) succeeds(tool.run(), 'the operator’s\n');
});

const release = (name, files) =>
  buildTool(
    {
      'app.cjs': `const { Worker, isMainThread, parentPort } = require('worker_threads'), { fork } = require('child_process');
      const release = '${name}' + ${files ? "require('fs').readFileSync(__dirname + '/a.txt')" : "''"};
      if (!isMainThread) parentPort.postMessage(release);
      else if (process.send) process.send(release, () => process.exit());
      else process.stdin.on('data', () => new Worker(__filename).on('message', (worker) => fork(__filename, { stdio: ['ignore', 1, 2, 'ipc'] }).on('message', (child) =>
        console.log(release, worker, child, /app.cjs:\\d/.test(new Error().stack))))), console.log('up');`,
      ...files,
    },
    ['--lock'],
  );

for (const files of [undefined, { 'a.txt': '' }]) {
  for (const replace of [fs.renameSync, fs.copyFileSync]) {
    test(`after ${replace.name} over a file ${files ? 'with' : 'without'} embedded files, a run stays on its release`, async () => {
      const [older, newer] = ['one', 'second'].map((name) => release(name, files));
      const child = older.start();
      await child.printed('up');
      replace(newer.file, older.file);
      child.stdin.end('go');
      succeeds(await child.done, 'up\none one one true\n');
      assert.equal(
        fs.readdirSync(older.home).filter((name) => name.includes('release')),
        [],
      );
      succeeds(older.run([], { input: 'go' }), 'up\nsecond second second true\n');
    });
  }
}

test('a job that drops root gets a warning, unless it has no files to lose', () => {
  const code = `process.setuid(65534); require('fs').readFileSync(__dirname + '/banner.txt')`;
  assert.match(buildTool({ 'app.cjs': code, 'banner.txt': '' }).warnings[0].message, /process\.setuid\(\).*runuser/);
  assert.equal(buildTool({ 'app.cjs': code }).warnings, []);
});

test.run();

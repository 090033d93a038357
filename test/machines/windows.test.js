import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS, ESM } from '../support/cases.js';
import { testIf } from '../support/machine.js';
import { buildTool, fails, installed, read, succeeds, until, write } from '../support/project.js';
import { hasWine, localAppData, onWindows, startOnWindows } from '../support/windows.js';

testIf(hasWine, 'embedded files, state, packages and workers', () => {
  const files = {
    'src/app.mts': `${ESM}import { Worker } from 'worker_threads'; import { fork } from 'child_process'; import dep from 'dep'; import rates from '../rates.json';
      const seen = path.join(here, 'data/seen.txt'); fs.appendFileSync(seen, 'x');
      console.log(fs.readFileSync(seen, 'utf8'), fs.readdirSync(path.join(here, 'data')).join(), dep('word'), rates.n);
      new Worker(new URL('./work.mts', import.meta.url)).on('message', (text) => console.log(text));`,
    'src/work.mts': `${ESM}import { parentPort } from 'worker_threads'; parentPort!.postMessage(fs.readFileSync(path.join(here, 'data/a.txt'), 'utf8'));`,
    'src/data/a.txt': 'a',
    'src/data/seen.txt': 'seed',
    'rates.json': { n: 1 },
    'package.json': {},
    ...installed('dep', {
      'index.js': 'module.exports = (name) => require("./" + name);',
      'word.js': 'module.exports = "dep";',
    }),
  };
  const tool = buildTool(files);
  succeeds(onWindows([tool.file]), 'seedx a.txt,seen.txt dep 1\na\n');
  write(tool.folder, { 'data/a.txt': 'edited' });
  succeeds(onWindows([tool.file]), 'seedxx a.txt,seen.txt dep 1\nedited\n');
  assert.is(read(tool.folder, 'data/seen.txt'), 'seedxx');
  assert.is(fs.readdirSync(join(localAppData(), 'polyglot')).length, 1);
});

testIf(hasWine, 'variables and --chdir', () => {
  const tool = buildTool(
    { 'app.cjs': `${CJS}console.log(process.env.A, process.env.B, path.basename(process.cwd()));` },
    ['--env', 'A=a', '--require-env', 'B', '--dotenv', 'job.env', '--chdir', 'work'],
  );
  fails(onWindows([tool.file]), 78, /^tool: set these variables/);
  write(tool.folder, { 'job.env': 'B=b\r\n', 'work/x': '' });
  succeeds(onWindows([tool.file]), 'a b work\n');
});

testIf(hasWine, '--lock', async () => {
  const source = `${CJS}const up = process.argv[2]; if (up) { fs.writeFileSync(up, ''); const timer = setInterval(() => fs.existsSync(up) || clearInterval(timer), 50); }`;
  const tool = buildTool({ 'app.cjs': source }, ['--lock']);
  const up = join(tool.home, 'up');
  const holder = startOnWindows([tool.file, up]);
  await until(() => fs.existsSync(up));
  fails(onWindows([tool.file]), 75, 'another run is in progress');
  fs.rmSync(up);
  succeeds(await holder.done);
  succeeds(onWindows([tool.file]));
});

testIf(hasWine, 'what needs sh says so', () => {
  for (const flag of ['--timeout=1m', '--log=job.log', '--node-flag=--no-warnings'])
    fails(onWindows([buildTool({ 'app.cjs': '' }, [flag]).file]), 71, 'need sh');
});

test.run();

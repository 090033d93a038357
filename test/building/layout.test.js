// Keeps src/ as docs/architecture.md describes it.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/machine.js';

const SOURCE = join(ROOT, 'src');
const STAGES = [
  'contract',
  'options',
  'project',
  'analysis',
  'plan',
  'link',
  'executable',
  'runtime',
  'cron',
  'api',
  'check',
  'cli',
];
const MOST_FILES = 15;

const files = fs.readdirSync(SOURCE, { recursive: true }).filter((path) => path.endsWith('.ts'));
const stageOf = (path) => STAGES.indexOf(path.includes('/') ? path.split('/')[0] : 'api');

function importsOf(path, sign) {
  return [...fs.readFileSync(join(SOURCE, path), 'utf8').matchAll(sign)].map(([, name]) =>
    join(dirname(path), `${name}.ts`),
  );
}

test('no folder holds too many files', () => {
  assert.equal(
    [...new Set(files.map(dirname))].filter(
      (each) => files.filter((path) => dirname(path) === each).length > MOST_FILES,
    ),
    [],
  );
});

test('no stage imports a later one', () => {
  const backwards = files.flatMap((path) =>
    importsOf(path, /'(\.[^']+)\.js'/g)
      .filter((other) => stageOf(other) > stageOf(path))
      .map((other) => `${path} > ${other}`),
  );
  assert.equal(backwards, []);
});

test('the runtime shares only the contract with the build', () => {
  const foreign = files
    .filter((path) => path.startsWith('runtime/'))
    .flatMap((path) => importsOf(path, /'(\.[^']+)\.js'/g).filter((other) => !/^(runtime|contract)\//.test(other)));
  assert.equal(foreign, []);
});

test('there is no circle of imports', () => {
  const circles = files.filter((first) => {
    const reached = new Set([first]);
    for (const path of reached) {
      for (const other of importsOf(path, /(?:from |import\()'(\.[^']+)\.js'/g)) {
        if (other === first) return true;
        reached.add(other);
      }
    }
    return false;
  });
  assert.equal(circles, []);
});

test.run();

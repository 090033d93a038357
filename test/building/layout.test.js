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
  'scripts',
  'cron',
  'remote',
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

/** Each library that reads source code, and the only files that may load it. */
const PARSERS = {
  meriyah: ['analysis/syntax/parse.ts'],
  'es-module-lexer': ['analysis/lexer.ts'],
  'cjs-module-lexer': ['analysis/lexer.ts'],
  'jsonc-parser': ['check/save-includes.ts'],
  esbuild: ['analysis/esbuild.ts'],
  // These load on demand: npm installs no binary of them on Node 18.
  'oxc-parser': ['analysis/typescript/type-files.ts'],
  'oxc-transform': ['analysis/typescript/decorator-metadata.ts', 'analysis/typescript/strip-types.ts'],
  'oxc-minify': ['link/linked/minify.ts'],
};

const codeOf = (path) => fs.readFileSync(join(SOURCE, path), 'utf8').replace(/^(im|ex)port type [^;]*;/gm, '');

test('each parser is loaded in one place, and there are no others', () => {
  const { dependencies } = JSON.parse(fs.readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const parsers = Object.keys(dependencies).filter(
    (name) => name in PARSERS || /pars|lex|acorn|babel|oxc|swc/.test(name),
  );
  const loadersOf = (name) => files.filter((path) => new RegExp(`(from |\\()'${name}'`).test(codeOf(path))).sort();
  assert.equal(Object.fromEntries(parsers.map((name) => [name, loadersOf(name)])), PARSERS);
});

test('loads and traits are read from the syntax tree, without esbuild', () => {
  const reached = new Set(['analysis/scan.ts', 'analysis/own/own-uses.ts']);
  for (const path of reached)
    for (const other of importsOf(path, /(?:from |import\()'(\.[^']+)\.js'/g)) reached.add(other);
  assert.ok(reached.has('analysis/syntax/parse.ts'));
  assert.not(reached.has('analysis/esbuild.ts'));
});

test('inside the runtime, no folder imports a later one', () => {
  const order = ['boot', 'cache', 'modules', 'scripted', 'disk', 'rooms', 'files', 'children', 'job', 'start'];
  const rankOf = (path) => order.indexOf(path.split('/')[1]);
  const own = files.filter((path) => path.startsWith('runtime/'));
  assert.equal(
    own.filter((path) => rankOf(path) < 0),
    [],
  );
  const backwards = own.flatMap((path) =>
    importsOf(path, /'(\.[^']+)\.js'/g)
      .filter((other) => other.startsWith('runtime/') && rankOf(other) > rankOf(path))
      .map((other) => `${path} > ${other}`),
  );
  assert.equal(backwards, []);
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

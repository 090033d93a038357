// Sources that were written for another bundler or runtime, or that have not been compiled.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, fails, folder, installed, polyglot, sameAsUnbundled, succeeds } from '../support/project.js';

const BOTH_WAYS = [[], ['--no-bundle']];
const warningsOf = (files, flags) =>
  buildTool(files, flags).warnings.map(({ message, position }) => `${position?.file}:${position?.line} ${message}`);
const linked = (name, files, json) => ({
  ...installed(name, files, json, `parts/${name}`),
  [`node_modules/${name}`]: { link: `../parts/${name}` },
});

for (const flags of BOTH_WAYS) {
  test(`tsconfig’s customConditions choose a package’s file, where that exists ${flags}`, () => {
    const exports = { source: './src/index.ts', default: './dist/index.js' };
    const files = {
      'main.ts': `import { rate } from 'tax'; import { fee } from 'fees'; console.log(rate, fee)`,
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions: { customConditions: ['source'] } },
      ...linked(
        'tax',
        { 'src/index.ts': 'export const rate: number = 21', 'dist/index.js': 'export const rate = 19' },
        { exports, type: 'module' },
      ),
      ...installed('fees', { 'dist/index.js': 'exports.fee = 2' }, { exports }),
    };
    succeeds(buildTool(files, flags).run(), '21 2\n');
  });

  test(`a linked package that is not compiled is taken from its source ${flags}`, () => {
    const files = {
      'main.ts': `import { word } from 'middle'; console.log(word)`,
      'package.json': {},
      ...linked('middle', { 'src/index.ts': `export { word } from 'base/words'` }, { main: 'out/index.js' }),
      ...linked(
        'base',
        {
          'code/words.ts': `export const word: string = 'deep'`,
          'tsconfig.json': { compilerOptions: { rootDir: 'code', outDir: 'build/js' } },
        },
        { exports: { './*': './build/js/*.js' } },
      ),
    };
    succeeds(buildTool(files, flags).run(), 'deep\n');
  });

  test(`a stub that loads an absent dist/ gets the source ${flags}`, () => {
    const source = {
      'src/index.ts': `import { word } from './word.js'; console.log(word as string)`,
      'src/word.ts': `export const word = 'otter'`,
    };
    for (const [stub, type] of [
      [`import '../dist/index.js'`, 'module'],
      [`require('../dist')`, 'commonjs'],
    ]) {
      succeeds(
        buildTool({ 'bin/cli.js': stub, 'package.json': { bin: 'bin/cli.js', files: ['dist'], type }, ...source }, [
          ...flags,
          '--fail-on-warn',
        ]).run(),
        'otter\n',
      );
    }
    const cwd = folder({ 'bin/cli.js': `require('../settings/index.js')`, 'package.json': {}, ...source });
    fails(polyglot(['build', 'bin/cli.js', ...flags], { cwd }), 1, 'cannot find');
  });

  test(`import.meta.env and import.meta.dir work ${flags}`, () => {
    const main = `import fs from 'node:fs'; console.log(import.meta.env.REGION, fs.readFileSync(\`\${import.meta.dir}/word.txt\`, 'utf8'))`;
    for (const entry of ['main.ts', 'main.mjs']) {
      const tool = buildTool({ [entry]: main, 'word.txt': 'otter' }, flags);
      assert.equal(tool.warnings, []);
      succeeds(tool.run([], { env: { REGION: 'north' } }), 'north otter\n');
    }
  });

  test(`an npm: name loads the installed package ${flags}`, () => {
    const files = {
      'main.mts': `import word from 'npm:words@1'; console.log(word, (await import('npm:@a/b@^2.1/part.js')).default)`,
      ...installed('words', { 'index.js': `module.exports = 'otter'` }),
      ...installed('@a/b', { 'part.js': `module.exports = 'part'` }),
    };
    succeeds(buildTool(files, flags).run(), 'otter part\n');
  });
}

test('the error for a module that Node cannot find gives advice that can work', () => {
  for (const [name, advice] of Object.entries({
    'bun:sqlite': 'Only Bun has it, and the built file runs on Node. Use node:sqlite or better-sqlite3 instead.',
    'npm:absent@1/part': '`npm install absent`',
    'jsr:@std/path@1': '`npx jsr add @std/path`',
    bare: 'Compile that package first',
  })) {
    const cwd = folder({
      'main.ts': `import '${name}'`,
      'package.json': {},
      ...linked('bare', {}, { main: 'dist/index.js' }),
    });
    const result = polyglot(['build', 'main.ts'], { cwd });
    fails(result, 1, 'main.ts:1:', advice);
    assert.not.match(result.stderr, '--external');
  }
});

test('a constant that is only declared gets a warning that names its --define', () => {
  const use = '\nconsole.log(__RELEASE__)';
  for (const files of [
    { 'src/cli.ts': `declare const __RELEASE__: string;${use}` },
    { 'src/cli.ts': use, 'src/env.d.ts': 'declare const __RELEASE__: string, unused: string;' },
    { 'src/cli.ts': `export {}; declare global { const __RELEASE__: string }${use}` },
  ]) {
    assert.match(warningsOf(files).join(), /^src\/cli\.ts:2 __RELEASE__ is only declared.*--define '__RELEASE__=/);
    const tool = buildTool(files, ['--define', '__RELEASE__="3.4.5"']);
    assert.equal(tool.warnings, []);
    succeeds(tool.run(), '3.4.5\n');
  }
});

test('but not if the code tests for it, sets it, or Node has it', () => {
  const cli = `declare const A: string, process: any; declare var B: number; declare const window: any; globalThis.B = 1;
    console.log(typeof A === 'undefined' ? 'none' : A, B, process.pid, () => window)`;
  assert.equal(warningsOf({ 'cli.ts': cli }), []);
});

test('Bun, Deno and what only Vite has get a warning with their line, unless the code tests for them', () => {
  for (const [code, warning] of Object.entries({
    'Bun.file("a")': 'Node has no Bun global',
    'Deno.args': 'Node has no Deno global',
    'import.meta.glob("./*.js")': 'Node has no import.meta.glob',
    'import.meta.env.PROD': "--define 'import.meta.env.PROD=true'",
    '() => { const { dir } = import.meta; return dir }': 'import.meta.dir in full',
  })) {
    const [first] = warningsOf({ 'main.ts': `type A = 1;\n\nconsole.log(${code})` });
    assert.ok(first?.startsWith('main.ts:3 ') && first.includes(warning), `${code}: ${first}`);
  }
  const tested = {
    'main.ts': `import { isOther } from './which'; const Deno = { args: 'Bun' }; console.log(isOther ? Bun.argv : Deno.args)`,
    'which.ts': `export const isOther = typeof Bun !== 'undefined'`,
  };
  assert.equal(warningsOf(tested), []);
});

test('a module that a framework’s key in package.json points to gets a warning while it does not exist', () => {
  const files = {
    'src/run.ts': `import 'clikit'`,
    'package.json': { bin: 'dist/run.js', clikit: { commands: './dist/commands', cache: './tmp' } },
    ...installed('clikit', {
      'index.js': `module.exports = (root) => require(require(root + '/package.json').clikit.commands)`,
    }),
  };
  assert.match(warningsOf(files).join(), '"clikit" in package.json points to ./dist/commands, which does not exist');
  assert.equal(warningsOf({ ...files, 'dist/commands/a.js': '' }), []);
});

test('a module that is loaded only after a test for another runtime gets a warning, and the program runs', () => {
  const tool = sameAsUnbundled({
    'app.cjs': `function open() { if (typeof Bun === 'undefined') throw new Error('needs Bun'); return require('bun:sqlite') }
      console.log(typeof open)`,
  });
  assert.match(tool.warnings[0].message, 'cannot find "bun:sqlite", so a run that gets here fails');
});

test('a dependency comes along that a bundler’s stand-in for require may load', () => {
  sameAsUnbundled({
    'cli.js': `var __require = ((x) => (typeof require !== 'undefined' ? require : x))(() => {});
      for (const name of ['badge']) console.log(__require(\`@acme/\${name}-reporter\`))`,
    'package.json': { name: 'tool', bin: 'cli.js', dependencies: { '@acme/badge-reporter': '1' } },
    ...installed('@acme/badge-reporter', { 'index.js': `module.exports = 'badge'` }),
  });
});

test('what a compiled module’s declaration file exports is no global', () => {
  const tool = buildTool({
    'cli.ts': `export { tags } from './tags'`,
    'tags.ts': 'export const tags = [1]',
    'types/tags.d.ts': 'export declare const tags: number[];',
  });
  assert.equal(tool.warnings, []);
});

test.run();

// What a new user types first.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, fails, folder, installed, polyglot, read, run, succeeds, write } from '../support/project.js';

const PACKAGE = {
  'package.json': { name: '@scope/kit', bin: { one: 'bin/first.js', two: 'src/second.ts' } },
  'bin/first.js': 'console.log(1);',
  'src/second.ts': 'console.log(2);',
};

test('with no entry, or a folder, each bin goes to dist/<command>', () => {
  const top = folder();
  const cwd = write(join(top, 'kit'), PACKAGE);
  for (const [args, from] of [
    [[], cwd],
    [['kit'], top],
    [['.'], cwd],
  ]) {
    succeeds(polyglot(['build', ...args], { cwd: from }));
    assert.equal(
      ['one', 'two'].map((name) => succeeds(run([join(cwd, 'dist', name)]))),
      ['1\n', '2\n'],
    );
    fs.rmSync(join(cwd, 'dist'), { recursive: true });
  }
  write(cwd, { 'package.json': { name: '@scope/kit', bin: 'bin/first.js' } });
  assert.match(polyglot(['build'], { cwd }).stderr, 'Built dist/kit:');
});

test('a bin is never built over a source', () => {
  const cwd = folder({
    'package.json': { bin: { one: 'bin/one.js', two: 'dist/one' } },
    'bin/one.js': '',
    'dist/one': 'console.log(2);',
  });
  fails(polyglot(['build'], { cwd }), 1, "one of the build's own sources");
  assert.is(read(cwd, 'dist/one'), 'console.log(2);');
  fails(
    polyglot(['build'], { cwd: folder({ 'package.json': { name: 'a', bin: 'dist/cli.js' } }) }),
    1,
    'dist/cli.js does not exist',
    'polyglot build src/cli.ts',
  );
});

test('-o out/ writes into that folder, under the name of the bin if there is one', () => {
  const cwd = folder({ ...PACKAGE, 'other.js': '' });
  for (const args of [
    ['bin/first.js', '-o', 'a/'],
    ['other.js', '-o', 'a/'],
    ['-o', 'b/'],
  ])
    succeeds(polyglot(['build', ...args], { cwd }));
  assert.equal(
    ['a', 'b'].map((name) => fs.readdirSync(join(cwd, name))),
    [
      ['one', 'other'],
      ['one', 'two'],
    ],
  );
});

test('the help groups its flags', () => {
  assert.match(
    succeeds(polyglot(['build', '--help'])),
    /Output:\n {2}-o[\s\S]*Files:\n {2}--include[\s\S]*Jobs:\n {2}--lock/,
  );
});

test('each help fits 80 columns', () => {
  for (const command of [[], ['build'], ['check'], ['inspect'], ['deploy'], ['cron'], ['cache']]) {
    const lines = succeeds(polyglot([...command, '--help'])).split('\n');
    assert.equal(
      lines.filter((line) => line.length > 80),
      [],
    );
  }
});

test('a package.json and tsconfig.json in UTF-16 build as clean ones do', () => {
  for (const flags of [[], ['--no-bundle']]) {
    const tools = [(json) => json, (json) => Buffer.from(`\uFEFF${JSON.stringify(json)}`, 'utf16le')].map((save) =>
      buildTool(
        {
          'app.ts': 'import { n } from "@lib"; import m from "#m"; import dep from "dep"; console.log(n, m, dep);',
          'lib/n.ts': 'export const n = 1;',
          'm.js': 'export default 2;',
          'package.json': save({ name: 'app', type: 'module', imports: { '#m': './m.js' } }),
          'tsconfig.json': save({ extends: './base.json' }),
          'base.json': save({ compilerOptions: { paths: { '@lib': ['./lib/n.ts'] } } }),
          ...installed('dep', { 'index.js': 'module.exports = 3;' }),
        },
        flags,
      ),
    );
    for (const tool of tools) succeeds(tool.run(), '1 2 3\n');
  }
});

test('a Plug’n’Play project is told which setting to change', () => {
  fails(
    polyglot(['build', 'app.js'], { cwd: folder({ 'app.js': 'require("dep");', '.pnp.cjs': '', 'package.json': {} }) }),
    1,
    "Plug'n'Play",
    'nodeLinker: node-modules',
  );
});

test.run();

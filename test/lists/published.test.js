// A command holds what npm publishes, and no development package that an install would lack.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { repository } from '../support/checking.js';
import { bareBuild, command } from '../support/lists.js';
import { folder, installed, polyglot, run, succeeds, write } from '../support/project.js';

const LISTS = `console.log(fs.readdirSync(path.join(__dirname, process.argv[2])).join())`;
const LISTS_TEMPLATES = `console.log(fs.readdirSync(path.join(__dirname, 'templates')).join())`;

test('without "files", a folder that an argument chooses is there, unless the package is private', () => {
  const files = { 'react/index.html': '' };
  succeeds(bareBuild(repository(command(LISTS, {}, files))).run(['react']), 'index.html\n');
  assert.not.ok(bareBuild(repository(command(LISTS, { private: true }, files))).embedded.includes('react/index.html'));
});

test('a path that is followed only in part loses no published file', () => {
  const code = `const top = path.join(__dirname, 'templates', 'base.txt'); console.log(fs.readdirSync(top.replace('base.txt', 'deep')).join())`;
  const tool = bareBuild(
    repository(command(code, { files: ['templates'] }, { 'templates/base.txt': '', 'templates/deep/a.txt': '' })),
  );
  succeeds(tool.run(), 'a.txt\n');
});

test('a negated pattern takes out only what it matches', () => {
  const files = { 'templates/a.txt': '', 'templates/b.md': '', 'templates/a.test.txt': '' };
  const tool = bareBuild(
    repository(command(LISTS_TEMPLATES, { files: ['templates', '!**/?(*.)+(spec|test).txt'] }, files)),
  );
  assert.equal([succeeds(tool.run()), tool.warned], ['a.txt,b.md\n', '']);
});

test('what the code finds and npm never packs stays in, with a warning that its flag ends', () => {
  const cwd = repository(
    command(
      LISTS_TEMPLATES,
      { files: ['templates'] },
      { 'templates/a.txt': '', 'templates/.gitignore': 'x', 'templates/.DS_Store': '' },
    ),
  );
  const tool = bareBuild(cwd);
  succeeds(tool.run(), '.gitignore,a.txt\n');
  assert.match(tool.warned, /npm pack leaves it out.*--include templates\/.gitignore/);
  assert.is(bareBuild(cwd, ['--include', 'templates/.gitignore']).warned, '');
});

test('a one-line command with a README stays a plain script that writes nothing', () => {
  const tool = bareBuild(repository(command(`console.log('1.0.0')`, { files: ['cli.js'] }, { 'README.md': '' })));
  const home = folder();
  succeeds(tool.run([], { home }), '1.0.0\n');
  assert.equal([tool.size < 20_000, run(['ls', '-A', home]).stdout], [true, '']);
});

test('a file that only the list brings hides nothing of the operator’s', () => {
  const code = `${LISTS}; console.log(fs.readFileSync(path.join(__dirname, process.argv[2], process.argv[3]), 'utf8'))`;
  const tool = bareBuild(repository(command(code, {}, { 'prod/site.txt': 'author' })));
  write(tool.server, { 'prod/site.txt': 'operator', 'prod/eu.txt': '' });
  succeeds(tool.run(['prod', 'site.txt']), 'eu.txt,site.txt\noperator\n');
});

test('directories.bin and publishConfig.bin make a command', () => {
  for (const json of [{ directories: { bin: 'bin' } }, { publishConfig: { bin: { tool: 'bin/tool' } } }]) {
    const files = {
      'package.json': { name: 'pkg', main: 'lib.js', ...json },
      'lib.js': '',
      'bin/tool': '#!/usr/bin/env node\nconsole.log(1)',
      'bin/deploy.sh': '#!/bin/sh',
    };
    const tool = bareBuild(repository(files));
    assert.equal([tool.kind, succeeds(tool.run())], ['command', '1\n']);
  }
});

test('--include-tracked leaves a command a command', () => {
  const code = `console.log(fs.readFileSync(path.join(__dirname, 'note.md'), 'utf8'))`;
  const tool = bareBuild(repository(command(code, { files: ['note.md'] }, { 'note.md': 'tool', 'more.txt': '' })), [
    '--include-tracked',
  ]);
  write(tool.server, { 'note.md': 'user' });
  assert.equal([tool.kind, succeeds(tool.run()), tool.embedded.includes('more.txt')], ['command', 'tool\n', true]);
});

const DEVELOPMENT = { files: ['cli.js', 'lib'], devDependencies: { tsc: '1' }, dependencies: { frame: '1' } };
const packages = (frame = '') => ({
  ...installed('tsc', { 'index.js': 'module.exports = "tsc"' }),
  ...installed('frame', { 'index.js': frame }),
});
const TRIES = `try { console.log(require('tsc')) } catch { console.log('without') }`;

test('a published command does without a development package that it or a dependency only tries', () => {
  for (const cwd of [
    repository(command(TRIES, DEVELOPMENT), packages()),
    repository(command(`require('frame')`, DEVELOPMENT), packages(TRIES)),
  ]) {
    const tool = bareBuild(cwd);
    assert.equal([succeeds(tool.run()), tool.warned], ['without\n', '']);
    assert.match(tool.noted, '--include tsc');
    const included = bareBuild(cwd, ['--include', 'tsc']);
    assert.equal([succeeds(included.run()), included.warned], ['tsc\n', '']);
  }
});

test('one that it also loads unguarded comes for both loads, with a warning', () => {
  const tool = bareBuild(
    repository(command(`require('frame'); console.log(require('tsc'))`, DEVELOPMENT), packages(TRIES)),
  );
  succeeds(tool.run(), 'tsc\ntsc\n');
  assert.match(tool.warned, /cli.js loads tsc.*an install of this package lacks/);
});

test('any other build holds it, and warns with its --external', () => {
  const job = { 'package.json': { ...DEVELOPMENT, scripts: { start: 'node job.js' } }, 'job.js': `require('frame')` };
  for (const files of [job, command(`require('frame')`, { ...DEVELOPMENT, private: true })]) {
    const cwd = repository(files, packages(TRIES));
    assert.match(bareBuild(cwd).warned, '--external tsc');
    succeeds(bareBuild(cwd).run(), 'tsc\n');
    assert.is(bareBuild(cwd, ['--external', 'tsc']).warned, '');
  }
});

test('a published module that is never loaded brings no development package, and a browser’s chunk none at all', () => {
  const code = `if (process.argv[3]) require(process.argv[3]); fs.readFileSync(path.join(__dirname, 'lib', process.argv[2]))`;
  assert.not.ok(
    bareBuild(
      repository(command(code, DEVELOPMENT, { 'lib/testing.js': `require('tsc')` }), packages()),
    ).names.includes('tsc'),
  );
  const client = {
    'lib/client/index.html': '',
    'lib/client/assets/app.js': 'document.title = "frame"; export const a = 1',
    'lib/client/assets/chunk.js': 'export { a } from "./app.js"',
  };
  const serves = `if (process.argv[2]) require('./' + process.argv[2] + '.cjs'); fs.readdirSync(path.join(__dirname, 'lib/client'))`;
  assert.equal(bareBuild(repository(command(serves, DEVELOPMENT, client), packages())).names, []);
});

test('a workspace’s package goes in as it would be published, with a folder that its code names', () => {
  const core = `exports.word = require('fs').readFileSync(__dirname + '/../words/a.txt', 'utf8')`;
  const top = repository(
    {
      'package.json': { private: true, workspaces: ['cli', 'core'] },
      'cli/package.json': { name: 'cli', bin: 'cli.js', files: [], dependencies: { core: '*' } },
      'cli/cli.js': `console.log(require('core').word)`,
      'core/package.json': { name: 'core', main: 'dist/index.js', files: ['dist'] },
      'core/words/a.txt': 'otter',
      'core/test/fixture.txt': 'FIXTURE',
      '.gitignore': 'node_modules\ndist\nscratch',
    },
    { 'core/dist/index.js': core, 'core/scratch/customers.csv': 'CUSTOMER', 'node_modules/core': { link: '../core' } },
  );
  const tool = bareBuild(join(top, 'cli'));
  assert.equal([succeeds(tool.run()), tool.holds('FIXTURE'), tool.holds('CUSTOMER')], ['otter\n', false, false]);
});

test('a published file that may be a secret is named with the flag that brings it', () => {
  const cwd = repository(
    command(LISTS_TEMPLATES, { files: ['templates'] }, { 'templates/secrets.json': { token: '' }, 'templates/a': '' }),
  );
  assert.match(bareBuild(cwd).noted, '--include templates/secrets.json');
  succeeds(bareBuild(cwd, ['--include', 'templates/secrets.json']).run(), 'a,secrets.json\n');
});

test('the file built for one name is no secret of the next', () => {
  const code = `globalThis.at = [__dirname]; console.log(require('path').join(globalThis.at[0], 'one'), { password: 'correct-horse-9' })`;
  const json = { name: 'one', bin: { one: 'dist/cli.js', two: 'dist/cli.js' }, files: ['dist'] };
  const { stderr } = polyglot(['build'], { cwd: repository({ 'package.json': json }, { 'dist/cli.js': code }) });
  assert.not.match(stderr, /server|warning|secret/);
});

test.run();

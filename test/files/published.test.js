// A command that is built from a checkout holds what its package publishes.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildCheckout } from '../support/checkout.js';
import { nodeOf, testIf } from '../support/machine.js';
import { buildTool, installed, sameAsUnbundled, succeeds } from '../support/project.js';

const MANIFEST = { name: 'tool', bin: 'out/cli.js', files: ['out'] };
const build = (code, files = {}, options = {}) =>
  buildCheckout('out/cli.js', { 'out/cli.js': CJS + code, 'package.json': MANIFEST, ...files }, {}, options);
const namesOf = ({ packages }) => packages.map(({ name }) => name);

test('no guess adds an unpublished file', () => {
  const code = `global.top = path.dirname(__dirname); console.log(path.join(process.cwd(), 'notes'), ['./plan.md', '/docs'].length)`;
  const tool = build(code, { 'notes/a.md': 'AUTHOR', 'plan.md': 'AUTHOR', 'docs/b.md': 'AUTHOR', 'out/words.txt': '' });
  assert.equal([tool.files.map(({ path }) => path), tool.warnings], [['out/words.txt', 'package.json'], []]);
});

test('a folder that is published in part goes in as it is published', () => {
  const files = {
    'package.json': { ...MANIFEST, files: ['out', 'views/*.html'] },
    'views/a.html': '',
    'views/draft.md': '',
  };
  const tool = build(`console.log(fs.readdirSync(path.join(__dirname, '../views')))`, files);
  assert.equal(tool.warnings, []);
  succeeds(tool.run(), "[ 'a.html' ]\n");
});

test('"files" is read as npm reads it, with braces and exceptions', () => {
  const json = { ...MANIFEST, files: ['out', '!out/drafts', '!*.tmp', './data/**/*.{csv,json}'] };
  const names = ['out/drafts/a.txt', 'out/a.tmp', 'out/a.txt', 'data/a/b.csv', 'data/c.json', 'data/d.md'];
  const tool = build('global.top = __dirname', {
    'package.json': json,
    ...Object.fromEntries(names.map((name) => [name, '1'])),
  });
  assert.equal(
    tool.files.map(({ path }) => path),
    ['data/a/b.csv', 'data/c.json', 'out/a.txt', 'package.json'],
  );
});

test('an unpublished file that the code cannot do without goes in, with a warning', () => {
  const code = `console.log(fs.readFileSync(path.join(__dirname, '../help.txt'), 'utf8'))`;
  const tool = build(code, { 'help.txt': 'help' });
  assert.match(tool.warnings[0].message, /^help\.txt was embedded.*"files".*--include help\.txt/);
  succeeds(tool.run(), 'help\n');
  assert.equal(build(code, { 'help.txt': 'help' }, { flags: ['--include', 'help.txt'] }).warnings, []);
});

test('one that it only tests for is absent, be it a file, a folder or a module', () => {
  const code = `console.log(fs.existsSync(path.join(__dirname, '..', 'tsconfig.json')), fs.existsSync(path.join(__dirname, '../src')));
    try { require('../dev.js') } catch { console.log('installed') }`;
  const tool = build(code, { 'tsconfig.json': {}, 'src/cli.ts': '', 'dev.js': `console.log('checkout')` });
  assert.equal([tool.beside, tool.warnings], [[], []]);
  succeeds(tool.run(), 'false false\ninstalled\n');
});

test('a folder that it tests for is absent, though the code would load from it', () => {
  const code = `if (fs.existsSync(\`\${__dirname}/../src\`)) require(\`\${__dirname}/../src/cli/cli\`); else console.log('installed');
    global.top = path.join(__dirname, '..'); exports.names = (name) => [name + '/src/commands/default.js']`;
  succeeds(build(code, { 'src/cli/cli.ts': '', 'src/commands/new.ts': '' }).run(), 'installed\n');
});

test('a command that names its node_modules gets the packages of an install', () => {
  const tool = build(`module.paths.push(path.join(__dirname, '..', 'node_modules'))`, {
    'package.json': { ...MANIFEST, dependencies: { used: '1' }, devDependencies: { runner: '1' } },
    ...installed('used', { 'index.js': '' }, { dependencies: { below: '1' } }),
    ...installed('below', { 'index.js': '' }),
    ...installed('runner', { 'index.js': '' }),
  });
  assert.equal(namesOf(tool).sort(), ['below', 'used']);
});

test('one that it tests for and writes is its state, which starts afresh', () => {
  const code = `const file = path.join(__dirname, '../seen.txt'); console.log(fs.existsSync(file)); fs.writeFileSync(file, '')`;
  const tool = build(code, { 'seen.txt': 'AUTHOR' });
  assert.equal([tool.outside, tool.holds('AUTHOR')], [['../seen.txt'], false]);
  for (const expected of ['false\n', 'true\n']) succeeds(tool.run(), expected);
});

const LOADER = installed('loader', { 'index.js': 'module.exports = (name) => require(name)' });

test('a development dependency never comes by a word, or by a script that a word has matched', () => {
  const tool = buildTool({
    'cli.js': `require('loader'); global.top = __dirname; console.log(['runner', './scripts/release.js'].length)`,
    'scripts/release.js': `require('runner')`,
    'package.json': { bin: 'cli.js', devDependencies: { loader: '*', runner: '*' } },
    ...LOADER,
    ...installed('runner', { 'index.js': '' }),
  });
  assert.equal(namesOf(tool), ['loader']);
  assert.match(tool.notes.join(), '--include runner');
});

const PEER = { peerDependencies: { tidy: '*' }, peerDependenciesMeta: { tidy: { optional: true } } };
const TRIES_TIDY = `import('tidy').then(() => console.log('tidied'), () => console.log('plain'))`;
for (const [importer, files] of Object.entries({
  'the command': { 'cli.mjs': TRIES_TIDY, 'package.json': { bin: 'cli.mjs', devDependencies: { tidy: '*' }, ...PEER } },
  'a module that is loaded late': {
    'cli.mjs': TRIES_TIDY.replace('tidy', './format.mjs'),
    'format.mjs': `import 'tidy'`,
    'package.json': { bin: 'cli.mjs', devDependencies: { tidy: '*' }, ...PEER },
  },
  'a package': {
    'cli.mjs': `import 'writer'`,
    'package.json': { bin: 'cli.mjs', dependencies: { writer: '*' }, devDependencies: { tidy: '*' } },
    ...installed('writer', { 'index.js': TRIES_TIDY }, PEER),
  },
})) {
  test(`the author’s copy of an optional peer that ${importer} imports is reported with its --external`, () => {
    const all = { ...files, ...installed('tidy', { 'index.js': '' }) };
    assert.match(buildTool(all).warnings[0].message, '--external tidy');
    succeeds(buildTool(all, ['--external', 'tidy']).run(), 'plain\n');
  });
}

for (const use of [`require('url').parse('http://a/'); new Buffer(1)`, `require('punycode'); new Buffer(1)`]) {
  testIf(nodeOf(24), `its own code is as quiet about deprecations as in node_modules: ${use}`, () => {
    const cli = `${use}; process.emitWarning('mine')`;
    const tool = buildTool({ 'cli.js': cli, 'package.json': { bin: 'cli.js' } });
    assert.equal(tool.run([], { via: [nodeOf(24)] }).stderr.match(/\w*Warning: .*/g), ['Warning: mine']);
  });
}

for (const [where, files] of Object.entries({
  code: { 'table.js': `module.exports = { otter: { from: '@kit/otter' }, lint: { from: 'linter' } }` },
  JSON: { 'table.json': { otter: { from: '@kit/otter' }, lint: { from: 'linter' } } },
})) {
  test(`a dependency comes along when a package that computes its loads names it in ${where}`, () => {
    const tool = sameAsUnbundled({
      'job.js': `require('kit')('otter:small').then((provider) => console.log(provider.default))`,
      'package.json': { dependencies: { kit: '*', '@kit/otter': '*', spare: '*' }, devDependencies: { linter: '*' } },
      ...installed('kit', {
        'index.js': `module.exports = (model) => import(require('./table')[model.split(':')[0]].from)`,
        ...files,
      }),
      ...Object.assign(
        ...['@kit/otter', 'spare', 'linter'].map((name) => installed(name, { 'index.js': `module.exports = 'hello'` })),
      ),
    });
    assert.equal(tool.carried, ['@kit/otter', 'kit']);
  });
}

test('a dependency’s command that is started by name, through node_modules/.bin, comes along', () => {
  const runner = `${CJS}module.exports = (name, from) => require('child_process').execFileSync(name, ['otter'],
    { encoding: 'utf8', env: { PATH: path.join(from, '../node_modules/.bin') + ':' + process.env.PATH } })`;
  sameAsUnbundled({
    'bin/cli.js': `console.log(require('run-local')('shout-it', __dirname))`,
    'package.json': { bin: 'bin/cli.js', dependencies: { 'run-local': '*', shouter: '*' } },
    ...installed('run-local', { 'index.js': runner }),
    ...installed(
      'shouter',
      { 'cli.js': '#!/usr/bin/env node\nconsole.log(process.argv[2].toUpperCase())' },
      { bin: { 'shout-it': 'cli.js' } },
    ),
    'node_modules/.bin/shout-it': { link: '../shouter/cli.js' },
  });
});

test.run();

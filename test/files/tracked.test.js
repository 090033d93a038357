// --include-tracked, with the flags that make a job act as `npm start` does in a clone.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildCheckout } from '../support/checkout.js';
import { buildTool, folder, installed, polyglot, run, succeeds } from '../support/project.js';

const flags = ['--data-dir', '.', '--chdir', '.', '--include-tracked'];
const pathsOf = ({ files }) => files.map(({ path }) => path);
const carriedBy = ({ packages }) => packages.filter(({ reason }) => reason).map(({ name }) => name);
const READS_BACKWARDS = `${CJS}console.log(fs.readFileSync([...'txt.a/sweiv'].reverse().join(''), 'utf8'))`;
const FRAMEWORK = installed('botkit', {
  'index.js': `${CJS}const root = path.dirname(path.resolve(JSON.parse(fs.readFileSync('package.json')).main));
    exports.load = (kind = 'commands') => fs.readdirSync(path.join(root, kind)).map((name) => require(path.join(root, kind, name)));`,
});

test('it holds what git tracks, less secrets and clutter', () => {
  const clutter = { 'test/a.json': '', '.github/ci.yml': '', 'package-lock.json': {}, 'server.key': 'dev-SECRET' };
  const files = {
    'src/job.js': READS_BACKWARDS,
    'views/a.txt': 'page',
    '.env.example': 'A=',
    '.gitignore': 'data',
    ...clutter,
  };
  const tool = buildCheckout('src/job.js', files, { 'data/seen.txt': 'AUTHOR', 'todo.txt': 'AUTHOR' }, { flags });
  assert.equal(
    [pathsOf(tool), tool.outside, tool.warnings],
    [['.env.example', '.gitignore', 'package.json', 'views/a.txt'], ['server.key'], []],
  );
  succeeds(run([join(tool.server, 'tool')]), 'page\n');
});

test('without git, .gitignore decides', () => {
  const files = {
    'src/job.js': READS_BACKWARDS,
    'views/a.txt': 'page',
    'data/a': '',
    'b.tmp': '',
    '.gitignore': 'data\n*.tmp',
  };
  const tool = buildTool({ ...files, 'package.json': {} }, flags);
  assert.equal(tool.embedded, ['.gitignore', 'package.json', 'views/a.txt']);
  succeeds(tool.run(), 'page\n');
});

test('without --data-dir, a tracked file is found from the job’s folder too', () => {
  const files = { 'src/job.js': READS_BACKWARDS, 'views/a.txt': 'page' };
  succeeds(buildCheckout('src/job.js', files, {}, { flags: ['--include-tracked'] }).run(), 'page\n');
});

test('a file of over 1 MB goes in only if the code names it or its folder, and the summary names the rest', () => {
  const large = 'x'.repeat(1_000_001);
  const job = `${CJS}console.log(fs.readdirSync('fonts'), fs.statSync(path.join(__dirname, '../table.csv')).size)`;
  const tool = buildCheckout(
    'src/job.js',
    { 'src/job.js': job, 'fonts/a.ttf': large, 'table.csv': large, 'demo.gif': large },
    {},
    { flags },
  );
  assert.equal(pathsOf(tool), ['fonts/a.ttf', 'package.json', 'table.csv']);
  assert.match(tool.notes.join(), /over 1 MB.*--include demo\.gif/);
  succeeds(tool.run(), "[ 'a.ttf' ] 1000001\n");
});

const STRAYS = {
  'eslint.config.js': `require('linter')`,
  'docs/site/app.js': `require('linter'); this is no script`,
  'website/package.json': {},
  'website/src/page.js': `require('linter')`,
};

test('a framework loads the scripts that it lists, with their imports', () => {
  const files = {
    'src/index.ts': `console.log(require('botkit').load().map((each: any) => each.name).join())`,
    'src/commands/dice.ts': `import { sides } from '../lib/sides'; import word from 'words'; export const name: string = word + sides`,
    'src/lib/sides.ts': 'export const sides = 6',
    'package.json': {
      main: 'src/index.ts',
      dependencies: { botkit: '*', words: '*' },
      devDependencies: { linter: '*' },
    },
    ...STRAYS,
  };
  const packages = {
    ...FRAMEWORK,
    ...installed('words', { 'index.js': `module.exports = 'dice'` }),
    ...installed('linter', { 'index.js': '' }),
  };
  const tool = buildCheckout('src/index.ts', files, packages, { flags });
  assert.equal([carriedBy(tool), tool.notes], [['botkit', 'words'], []]);
  succeeds(tool.run(), 'dice6\n');
});

test('so it does from the compiler’s output, which git ignores', () => {
  const files = {
    'src/commands/dice.ts': `import 'absent'`,
    'package.json': { main: 'dist/index.js' },
    '.gitignore': 'dist',
  };
  const later = {
    ...FRAMEWORK,
    'dist/index.js': `console.log(require('botkit').load().join())`,
    'dist/commands/dice.js': `module.exports = 'dice'`,
    'dist/seen.json': ['AUTHOR'],
  };
  const tool = buildCheckout('dist/index.js', files, later, { flags });
  assert.not.ok(tool.holds('AUTHOR'));
  succeeds(tool.run(), 'dice\n');
});

test('a script of settings that a package looks for in the working folder can be loaded', () => {
  const files = {
    'src/job.js': `console.log(require('orm'))`,
    'ormfile.js': `module.exports = require('words')`,
    'package.json': { dependencies: { orm: '*', words: '*' } },
  };
  const packages = {
    ...installed('orm', {
      'index.js': `const names = ['ormfile.js']; module.exports = require(require('path').join(process.cwd(), names[0]))`,
    }),
    ...installed('words', { 'index.js': `module.exports = 'otter'` }),
  };
  const tool = buildCheckout('src/job.js', files, packages, { flags });
  assert.equal(tool.warnings, []);
  succeeds(tool.run(), 'otter\n');
});

test('a stray config or a docs site brings no package, and unbundles nothing', () => {
  const files = {
    'src/job.js': `require('child_process'); console.log(require('server'))`,
    'src/old.js': `require('linter')`,
    ...STRAYS,
  };
  const packages = {
    ...installed('server', { 'index.js': 'module.exports = process.argv[9] ? require(process.argv[9]) : 1' }),
    ...installed('linter', { 'index.js': '' }),
  };
  const tool = buildCheckout('src/job.js', files, packages, { flags });
  assert.equal([carriedBy(tool), tool.unbundled, tool.warnings], [['server'], undefined, []]);
  succeeds(tool.run(), '1\n');
});

test('the commands of dependencies that the code names are on PATH, and no others', () => {
  const command = (name) =>
    installed(
      `${name}er`,
      {
        'cli.js': `#!/usr/bin/env node\nconsole.log('${name}', require('./word'))`,
        'word.js': `module.exports = process.argv[2]`,
      },
      { bin: { [name]: 'cli.js' } },
    );
  const files = {
    'src/job.js': `const cp = require('child_process'); cp.execSync('true && shout otter', { stdio: 'inherit' }); console.log(cp.spawnSync('lint').error.code)`,
    'package.json': { dependencies: { shouter: '*', whisperer: '*' }, devDependencies: { linter: '*' } },
  };
  const tool = buildCheckout(
    'src/job.js',
    files,
    { ...command('shout'), ...command('whisper'), ...command('lint') },
    { flags },
  );
  assert.equal(carriedBy(tool), ['shouter']);
  succeeds(run([process.execPath, join(tool.server, 'tool')], { env: { PATH: folder() } }), 'shout otter\nENOENT\n');
});

test('an output that is named like a folder which the program needs beside it gets a warning', () => {
  const cwd = folder({
    'job.js': `${CJS}fs.writeFileSync(path.join(__dirname, 'data/seen.json'), '')`,
    'package.json': {},
  });
  const warningsFor = (name) =>
    JSON.parse(succeeds(polyglot(['build', 'job.js', '-o', `dist/${name}`, '--json'], { cwd }))).warnings;
  assert.match(warningsFor('data')[0].message, /named data.*data\/seen\.json.*-o/);
  fs.rmSync(join(cwd, 'dist'), { recursive: true });
  assert.equal(warningsFor('job'), []);
});

test.run();

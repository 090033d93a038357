// What of the author's folder goes into the file.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS, ESM, testCases } from '../support/cases.js';
import { buildTool, fails, folder, installed, polyglot, run, succeeds, write } from '../support/project.js';

const settings = (who) =>
  `import { frozen } from './frozen.js';\nexport default frozen({ room: '${who}', botToken: '${who}-SECRET' });`;
const login = (who) => ({ user: who, password: `${who}-SECRET` });

testCases({
  // The token must stay out, and the copy on the server must be read.
  'ignored settings script that imports a helper': {
    files: {
      'job.js': `import settings from './settings.js'; console.log(settings.room)`,
      'frozen.js': 'export const frozen = Object.freeze',
      'settings.js': settings('dev'),
      '.gitignore': 'settings.js',
      'package.json': { type: 'module' },
    },
    server: { 'settings.js': settings('live') },
    edit: { 'settings.js': settings('edited') },
  },
  // Made by hand from a sample and never committed, but missing from .gitignore.
  'password in a file that git neither tracks nor ignores': {
    files: {
      'job.js': `console.log(require('./smtp.json').user)`,
      'smtp.json': login('dev'),
      '.gitignore': '*.log',
    },
    server: { 'smtp.json': login('live') },
  },
  'an --exclude that reaches into a package gets a warning': {
    flags: ['--exclude', 'data'],
    orWarns: 'zones',
    files: {
      'job.js': `${CJS}const file = path.join(__dirname, 'data/last.txt'); fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, 'x'); console.log(require('zones')())`,
      'data/last.txt': 'dev',
      '.gitignore': '/data',
      ...installed('zones', {
        'index.js': `module.exports = () => require('fs').readFileSync(__dirname + '/data/list.txt', 'utf8')`,
        'data/list.txt': 'UTC',
      }),
    },
  },
  'ignored state on a fresh server': {
    server: {},
    files: {
      'job.js': `${CJS}const file = path.join(__dirname, 'var/sent.json'), sent = fs.existsSync(file) ? JSON.parse(fs.readFileSync(file)) : [];
      if (!sent.includes('a')) console.log('sending a'); fs.mkdirSync(path.dirname(file), { recursive: true }); fs.writeFileSync(file, '["a"]')`,
      'var/sent.json': ['a'],
      '.gitignore': '/var/',
    },
  },
});

const sent = (file) =>
  `const sent = fs.existsSync(${file}) ? fs.readFileSync(${file}, 'utf8') : ''; console.log(sent); fs.writeFileSync(${file}, sent + 'x');`;
const script = (who, word) =>
  `const { upper } = require('./helper.js'); module.exports = { room: upper('${who}'), ${word}: '${who}-SECRET' }`;

testCases({
  'an ignored settings script with no token is a default': {
    server: { 'config.js': `exports.room = require('./helper.js').upper('live')` },
    files: {
      'job.js': `console.log(require('./config').room)`,
      'config.js': `exports.room = require('./helper.js').upper('dev')`,
      'helper.js': 'exports.upper = (text) => text.toUpperCase()',
      '.gitignore': 'config.js',
    },
  },
  'an ignored CommonJS settings script with a token and a helper': {
    server: { 'config.js': script('live', 'apiKey') },
    files: {
      'job.js': `console.log(require('./config').room)`,
      'config.js': script('dev', 'apiKey'),
      'helper.js': 'exports.upper = (text) => text.toUpperCase()',
      '.gitignore': 'config.js',
    },
  },
  'state whose path goes through a settings module and a class': {
    server: {},
    files: {
      'job.js': `const { Store } = require('./store'); new Store(require('./paths').seen).bump()`,
      'paths.js': `${CJS}const root = __dirname; module.exports = { seen: path.join(root, 'seen.txt') }`,
      'store.js': `${CJS}exports.Store = class Store { constructor(file) { this.file = file } bump() { ${sent('this.file')} } }`,
      'seen.txt': 'dev-SECRET',
      '.gitignore': 'seen.txt',
    },
  },
  'state that is required inside try': {
    server: {},
    files: {
      'job.js': `let seen = []; try { seen = require('./seen.json') } catch {} console.log(seen)`,
      'seen.json': ['dev-SECRET'],
      '.gitignore': 'seen.json',
    },
  },
  'a log among tracked data': {
    server: {},
    files: {
      'job.js': `${CJS}console.log(fs.readdirSync(path.join(__dirname, 'data')))`,
      'data/rates.csv': '1',
      'data/run.log': 'dev-SECRET',
      '.gitignore': '*.log',
    },
  },
  'a sample of an env file': {
    files: {
      'app.mjs': `${ESM}fs.cpSync(path.join(here, 'template'), 'new', { recursive: true })`,
      'template/.env.example': 'PORT=',
      'template/README.md': 'hello',
      'package.json': { bin: 'app.mjs', files: ['app.mjs', 'template'] },
    },
  },
});

test('ignored data that the program demands is embedded, with advice that cannot reach into a package', () => {
  const files = {
    'job.js': `${CJS}const file = path.join(__dirname, 'data/table.txt'); if (!fs.existsSync(file)) throw new Error('no table'); console.log(require('zones')())`,
    'data/table.txt': 't',
    '.gitignore': '/data',
    ...installed('zones', {
      'index.js': `module.exports = () => require('fs').readFileSync(__dirname + '/data/list.txt', 'utf8')`,
      'data/list.txt': 'UTC',
    }),
  };
  const advice = /--exclude (\S+)\. /.exec(buildTool(files).warnings[0].message)[1];
  const tool = buildTool(files, ['--exclude', advice]);
  assert.equal([tool.embedded, tool.warnings], [[], []]);
  write(tool.folder, { 'data/table.txt': 't' });
  succeeds(tool.run(), 'UTC\n');
});

test('a file that git tracks is no secret, and is not ignored whatever .gitignore says', () => {
  const cwd = folder({
    'job.js': `${CJS}console.log(require('./words.json')); ${sent("__dirname + '/seed.txt'")}`,
    'words.json': { password: 'Passwort' },
    'seed.txt': 's',
    '.gitignore': '*.txt',
  });
  succeeds(run(['sh', '-c', 'git init -q && git add -f .'], { cwd }));
  const { files, beside, warnings } = JSON.parse(succeeds(polyglot(['build', 'job.js', '--json'], { cwd })));
  assert.equal([files.map(({ path }) => path), beside, warnings], [['seed.txt', 'words.json'], [], []]);
});

const RELATIVE = {
  'src/job.js': `${CJS}console.log(fs.readFileSync('lists/animals.txt', 'utf8')); for (const name of fs.readdirSync(path.resolve('src/tasks'))) require('./tasks/' + name)`,
  'lists/animals.txt': 'otter',
  'src/tasks/sweep.js': `console.log('swept')`,
  'package.json': { name: 'job' },
};

test('a password that was filled into a tracked config stays out, and one that was committed does not', () => {
  const config = (password, days) => JSON.stringify({ days, password }, null, 2);
  const cwd = folder({
    'job.js': `require('./filled.json'), require('./tuned.json'), require('./config.js'), __dirname`,
    'filled.json': config('change me', 1),
    'tuned.json': config('change me', 1),
    'config.js': `exports.token = ''`,
  });
  succeeds(run(['sh', '-c', 'git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a'], { cwd }));
  write(cwd, {
    'filled.json': config('dev-SECRET', 1),
    'tuned.json': config('change me', 2),
    'config.js': `exports.token = 'dev-SECRET'`,
  });
  const { beside } = JSON.parse(polyglot(['build', 'job.js', '--json'], { cwd }).stdout);
  assert.equal(beside.map(({ path }) => path).sort(), ['config.js', 'filled.json']);
});

test('a key in ignored settings stays out whatever it is called', () => {
  const cwd = folder({
    'job.js': `require('./env.js'), require('./local.js'), require('./settings.json'), require('./sums.json')`,
    'env.js': `exports.aws = { KEY: 'abc' }`,
    'local.js': `exports.pastebin = '3f9c1d7a55e04b6c8a21'`,
    'settings.json': { maps: 'AIzaSyD4x9q7Lm2Vb8Tn0Rk' },
    'sums.json': { key: '3f9c1d7a55e04b6c8a21' },
    '.gitignore': '*.json\nenv.js\nlocal.js',
  });
  const { beside } = JSON.parse(polyglot(['build', 'job.js', '--json'], { cwd }).stdout);
  assert.equal(beside.map(({ path }) => path).sort(), ['env.js', 'local.js', 'settings.json']);
});

test('compiled code is no secret, though it has an inline source map and git tracks only some of it', () => {
  const map = `\n//# sourceMappingURL=data:application/json;base64,${btoa('{"version":3,"file":"a.js","sources":["a.ts"]}')}`;
  const cwd = folder({
    'bin/cli.js': `require('../dist/old.js')`,
    'dist/old.js': `require('./new.js')`,
    '.gitignore': 'dist',
  });
  succeeds(run(['sh', '-c', 'git init -q && git add -f .'], { cwd }));
  write(cwd, { 'dist/new.js': `console.log('new')${map}`, 'package.json': { name: 'a', files: ['dist'] } });
  succeeds(polyglot(['build', 'bin/cli.js', '--fail-on-warn'], { cwd }));
  fs.rmSync(join(cwd, 'dist'), { recursive: true });
  succeeds(run(['./cli'], { cwd }), 'new\n');
});

test('a tsconfig that cannot be read stops no build of JavaScript', () => {
  const files = {
    'tsconfig.json': { extends: 'absent/base.json' },
    ...installed('dep', { 'index.js': 'console.log(1)' }),
  };
  const cwd = folder({ ...files, 'app.js': `require('dep')`, 'typed.ts': `import 'dep'` });
  assert.is(polyglot(['build', 'app.js'], { cwd }).status, 0);
  assert.is(run(['./app'], { cwd }).stdout, '1\n');
  assert.match(polyglot(['build', 'typed.ts'], { cwd }).stderr, /cannot use tsconfig.json.*absent/);
});

test('a job finds what it names from the working folder when it is started in its own, and only then', () => {
  const tool = buildTool(RELATIVE);
  assert.equal(tool.fromWorkingFolder, ['lists/animals.txt', 'src/tasks/']);
  succeeds(tool.run([], { cwd: tool.folder }), 'otter\nswept\n');
  for (const cwd of [folder(), join(tool.folder, '..')]) assert.match(tool.run([], { cwd }).stderr, 'ENOENT');
  write(tool.folder, { 'lists/animals.txt': 'heron' });
  succeeds(tool.run([], { cwd: tool.folder }), 'heron\nswept\n');
  assert.match(polyglot(['cron', 'add', tool.file, '--schedule', '@daily', '--dry-run']).stderr, '--chdir .');

  const moving = buildTool(RELATIVE, ['--chdir', '.']);
  assert.is(moving.fromWorkingFolder, undefined);
  succeeds(moving.run(), 'otter\nswept\n');
});

test('to a command, a relative path is always its user’s', () => {
  const tool = buildTool({ ...RELATIVE, 'package.json': { name: 'tool', bin: 'src/job.js' } });
  assert.match(tool.run([], { cwd: tool.folder }).stderr, 'ENOENT');
});

test('what a package reads from a job’s folder is embedded, and its .env is named', () => {
  const files = {
    'job.js': `process.chdir(__dirname); console.log(require('reader')())`,
    'config/default.yml': 'a: 1',
    '.env': 'A=dev-SECRET',
    ...installed('reader', {
      'index.js': `${CJS}module.exports = () => [fs.readdirSync(path.join(process.cwd(), 'config')), fs.existsSync(path.resolve(process.cwd(), '.env'))]`,
    }),
  };
  const tool = buildTool(files);
  succeeds(tool.run(), "[ [ 'default.yml' ], false ]\n");
  assert.equal(
    tool.beside.map(({ outside }) => outside),
    ['.env'],
  );
  assert.equal(buildTool({ ...files, 'job.js': `require('reader')()` }).fromWorkingFolder, ['.env', 'config/']);
});

test('a secret that a job reads from its working folder is asked for there, though its place escapes', () => {
  const job = `global.root = __dirname; console.log(JSON.parse(require('fs').readFileSync('./config.json')).user, ['../config.json'].length)`;
  const tool = buildTool({
    'src/job.js': job,
    'config.json': login('dev'),
    '.gitignore': 'config.json',
    'package.json': {},
  });
  assert.equal([tool.beside.map(({ outside }) => outside), tool.warnings], [['config.json'], []]);
  write(tool.folder, { 'config.json': login('live') });
  succeeds(tool.run([], { cwd: tool.folder }), 'live 1\n');
});

test('check names what a job misses in its working folder', () => {
  const cwd = folder({
    'job.js': `try { require('fs').readFileSync([...'txt.a'].reverse().join('')) } catch {}`,
    'a.txt': '',
  });
  succeeds(polyglot(['build', 'job.js'], { cwd }));
  fails(polyglot(['check', 'job'], { cwd }), 1, '--include a.txt');
  succeeds(polyglot(['build', 'job.js', '--include', 'a.txt'], { cwd }));
  succeeds(polyglot(['check', 'job'], { cwd }));
});

const withPeer = (code, peer) => ({
  'app.cjs': `require('client')`,
  'package.json': { dependencies: { client: '*' }, devDependencies: { devtool: '*' } },
  ...installed(
    'client',
    { 'index.js': code },
    { peerDependencies: { devtool: '*' }, peerDependenciesMeta: { devtool: { optional: true } } },
  ),
  ...installed('devtool', { 'index.js': 'module.exports = 1' }, peer),
});

test('an optional peer stays out unless code may load it, and then the summary says how to drop it', () => {
  const computes = 'exports.load = (name) => require(name)';
  assert.equal(buildTool(withPeer('exports.place = __dirname')).carried, ['client']);
  assert.equal(buildTool(withPeer(computes, { bin: 'index.js' })).carried, ['client']);
  assert.equal(buildTool(withPeer(computes)).notes, []);
  const large = { ...withPeer(computes), 'node_modules/devtool/table.json': `"${'x'.repeat(100_000)}"` };
  assert.match(buildTool(large).warnings[0].message, /development dependency.*--external devtool/);
  const undeclared = { ...large, 'package.json': { dependencies: { client: '*' } } };
  assert.match(buildTool(undeclared).notes.join(), /--external devtool \(100\.\d kB\)/);
  const needed = { ...large, 'package.json': { dependencies: { client: '*', devtool: '*' } } };
  assert.equal(buildTool(needed).notes, []);
});

test('a file that is named in node_modules goes in alone', () => {
  const tool = buildTool({
    'job.js': `${CJS}for (const file of ['widget/index.js']) console.log(fs.readFileSync(path.join(__dirname, 'node_modules', file), 'utf8'))`,
    ...installed('widget', { 'index.js': '// widget', 'other.js': '' }),
    ...installed('devtool', { 'index.js': '' }),
  });
  succeeds(tool.run(), '// widget\n');
  const extracted = folder();
  succeeds(polyglot(['inspect', tool.file, '--extract', extracted]));
  assert.equal(fs.readdirSync(join(extracted, 'files/node_modules'), { recursive: true }), [
    'widget',
    'widget/index.js',
  ]);
});

test('where a location escapes, tests, screenshots and dot-folders stay out', () => {
  const clutter = {
    'test/a.json': '',
    'lib/__tests__/b.txt': '',
    'lib/screenshots/c.png': '',
    '.vscode/settings.json': '',
    'lib/.claude/d.md': '',
  };
  const tool = buildTool({
    'job.js': `global.root = __dirname; require('./lib/a.js'); if (process.env.NODE_ENV === 'test') console.log(['.vscode'])`,
    'lib/a.js': 'global.lib = __dirname',
    'lib/words.txt': '',
    ...clutter,
  });
  assert.equal(tool.embedded, ['lib/words.txt']);
});

test('check does not ask for a package’s file that is embedded', () => {
  const job = `require('dep'); console.log(require('fs').readFileSync(['node_modules', 'dep', 'index.js'].join('/'), 'utf8'))`;
  const cwd = folder({
    'job.js': `process.chdir(__dirname); ${job}`,
    ...installed('dep', { 'index.js': '__dirname' }),
  });
  succeeds(polyglot(['build', 'job.js', '-o', 'job'], { cwd }));
  assert.not.match(polyglot(['check', 'job'], { cwd }).stderr, '--include');
});

test.run();

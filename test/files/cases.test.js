// A project's own files, found in ways that the build cannot follow, and state that must outlive a deployment.
import { test } from 'uvu';
import { CJS, ESM, testCasesAlsoMinified } from '../support/cases.js';

const count = (file) => `const state = JSON.parse(fs.readFileSync(${file}, 'utf8')); state.n++; console.log(state.n);`;
const counter = (name, files, more) => ({
  files: { ...files, [name]: { n: 100 } },
  server: { [name]: { n: 0 } },
  ...more,
});
const login = (who) => ({ host: `${who}.example.test`, password: `${who}-SECRET` });
const config = (name, files, more) => ({
  files: { ...files, [name]: login('dev'), '.gitignore': name },
  server: { [name]: login('live') },
  edit: { [name]: login('edited') },
  ...more,
});
const inbox = (files, more) => ({
  files: { ...files, 'inbox/sample.csv': 'x', '.gitignore': 'inbox/' },
  server: { 'inbox/a.csv': 'a' },
  edit: { 'inbox/b.csv': 'b' },
  ...more,
});
const key = (who) => ({ email: who, key: `-----BEGIN PRIVATE KEY-----\n${who}-SECRET\n-----END PRIVATE KEY-----\n` });
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="5"/>';

testCasesAlsoMinified({
  'yargs commandDir': {
    uses: ['yargs'],
    args: ['hi'],
    files: {
      'app.cjs': `require('yargs').commandDir('cmds').parse()`,
      'cmds/hi.js': `exports.command = 'hi'; exports.describe = 'x'; exports.handler = () => console.log('hi')`,
    },
  },
  'yargs --version': {
    uses: ['yargs'],
    args: ['--version'],
    files: { 'bin/app.js': `require('yargs').version().parse()` },
  },
  'require-dir shares a module': {
    uses: ['require-dir'],
    files: {
      'app.cjs': `const seen = require('./seen.js'); require('require-dir')('./tasks'); console.log(seen)`,
      'seen.js': 'module.exports = []',
      'tasks/one.js': `require('../seen.js').push('one')`,
    },
  },
  'commander subcommand in a folder': {
    uses: ['commander'],
    args: ['stir'],
    files: {
      'app.js': `require('commander').program.name('pot').executableDir('parts').command('stir', 'stir it').parse()`,
      'parts/pot-stir.js': `console.log('stirred')`,
    },
  },
  'commander subcommand, published': {
    uses: ['commander'],
    args: ['sync'],
    files: {
      'bin/cli.js': `require('commander').program.name('cli').command('sync', 'copy').parse()`,
      'bin/cli-sync.js': `console.log('synced')`,
      'package.json': { bin: 'bin/cli.js', files: ['bin'] },
    },
  },
  'oclif by import()': {
    uses: ['@oclif/core'],
    args: ['wave'],
    files: {
      'bin/run.js': `import('@oclif/core').then((kit) => kit.execute({ dir: __dirname }))`,
      'cmds/wave.js': `module.exports = class extends require('@oclif/core').Command { async run() { this.log('waving') } }`,
      'package.json': { bin: 'bin/run.js', oclif: { bin: 'demo', commands: './cmds' } },
    },
  },
  'a walk up to package.json': {
    files: {
      'bin/app.js': `console.log(require('./about').version)`,
      'bin/about.js': `${CJS}let at = require.main.path; while (at !== '/' && !fs.existsSync(path.join(at, 'package.json'))) at = path.dirname(at);
      module.exports = JSON.parse(fs.readFileSync(path.join(at, 'package.json')))`,
    },
  },
  "a scaffolder writes another's package.json": {
    files: {
      'app.ts': `${ESM}import self from './package.json' with { type: 'json' }; import { load } from './words';
      const target = path.join(process.cwd(), process.argv[2] ?? load(fileURLToPath(new URL('./words', import.meta.url))).fallback);
      fs.mkdirSync(target); fs.writeFileSync(path.join(target, 'package.json'), '{}'); console.log(self.version)`,
      'words.ts': `${ESM}export const load = (folder: string) => JSON.parse(fs.readFileSync(folder + '/en.json', 'utf8'))`,
      'words/en.json': { fallback: 'sample' },
      'package.json': { type: 'module' },
    },
  },
  'root in a global': {
    files: {
      'src/app.cjs': `global.root = require('path').resolve(__dirname, '..'); require('./lib/show.cjs')`,
      'src/lib/show.cjs': `${CJS}console.log(fs.readFileSync(root + '/data/motd.txt', 'utf8'))`,
      'data/motd.txt': 'hello',
    },
  },
  'require.resolve of a variable': {
    files: {
      'app.cjs': `${CJS}const name = './q.sql'; console.log(fs.readFileSync(require.resolve(name), 'utf8'))`,
      'q.sql': 'select 1',
    },
  },
  'an addon reads an embedded file': {
    uses: ['sharp'],
    files: {
      'app.mjs': `${ESM}import sharp from 'sharp'; console.log((await sharp(path.join(here, 'logo.svg')).metadata()).width)`,
      'logo.svg': SVG,
    },
  },
  'a child reads an embedded file': {
    files: {
      'app.cjs': `${CJS}const { execSync, execFileSync } = require('child_process');
      console.log(execFileSync('sh', [path.join(__dirname, 'say.sh')]) + execSync(\`cat "\${__dirname}/note.txt"\`))`,
      'say.sh': 'echo said',
      'note.txt': 'note',
    },
  },
  "a published tool beside a stranger's file": {
    files: {
      'app.cjs': `${CJS}console.log(fs.readFileSync(path.join(__dirname, 'README.md'), 'utf8'))`,
      'README.md': 'ours',
      'package.json': { bin: 'app.cjs' },
    },
    stranger: { 'README.md': 'theirs', 'package.json': { version: '9.9.9' } },
  },

  'state: written by a helper': counter('cursor.json', {
    'job.js': `${CJS}const file = path.join(__dirname, 'cursor.json'); ${count('file')} require('./io').put(file, JSON.stringify(state))`,
    'io.js': `${CJS}exports.put = (file, text) => { fs.writeFileSync(file + '.tmp', text); fs.renameSync(file + '.tmp', file) }`,
  }),
  'state: write-file-atomic': counter(
    'cursor.json',
    {
      'job.js': `${CJS}const file = path.join(__dirname, 'cursor.json'); ${count('file')} require('write-file-atomic').sync(file, JSON.stringify(state))`,
    },
    { uses: ['write-file-atomic'] },
  ),
  'state: path in a settings module': counter('seen.json', {
    'job.js': `${CJS}const { file } = require('./settings'); ${count('file')} fs.writeFileSync(file, JSON.stringify(state))`,
    'settings.js': `${CJS}module.exports = { file: process.env.SEEN || path.join(__dirname, 'seen.json') }`,
  }),
  'state: path from a function': counter('data/cursor.json', {
    'src/job.mts': `${ESM}import { inData } from './paths.mts'; ${count("inData('cursor.json')")} await fs.promises.writeFile(inData('cursor.json'), JSON.stringify(state))`,
    'src/paths.mts': `${ESM}export function inData(name: string) { return path.join(here, '..', 'data', name) }`,
  }),
  'state: a class over a folder': counter('data/cursor.json', {
    'job.mjs': `${ESM}import { Store } from './store.mjs'; const store = new Store(path.join(here, 'data')); const state = store.get('cursor'); console.log(++state.n); store.set('cursor', state)`,
    'store.mjs': `import { readFileSync, writeFileSync } from 'node:fs'; export class Store { constructor(dir) { this.at = (key) => dir + '/' + key + '.json' }
      get(key) { return JSON.parse(readFileSync(this.at(key))) } set(key, value) { writeFileSync(this.at(key), JSON.stringify(value)) } }`,
  }),
  'state: conf': counter(
    'data/config.json',
    {
      'job.mjs': `${ESM}import Conf from 'conf'; const conf = new Conf({ cwd: path.join(here, 'data') }); conf.set('n', conf.get('n') + 1); console.log(conf.get('n'))`,
    },
    { uses: ['conf'] },
  ),
  'state: one file named from two depths': counter('last.json', {
    'job.js': `${CJS}${count("path.join(__dirname, 'last.json')")} require('./lib/save')(state)`,
    'lib/save.js': `${CJS}module.exports = (state) => fs.writeFileSync(path.join(__dirname, '..', 'last.json'), JSON.stringify(state))`,
  }),
  'state: a committed seed on a new server': {
    server: {},
    files: {
      'job.js': `${CJS}const put = require('util').promisify(fs.appendFile), file = path.join(__dirname, 'data/seen.txt');
      console.log(fs.readFileSync(file, 'utf8'), fs.readdirSync(path.dirname(file))); put(file, 'x')`,
      'data/seen.txt': 'seed',
      'data/rates.csv': '1',
    },
  },
  'state: a native database': {
    uses: ['libsql'],
    server: { 'data/keep.txt': '' },
    files: {
      'job.js': `${CJS}const db = new (require('libsql'))(path.join(__dirname, 'data', 'runs.sqlite')); db.exec('create table if not exists r (x); insert into r values (1)');
      console.log(db.prepare('select count(*) n from r').get().n)`,
      'data/keep.txt': '',
    },
  },
  'state: a log under app-root-path': {
    uses: ['app-root-path'],
    server: {},
    files: {
      'job.js': `${CJS}const log = require('app-root-path') + '/job.log'; fs.appendFileSync(log, 'ran '); console.log(fs.readFileSync(log, 'utf8'))`,
    },
  },
  'output: reports by a helper': {
    server: { 'reports/r0.csv': '' },
    files: {
      'job.js': `${CJS}console.log(require('./report').exportTo(path.join(__dirname, 'reports')))`,
      'reports/dev.csv': '',
      '.gitignore': 'reports/',
      'report.js': `${CJS}exports.exportTo = (dir) => { const n = fs.readdirSync(dir).length; fs.writeFileSync(path.join(dir, 'r' + n + '.csv'), ''); return n }`,
    },
  },
  'output: dumps by a shell': {
    server: { 'dumps/db-0.gz': '' },
    files: {
      'job.js': `${CJS}const dir = path.join(__dirname, 'dumps'), n = fs.readdirSync(dir).length;
      require('child_process').execSync(\`echo rows | gzip > \${dir}/db-\${n}.gz\`); console.log(n)`,
      'dumps/dev.gz': '',
      '.gitignore': 'dumps/',
    },
  },
  'inbox: listed and emptied': inbox({
    'job.js': `${CJS}const dir = path.join(__dirname, 'inbox');
      for (const file of fs.readdirSync(dir).map((name) => path.join(dir, name))) { console.log(fs.readFileSync(file, 'utf8')); fs.unlinkSync(file) }`,
  }),
  'config: read': config('config.json', {
    'job.js': `${CJS}console.log(JSON.parse(fs.readFileSync(path.join(__dirname, 'config.json'))).host)`,
  }),
  'config: required': config('config.json', { 'job.js': `console.log(require('./config.json').host)` }),
  'config: a committed default, edited on the server': {
    server: {},
    edit: { 'settings.yaml': 'region: us' },
    files: {
      'job.js': `${CJS}console.log(fs.readFileSync(path.join(__dirname, 'settings.yaml'), 'utf8'))`,
      'settings.yaml': 'region: eu',
    },
  },
  'config: an imported private key': {
    server: { 'account.json': key('live') },
    edit: { 'account.json': key('edited') },
    files: {
      'job.ts': `import account from './account.json'; console.log(account.email)`,
      'account.json': key('dev'),
    },
  },
  'an ignored flag file': {
    server: {},
    files: {
      'job.js': `${CJS}console.log(fs.existsSync(path.join(__dirname, 'PAUSE')))`,
      PAUSE: '',
      '.gitignore': 'PAUSE',
    },
  },
  'an ignored, generated asset': {
    files: {
      'app.js': `${CJS}console.log(fs.readFileSync(path.join(__dirname, 'generated/table.txt'), 'utf8'), require('./generated/build.json').commit)`,
      'generated/table.txt': 'table',
      'generated/build.json': { commit: 'abc' },
      '.gitignore': 'generated/',
    },
  },
});

test.run();

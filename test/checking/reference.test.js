// `polyglot check --compare` takes its reference from the real npm and git, and its verdict is true.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { compare, job, repository } from '../support/checking.js';
import { ROOT, which } from '../support/machine.js';
import { fails, folder, installed, polyglot, read, succeeds, write } from '../support/project.js';

const LOGS = `fs.appendFileSync(process.env.LOG, JSON.stringify([process.env.MODE, ...process.argv.slice(2)]) + '\\n'); console.log(process.argv.slice(2));`;
const OTHER_STEP = `node -e "fs.appendFileSync(process.env.LOG, 'null\\n')"`;

/** Gives what each run of the program logged. Any other step logs null. */
function logged(scripts, { env, files, later, ...options } = {}) {
  const LOG = join(folder({ log: '' }), 'log');
  const cwd = repository(job(scripts, LOGS, files), later);
  const result = compare(cwd, { check: ['--', '--dry-run'], env: { LOG, ...env }, ...options });
  return { ...result, runs: read(LOG).trim().split('\n').map(JSON.parse) };
}
const twice = (...words) => [words, words];

test('a script of one command is started by npm, with the user’s arguments and without its pre and post', () => {
  for (const scripts of [
    { start: 'MODE=live node job.js a', prestart: OTHER_STEP, poststart: OTHER_STEP },
    { start: 'env MODE=live node job.js a # and a comment' },
    { start: 'MODE=live node job.js a;' },
    { start: 'MODE=live npm run inner', inner: 'node job.js a', preinner: OTHER_STEP },
    { start: 'npm run --silent inner -- a', inner: 'MODE=live node job.js' },
  ]) {
    const { stderr, runs } = logged(scripts);
    assert.match(stderr, /^Checked .* run by npm: /, stderr);
    assert.equal(runs, twice('live', 'a', '--dry-run'), scripts.start);
  }
});

test('any other script is not run, and the report says why', () => {
  for (const [start, why] of [
    [`${OTHER_STEP} && MODE=live node job.js a`, 'has several steps'],
    [`MODE=live node job.js a; echo done >> "$LOG"`, 'has several steps'],
    [`OTHER=$(echo null >> "$LOG") MODE=live node job.js a`, 'has several steps'],
    ['MODE=live node job.js a >> "$LOG"', 'redirects'],
    ['MODE=live node --watch job.js a', 'watches'],
    ['MODE=live nodemon job.js a', 'watches'],
    ['cross-env MODE=live node job.js a', 'needs cross-env, which is not installed'],
    ['MODE=live npx tsx job.js a', 'needs tsx, which is not installed'],
  ]) {
    const { stderr, runs } = logged(start);
    assert.match(
      stderr,
      new RegExp(`^Checked .*\\nNote: The script "start" itself was not run, because it ${why}`),
      stderr,
    );
    assert.equal(runs, twice('live', 'a', '--dry-run'), start);
  }
});

test('both sides get the flags that the user gave the build', () => {
  const start = 'MODE=live node job.js';
  assert.equal(logged(start, { build: ['--env', 'MODE=test', '--arg', 'a'] }).runs, twice('test', 'a', '--dry-run'));
  assert.equal(logged(`${start} a`, { build: ['--arg', 'b'] }).runs, twice('live', 'b', '--dry-run'));
  assert.equal(logged(start, { env: { MODE: 'mine' } }).runs, twice('mine', '--dry-run'));
  const files = { 'first.sh': 'export MODE=prelude' };
  assert.equal(logged('node job.js', { files, build: ['--prelude', 'first.sh'] }).runs, twice('prelude', '--dry-run'));
  const code = `console.log(VERSION, Error.stackTraceLimit, fs.readFileSync('extra/a.txt', 'utf8'))`;
  const cwd = repository(job('node job.js', code), { 'extra/a.txt': 'untracked' });
  const flags = ['--node-flag=--stack-trace-limit=7', '--include', 'extra'];
  succeeds(compare(cwd, { build: [...flags, '--define', 'VERSION=1'] }));
  const { stderr } = compare(write(cwd, job('node job.js', code.replace('VERSION', '1'))), { build: flags });
  assert.match(stderr, /^Checked .* run by npm/, stderr);
});

test('an argument that the built file lacks is a difference', () => {
  const cwd = repository(job('node job.js', 'console.log(process.argv.slice(2))'));
  const afterBuild = () => write(cwd, { 'package.json': { name: 'job', scripts: { start: 'node job.js --dry-run' } } });
  fails(compare(cwd, { afterBuild }), 1, /Differs: stdout.*\n {2}-\[ '--dry-run' \]/);
});

test('a job that holds a file which a clone lacks differs, and the report names the file', () => {
  const files = job('node job.js', `console.log(fs.readdirSync('outbox'))`, { 'outbox/welcome.txt': '' });
  const cwd = repository(files, { 'outbox/my-trial.txt': '' });
  fails(compare(cwd), 1, 'Differs: stdout', 'holds outbox/my-trial.txt, which the clone lacks');
  succeeds(
    compare(cwd, {
      build: ['--exclude', 'my-trial.txt'],
      afterBuild: () => fs.rmSync(join(cwd, 'outbox/my-trial.txt')),
    }),
  );
});

test('a clone has the build output, without the state that the author’s runs have left there', () => {
  const code = `const fs = require('fs'), file = __dirname + '/seen.json';
    console.log(require('../generated/a.js'), fs.existsSync(file)); fs.writeFileSync(file, '[]')`;
  const cwd = repository(
    {
      'package.json': { name: 'job', scripts: { start: 'node build/job.js' } },
      '.gitignore': 'build\ngenerated\ndist',
    },
    { 'build/job.js': code, 'build/seen.json': '[1]', 'generated/a.js': 'module.exports = 1' },
  );
  assert.match(compare(cwd).stderr, /^Checked .* run by npm/);
});

const tool = (code, json, files) => ({
  'package.json': { name: 'tool', version: '1.0.0', bin: 'cli.js', files: ['cli.js', 'data'], ...json },
  'cli.js': `const fs = require('fs'); ${code}`,
  ...files,
});

test('a command is compared with what npm packs, and none of its scripts runs', () => {
  const LOG = join(folder({ log: '' }), 'log');
  const scripts = { prepare: OTHER_STEP, prepack: OTHER_STEP };
  const files = tool(
    `console.log(fs.readFileSync(__dirname + '/data/a.txt', 'utf8'))`,
    { scripts },
    { 'data/a.txt': 'a' },
  );
  const cwd = repository(files);
  succeeds(compare(cwd, { env: { LOG } }));
  fails(
    compare(write(cwd, { 'data/.npmignore': 'a.txt' }), { env: { LOG } }),
    1,
    'ENOENT',
    'data/a.txt, which the package lacks',
  );
  assert.is(read(LOG), '');
});

test('an install has an optional peer that is also an optional dependency', () => {
  const json = { optionalDependencies: { extra: '1' }, peerDependenciesMeta: { extra: { optional: true } } };
  succeeds(compare(repository(tool(`console.log(require('extra'))`, json), installed('extra', { 'index.js': '' }))));
});

test('without npm or git, the report says whose rules chose the files', () => {
  const links = ['sh', 'env'].map((name) => [name, { link: which(name) }]);
  const env = { PATH: folder({ ...Object.fromEntries(links), node: { link: process.execPath } }) };
  const { stderr } = compare(repository(job('node job.js', '')), { env });
  assert.match(
    stderr,
    /^Checked .*\nNote: git cannot be run here.*\nNote: .* needs npm, which is not installed/,
    stderr,
  );
  assert.match(compare(repository(tool('')), { env }).stderr, /^Checked .*\nNote: npm is not installed/);
});

test('a --no-bundle reference has every file of the copy', () => {
  const files = {
    'package.json': {
      name: 'mk',
      bin: { mk: 'dist/mk.js' },
      files: ['dist'],
      polyglot: { entry: 'src/cli.ts', output: 'dist/mk.js' },
    },
    'src/cli.ts': `require('fs').cpSync(require('path').join(__dirname, '../template'), 'made', { recursive: true })`,
    'template/.npmrc': 'engine-strict=true',
    'template/.env': 'PORT=3000',
    '.gitignore': 'dist',
  };
  const cwd = repository(files);
  assert.match(compare(cwd).stderr, /^Checked .* --no-bundle/);
  fails(
    compare(cwd, { afterBuild: () => write(cwd, { 'template/new.txt': '' }) }),
    1,
    /new.txt.*\n {2}only the unbundled/,
  );
});

test('tsx runs a script through npm', () => {
  const cwd = repository({
    'package.json': { name: 'job', scripts: { start: 'tsx job.ts' } },
    'job.ts': 'console.log(1 as number)',
  });
  write(cwd, {
    'node_modules/tsx': { link: join(ROOT, 'node_modules/tsx') },
    'node_modules/.bin/tsx': { link: '../tsx/dist/cli.mjs' },
  });
  assert.match(compare(cwd).stderr, /^Checked .* run by npm/);
});

test('polyglot’s own records are not the program’s output', () => {
  const cwd = repository(job('node job.js', `console.log('hi', process.pid)`));
  for (const flag of ['--lock', '--timeout=1m', '--ping=PING', '--log=job.log', '--retries=1'])
    assert.match(compare(cwd, { build: [flag] }).stderr, /^Checked .*and files\.\n$/, flag);
});

test('a miss is never followed by "Checked", and two runs that fail alike prove nothing', () => {
  const code = `try { fs.readFileSync(process.argv[2]) } catch (error) { if (process.argv[3]) throw error }`;
  const cwd = repository(job('node job.js', code), { 'site.yml': 'api_key: hT4mK9xW2bN8vR5cLq' });
  const [swallowed, thrown] = [[], ['throw']].map((more) => compare(cwd, { check: ['--', 'site.yml', ...more] }));
  fails(swallowed, 1, 'Missing:');
  fails(thrown, 1, 'Missing:', 'prove nothing');
  assert.not.match(swallowed.stderr + thrown.stderr, 'Checked');
});

test('a file that the program tests for and then writes is not missing', () => {
  const code = `const folder = process.argv[2]; fs.existsSync(folder) || fs.mkdirSync(folder);
    for (const name of ['1.eml', 'lock']) fs.existsSync(folder + '/' + name) || fs.writeFileSync(folder + '/' + name, '');
    fs.rmSync(folder + '/lock'); fs.existsSync(folder + '/2.eml') || cp.execSync('touch 2.eml', { cwd: folder })`;
  const cwd = repository(job('node job.js', code, { '.gitignore': 'saved\ndist' }), {
    'saved/1.eml': '',
    'saved/2.eml': '',
    'saved/lock': '',
  });
  succeeds(polyglot(['build', 'job.js', '-o', 'dist/job'], { cwd }));
  succeeds(polyglot(['check', 'dist/job', '--', 'saved'], { cwd }));
});

test('a diff that takes too long counts as a difference', () => {
  const code = `console.log(Array.from({ length: 300000 }, () => Math.random().toString(36)).join(' '))`;
  fails(compare(repository(job('node job.js', code))), 1, 'Differs: stdout');
});

test('a script that has changed since the build is never passed', () => {
  const cwd = repository(job('echo && node job.js', 'console.log(process.argv.slice(2))', { 'other.js': '' }));
  succeeds(polyglot(['build'], { cwd }));
  const after = (start) =>
    polyglot(['check', 'dist/job', '--compare'], {
      cwd: write(cwd, { 'package.json': { name: 'job', scripts: { start } } }),
    });
  fails(after('echo && node job.js --dry-run'), 1, 'Differs: stdout');
  for (const start of ['node other.js', 'echo']) fails(after(start), 1, 'no longer starts job.js', 'Build again');
});

test('a missed file that git lacks is a note, unless the run has failed', () => {
  const code = `try { fs.readFileSync(process.argv[2]) } catch (error) { if (process.argv[3]) throw error }`;
  const cwd = repository(job('node job.js', code), { 'new.txt': '' });
  assert.match(compare(cwd, { check: ['--', 'new.txt'] }).stderr, /^Checked .*\nNote: The program did without new.txt/);
  fails(compare(cwd, { check: ['--', 'new.txt', 'throw'] }), 1, /new.txt +git does not track it/);
});

test('what npm, its shell and the sandbox leave or say is not the program’s', () => {
  const code = `console.log(fs.readdirSync(require('os').homedir()), path.basename(process.cwd()))`;
  assert.match(compare(repository(job('node job.js', code))).stderr, /^Checked/);
  assert.match(compare(repository(job('node job.js', `process.kill(process.pid)`))).stderr, /^Not proven/);
  const { stderr } = compare(repository(job('node job.js', 'setInterval(() => {}, 100)')), { build: ['--timeout=1s'] });
  assert.match(stderr, /^Not proven.* status 124/, stderr);
});

test.run();

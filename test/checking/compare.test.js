// `polyglot check --compare` runs the unbundled program too, and shows where the two differ.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { ROOT } from '../support/machine.js';
import { CLI, fails, folder, installed, polyglot, read, run, start, succeeds, write } from '../support/project.js';

function compared(files, { build = [], check = [], input, prepare } = {}) {
  const cwd = folder(files);
  prepare?.(cwd);
  const { output } = JSON.parse(succeeds(polyglot(['build', '--json', ...build], { cwd })));
  const runs = join(folder(), 'runs');
  const result = polyglot(['check', output, '--compare', ...check], { cwd, input, env: { RUNS: runs } });
  return { ...result, cwd, runs: fs.existsSync(runs) ? read(runs).length : 0 };
}
const COUNT = `${CJS}fs.appendFileSync(process.env.RUNS, 'x');`;
const job = (code, files) => ({
  'package.json': { name: 'job', scripts: { start: 'MODE=live node src/job.js first' } },
  'src/job.js': COUNT + code,
  ...files,
});
const command = (code, files) => ({
  'package.json': { name: 'tool', bin: 'bin/cli.js', files: ['bin', 'data'], devDependencies: { formatter: '1' } },
  'bin/cli.js': COUNT + code,
  ...files,
});

test('a job that is alike runs twice, with the same arguments, input and secrets, and with its paths, ids and times masked', () => {
  const code = `console.log(process.argv.slice(2), process.env.MODE, fs.readFileSync(0, 'utf8'), fs.readFileSync('.env', 'utf8'));
    console.error(__filename, process.cwd(), process.pid, new Date(), Date.now(), new Error('shown'));
    fs.mkdirSync('data'); fs.writeFileSync('data/last.json', JSON.stringify(new Date())); fs.appendFileSync('count.txt', '1'); fs.rmSync('once.txt');
    throw new Error('the end')`;
  const files = job(code, {
    '.env': 'TOKEN=dev',
    'count.txt': '0',
    'once.txt': '',
    'data/last.json': 'the author’s',
    '.gitignore': 'data\n.env',
  });
  const { status, stderr, runs, cwd } = compared(files, { check: ['--', 'second'], input: 'typed' });
  assert.match(
    stderr,
    /Error: the end.*\nNot proven: .* status 1, and so did the script "start" in a clone, run by npm/s,
    stderr,
  );
  assert.equal([status, runs, read(cwd, 'count.txt'), read(cwd, 'data/last.json')], [0, 2, '0', 'the author’s']);
});

test('it does not wait for the end of an input that the program never reads', async () => {
  const cwd = folder({ 'app.js': 'console.log(1)' });
  succeeds(polyglot(['build', 'app.js'], { cwd }));
  succeeds(await start([process.execPath, CLI, 'check', 'app', '--compare'], { cwd }).done);
});

test('--stop-after ends a program that schedules itself', () => {
  const result = compared(job('setInterval(() => {}, 1000)'), { check: ['--stop-after', '500ms'] });
  assert.match(succeeds(result) + result.stderr, 'the same status (0)');
});

test('it finds a project whose package.json the compiler has copied', () => {
  const json = { name: 'tool', bin: 'build/src/cli.js' };
  succeeds(compared({ 'package.json': json, 'build/package.json': json, 'build/src/cli.js': 'console.log(1)' }));
});

const BACKWARDS = `const named = (text) => [...text].reverse().join('');`;

test('a difference in the status, a stream or a file is shown with the miss that explains it', () => {
  const code = `${BACKWARDS} let word = 'none'; try { word = fs.readFileSync(__dirname + named('txt.a/artxe/'), 'utf8') } catch {}
    console.log('same\\nword', word); fs.writeFileSync('out.txt', word); if (word === 'none') { fs.writeFileSync('extra.txt', ''); process.exitCode = 3 }`;
  const result = compared({ 'app.js': COUNT + code, 'extra/a.txt': 'otter' }, { build: ['app.js'] });
  fails(
    result,
    1,
    /Differs: the exit status.*\n {2}-0\n {2}\+3/,
    /Differs: stdout.*\n {3}same\n {2}-word otter\n {2}\+word none/,
    /Differs: \S*out\.txt.*\n {2}-otter\n {2}\+none/,
    /extra\.txt.*\n {2}only the built/,
    'add --include extra/a.txt',
    'differs from app.js, run by node',
  );
  assert.is(result.runs, 3);
});

test('what differs between two unbundled runs is marked as such, and hides no other difference', () => {
  const random = `const id = require('crypto').randomUUID(); fs.writeFileSync(id + '.txt', '');`;
  const varying = compared(job(`${random} console.log('id', id)`));
  assert.equal([varying.status, varying.runs], [0, 3]);
  assert.match(varying.stderr, /^Varies: stdout/);
  fails(
    compared(job(`${random} console.log('id', id, typeof __polyglot, process.argv[1].endsWith('job.js'))`)),
    1,
    /^Differs: stdout/,
  );
});

test('a line of free text that varies may vary anywhere', () => {
  const tips = ['tip: see the manual first', 'tip: keep your keys out of git', 'tip: keep calm and carry on always'];
  const result = compared(job(`console.log(${JSON.stringify(tips)}[fs.statSync(process.env.RUNS).size - 1])`));
  assert.is(result.status, 0, result.stderr);
});

test('a status that varies excuses only one that the unbundled program has had', () => {
  // The built file runs first.
  const exitsWith = (statuses) => compared(job(`process.exit([${statuses}][fs.statSync(process.env.RUNS).size - 1])`));
  assert.match(exitsWith([3, 0, 3]).stderr, /Varies: the exit status/);
  fails(exitsWith([3, 0, 4]), 1, /Differs: the exit status/);
});

test('a command is compared with its published package, in a copy of its user’s folder', () => {
  const code = `let formatter; try { formatter = require(process.env.NO_SUCH ?? 'formatter') } catch {}
    console.log(formatter, fs.existsSync(path.join(__dirname, '../tsconfig.json')), fs.readFileSync(path.join(__dirname, '../data/a.txt'), 'utf8'));
    console.log(path.basename(process.argv[1]), process.cwd()); fs.appendFileSync('notes.md', 'more'); fs.writeFileSync(path.join(require('os').homedir(), '.toolrc'), 'x')`;
  const files = command(code, {
    'data/a.txt': 'a',
    'tsconfig.json': {},
    'sample/notes.md': '',
    ...installed('formatter', { 'index.js': 'module.exports = 1' }),
  });
  const result = compared(files, { build: ['--external', 'formatter'], check: ['--in', 'sample'] });
  assert.match(result.stderr, /Checked .* against the published package, run by node: the same status \(0\)/);
  assert.is(read(result.cwd, 'sample/notes.md'), '');
});

test('state under --data-dir is compared with the project’s, from one run to the next', () => {
  const code = `const file = path.join(__dirname, '../state.txt'); fs.appendFileSync(file, 'x'); console.log(fs.readFileSync(file, 'utf8'))`;
  const result = compared(job(code), { build: ['src/job.js', '--data-dir', '~/.job'], check: ['--twice'] });
  assert.equal([result.status, result.runs], [0, 4], result.stderr);
});

test('TypeScript runs under the project’s runner, or else as a --no-bundle build', () => {
  const files = {
    'package.json': { name: 'job', scripts: { start: 'tsx src/job.ts' } },
    'src/job.ts': `import fs from 'node:fs'; import { word } from './word'; fs.writeFileSync('out.txt', word as string); console.log(word, fs.readFileSync('a.txt', 'utf8'))`,
    'src/word.ts': `export const word = 'otter'`,
    'a.txt': 'a',
  };
  assert.match(compared(files).stderr, /^Checked .* as a --no-bundle build.*the same status \(0\)/);
  const prepare = (cwd) => write(cwd, { 'node_modules/tsx': { link: join(ROOT, 'node_modules/tsx') } });
  assert.match(
    compared(files, { prepare }).stderr,
    /^Checked .* run by tsx: the same status \(0\).*\n.*needs tsx, which is not installed/,
  );
});

test('a tracked file that the author’s runs have changed is as git holds it for both', () => {
  const code = `fs.appendFileSync('sent.txt', 'x'); console.log(fs.readFileSync('sent.txt', 'utf8'))`;
  const commit =
    'git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a && echo author >> sent.txt';
  const result = compared(job(code, { 'sent.txt': '' }), {
    prepare: (cwd) => succeeds(run(['sh', '-c', commit], { cwd })),
  });
  assert.is(result.status, 0, result.stderr);
});

test.run();

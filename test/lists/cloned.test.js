// A job holds what git tracks, and says what it lacks.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { COMMIT, GIT, job, repository, shell } from '../support/checking.js';
import { bareBuild } from '../support/lists.js';
import { folder, installed, polyglot, succeeds, write } from '../support/project.js';

const READS = `try { console.log(fs.readFileSync(process.argv[2], 'utf8')) } catch (error) { console.log(error.code) }`;
const withDependencies = (start, code, dependencies, files) => ({
  ...job(start, code, files),
  'package.json': { name: 'job', scripts: { start }, dependencies },
});

test('a word of the start script brings a file, in a folder of tests too, and a package', () => {
  for (const path of ['specs/api.yaml', 'test/api.yaml']) {
    const { stdout, stderr } = bareBuild(repository(job(`node job.js ${path}`, READS, { [path]: 'shop' }))).run();
    assert.equal([stdout, stderr], ['shop\n', '']);
  }
  const files = withDependencies('DRIVER=pg node job.js', `console.log(require('orm')(process.env.DRIVER))`, {
    orm: '1',
    pg: '1',
  });
  const packages = {
    ...installed('orm', { 'index.js': 'module.exports = (name) => require(name)' }),
    ...installed('pg', { 'index.js': 'module.exports = 1' }),
  };
  succeeds(bareBuild(repository(files, packages)).run(), '1\n');
});

const RUNNER = installed('runner', {
  'index.js': `module.exports = (name) => require(name.includes('/') ? require('path').resolve(name) : name)`,
});
const TASKS = { 'db.js': 'module.exports = []', 'tasks/daily.js': `require('../db.js').push('daily')` };
const RUNS_TASK = `const db = require('./db.js'); require('runner')(process.argv[2]); console.log(db.join())`;

test('a tracked script that a package loads by its path shares the project’s modules', () => {
  succeeds(
    bareBuild(
      repository(withDependencies('node job.js tasks/daily.js', RUNS_TASK, { runner: '1' }, TASKS), RUNNER),
    ).run(),
    'daily\n',
  );
});

test('a run that asks for what the build saw no need for prints one line, whose flag brings it', () => {
  const files = { ...TASKS, 'test/a.txt': 'a', 'package-lock.json': '{}', 'big.txt': 'x'.repeat(1_000_001) };
  const code = `for (const nth of [1, 2]) if (process.argv[3]) { ${RUNS_TASK} } else ${READS}`;
  const cwd = repository(withDependencies('node job.js', code, { runner: '1', plugin: '1' }, files), {
    ...RUNNER,
    ...installed('plugin', { 'index.js': '' }),
  });
  const built = bareBuild(cwd);
  assert.equal([built.run(['test/absent.txt']).stderr, built.run(['test']).stderr], ['', '']);
  for (const args of [
    ['test/a.txt'],
    ['package-lock.json'],
    ['big.txt'],
    ['plugin', 'load'],
    ['tasks/daily.js', 'load'],
  ]) {
    const flags = built.run(args).stderr.match(/(?<=^tool: .*)--include \S+$/gm);
    assert.is(flags?.length, 1, `${args}`);
    const { status, stdout, stderr } = bareBuild(cwd, flags[0].split(' ')).run(args);
    assert.equal([status, stderr, stdout.includes('ENOENT')], [0, '', false], `${args}`);
  }
});

test('a job finds a dependency’s file from its working folder', () => {
  const code = `console.log(fs.readFileSync('node_modules/theme/a.css', 'utf8'), fs.readdirSync(path.join(process.cwd(), 'node_modules/theme/fonts')))`;
  const cwd = repository(
    withDependencies('node job.js', code, { theme: '1' }),
    installed('theme', { 'a.css': 'body', 'fonts/b': '' }),
  );
  succeeds(bareBuild(cwd).run(), "body [ 'b' ]\n");
});

test('a package is whatever Node resolves', () => {
  const reads = `require('fs').readFileSync(__dirname + '/word.txt', 'utf8')`;
  const [pool, tiny] = ['node_modules/.store/pool-npm-1', 'node_modules/.store/tiny-npm-1'];
  const packages = {
    ...installed('@orm/client', { 'index.js': `module.exports = require('.orm/client/default')` }),
    ...installed(
      'orm-0a1b',
      {
        'default.js': `module.exports = require('#entry')`,
        'index.js': `module.exports = ${reads}`,
        'word.txt': 'orm',
      },
      { imports: { '#entry': './index.js' } },
      'node_modules/.orm/client',
    ),
    ...installed(
      'pool',
      { 'index.js': `module.exports = ${reads} + require('tiny')`, 'word.txt': 'pool' },
      { dependencies: { tiny: '1' } },
      `${pool}/package`,
    ),
    ...installed('tiny', { 'index.js': `module.exports = '-tiny'` }, {}, `${tiny}/package`),
    [`${pool}/node_modules/tiny`]: { link: '../../tiny-npm-1/package' },
    'node_modules/pool': { link: '.store/pool-npm-1/package' },
    'node_modules/single.js': `module.exports = 'single'`,
  };
  const code = `console.log(require('@orm/client'), require('pool'), require('single'))`;
  for (const flags of [[], ['--no-bundle']])
    succeeds(
      bareBuild(
        repository(withDependencies('node job.js', code, { '@orm/client': '1', pool: '1' }), packages),
        flags,
      ).run(),
      'orm pool-tiny single\n',
    );
});

test('git’s ignore rules hold in a worktree, and from the global file', () => {
  const files = job('node job.js', `console.log(fs.existsSync(__dirname + '/local.json'))`);
  const [main, tree] = [repository(files, { '.git/info/exclude': 'local.json' }), join(folder(), 'tree')];
  shell(main, `git worktree add -q '${tree}'`);
  succeeds(bareBuild(write(tree, { 'local.json': {} })).run(), 'false\n');
  const cwd = repository(files, { 'local.json': {} });
  shell(cwd, `git config core.excludesFile '${folder({ ignore: 'local.json' })}/ignore'`);
  succeeds(bareBuild(cwd).run(), 'false\n');
});

test('the author’s state stays out behind skip-worktree, in a submodule and after git add -N', () => {
  const code = `const file = __dirname + '/data/sent.json'; console.log(fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '[]'); fs.writeFileSync(file, '[1]')`;
  const setUps = [
    `printf [] > data/sent.json && ${COMMIT} && git update-index --skip-worktree data/sent.json`,
    `rm -r data && ${GIT} submodule -q add '${repository({ 'sent.json': '[]' })}' data && ${COMMIT}`,
    'touch data/sent.json && git add -N data/sent.json',
  ];
  for (const setUp of setUps) {
    const cwd = repository(job('node job.js', code), { 'data/.keep': '' });
    shell(cwd, setUp);
    succeeds(bareBuild(write(cwd, { 'data/sent.json': '["mine"]' })).run(), '[]\n');
  }
});

test('a file that a filter encrypts stays out, and goes on the list if the code reads it', () => {
  const cwd = write(
    folder(),
    job('node job.js', `require('./vault/used.json')`, {
      '.gitattributes': 'vault/** filter=hide',
      'vault/a.js': '// SECRET',
      'vault/used.json': '["SECRET"]',
    }),
  );
  shell(
    cwd,
    `git init -q && git config filter.hide.clean 'tr A-Z N-ZA-M' && git config filter.hide.smudge 'tr A-Z N-ZA-M' && ${COMMIT}`,
  );
  const built = bareBuild(cwd);
  assert.equal([built.holds('SECRET'), built.supplied], [false, ['vault/used.json']]);
});

test('a link is judged by the file that it leads to', () => {
  const links = {
    'docker/app.conf': { link: '../.env' },
    'people.csv': { link: `${folder({ a: 'SECRET' })}/a` },
    current: { link: 'themes/v2' },
  };
  const built = bareBuild(
    repository(job('node job.js', READS, { ...links, 'themes/v2/a.txt': 'text', '.env': 'A=SECRET' })),
  );
  assert.equal([built.holds('SECRET'), succeeds(built.run(['current/a.txt']))], [false, 'text\n']);
});

test('a tracked file that is absent or only an LFS pointer gets a warning, as does an untracked one that the code reads', () => {
  const pointer = 'version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n';
  const cwd = repository(
    job('node job.js', `fs.readFileSync('new.txt')`, { 'themes/a.txt': '', 'model.bin': pointer }),
    { 'new.txt': '' },
  );
  fs.rmSync(join(cwd, 'themes'), { recursive: true });
  const { warned } = bareBuild(cwd);
  for (const part of [
    'git tracks themes/a.txt',
    'model.bin is only a Git LFS pointer',
    'new.txt was embedded, but git does not track it',
  ])
    assert.match(warned, part);
  assert.is(
    bareBuild(
      cwd,
      warned
        .match(/--exclude \S+(?=\.$)/gm)
        .join(' ')
        .split(' '),
    ).warned,
    '',
  );
});

test('without a repository, logs and databases are not on the list', () => {
  assert.not.ok(
    bareBuild(folder(job('node job.js', '', { 'app.log': 'SECRET', 'users.sqlite': 'SECRET' }))).holds('SECRET'),
  );
});

test('a committed password goes in, and the summary names its file', () => {
  const built = bareBuild(repository(job('node job.js', '', { 'compose.yml': 'password: hunter22' })));
  assert.equal([built.embedded.includes('compose.yml'), built.warned], [true, '']);
  assert.match(built.noted, '--exclude ./compose.yml');
});

test('--verbose, --json and inspect say why each file and package is in', () => {
  const cwd = repository(
    withDependencies(
      'node job.js',
      `require('a'); fs.readFileSync(__dirname + '/named.txt')`,
      { a: '1' },
      { 'named.txt': '', 'other.txt': '' },
    ),
    installed('a', { 'index.js': 'console.log(1)' }),
  );
  const { file, files, packages } = bareBuild(cwd);
  assert.ok([...files, ...packages].every(({ why }) => why));
  for (const text of [polyglot(['build', '--verbose'], { cwd }).stderr, succeeds(polyglot(['inspect', file]))])
    for (const row of [/named.txt .* job.js names it/, /other.txt .* git tracks it/, / a .* job.js imports it/])
      assert.match(text, row);
});

test('a link to a path that only the server has is no absent file, and a private job keeps its start script', () => {
  const json = { private: true, directories: { bin: 'bin' }, scripts: { start: 'node job.js' } };
  const built = bareBuild(
    repository({ 'package.json': json, 'job.js': '', 'bin/seed.js': '', uploads: { link: '/srv/none' } }),
  );
  assert.equal([built.kind, built.warned], ['job', '']);
});

test('a workspace’s package loses no file in silence', () => {
  const lib = `const read = (name) => require('fs').readFileSync(require('path').join(__dirname, name), 'utf8');
    module.exports = (name) => (name === 'key' ? read('creds.json') : read(name) + read('geo.dat'))`;
  const top = repository(
    {
      'package.json': { workspaces: ['app', 'lib'] },
      'app/package.json': { name: 'app', scripts: { start: 'node job.js' }, dependencies: { lib: '*' } },
      'app/job.js': `console.log(require('lib')(process.argv[2] ?? 'templates/a.txt'))`,
      'lib/package.json': { name: 'lib', files: ['index.js'] },
      'lib/index.js': lib,
      'lib/templates/a.txt': 'A',
      'lib/more/b.txt': 'B',
      '.gitignore': 'node_modules\n*.dat\ncreds.json',
    },
    {
      'lib/geo.dat': 'G',
      'lib/other.dat': 'OTHER',
      'lib/creds.json': { password: 'hunter22' },
      'node_modules/lib': { link: '../lib' },
    },
  );
  const built = bareBuild(join(top, 'app'));
  assert.equal([succeeds(built.run()), built.holds('OTHER'), built.supplied], ['AG\n', false, ['../lib/creds.json']]);
  assert.match(built.warned, '../lib/geo.dat is ignored by git, and was embedded');
  assert.match(built.run(['more/b.txt']).stderr, '--include ../lib/more/b.txt');
});

test.run();

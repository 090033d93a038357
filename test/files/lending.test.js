// A job's files are lent beside it to the programs that it gives them to, and to no others.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, folder, read, run, succeeds, until } from '../support/project.js';
import { NODE_SCRIPT, sameInTheWorld } from '../support/world.js';

/** `own` hides the paths from the build, so each is spelt out. */
const job = (entry, code, files) => ({
  [entry]: NODE_SCRIPT + code.replace(/own\(/g, 'path.join(__dirname, '),
  'package.json': { name: 'job', version: '1.0.0' },
  ...files,
});
const namesIn = (place) => fs.readdirSync(place, { recursive: true }).sort();
const SAMPLE = job(
  'src/job.js',
  `if (action === 'about') console.log(text(own('../package.json')), text(own('../config.json')), fs.readdirSync(own('../templates')));
  if (action === 'run') cp.execFileSync(args[0], args.slice(1), { stdio: 'inherit' });
  if (action === 'sh') { cp.execFileSync('cat', [own('../config.json')]); cp.execSync(args[0], { stdio: 'inherit', cwd: args[1] }); }`,
  { 'config.json': 'job', 'templates/mail.txt': 'mail' },
);

test('words stay words, for a job in ~/bin that cron starts in ~', () =>
  sameInTheWorld('Bump package.json to 2.0', ({ deploy, write, sh }) => {
    deploy(SAMPLE, 'bin/job');
    write({ 'site/package.json': {}, ssh: '#!/bin/sh\necho "ssh $*"' });
    sh(
      'git init -q site',
      `bin/job sh 'cd site && git add package.json; git commit -q -m "Bump package.json to 2.0"; git log --format=%s; cat package.json'`,
      'bin/job run find site -name package.json',
      'bin/job run ./ssh web1 cat ~/package.json',
      `bin/job sh 'cat <<END\nplease review package.json\nEND'`,
    );
  }));

test('nothing appears in a repository or an archive that the job is told to work on', () =>
  sameInTheWorld('index.html', ({ deploy, write, sh }) => {
    for (const place of ['site/bin/job', 'bin/job']) deploy(SAMPLE, place);
    write({ 'site/.gitignore': 'bin', 'site/index.html': 'hi' });
    sh(
      'git init -q site',
      'site/bin/job sh "git -C $HOME/site add -A"',
      'site/bin/job sh "git add -A" ~/site',
      'git -C site ls-files',
      'bin/job run tar -cf ../home.tar --exclude .cache --exclude site -C ~ . && tar -tf ../home.tar | sort',
    );
  }));

const SCENES = {
  'a child that starts in an embedded folder': [
    'made',
    job('job.js', `for (const name of ['ls', 'make']) cp.spawnSync(name, { cwd: own('infra'), stdio: 'inherit' })`, {
      'infra/Makefile': 'all:\n\t@echo made\n',
      'infra/main.tf': '',
    }),
  ],
  'chmod of an own script': [
    'ran',
    job(
      'job.js',
      `fs.chmodSync(own('scripts/a.sh'), 0o755); console.log(String(cp.execFileSync(own('scripts/a.sh'))))`,
      { 'scripts/a.sh': '\necho ran' },
    ),
  ],
  'files that a script names beside itself': [
    'select 1\nup',
    job('job.js', `cp.spawnSync(own('run.sh'), { stdio: 'inherit' })`, {
      'run.sh': '#!/bin/sh\nhere=$(dirname "$0"); cat "$here/query.sql" "$here"/sql/*.sql',
      'query.sql': 'select 1\n',
      'sql/1.sql': 'up',
    }),
  ],
  'a page and its style sheet': [
    'red',
    job('job.js', `cp.spawnSync('sh', ['-c', 'cat "$(dirname "$0")/a.css"', own('page.html')], { stdio: 'inherit' })`, {
      'page.html': '<link href="a.css">',
      'a.css': 'red',
    }),
  ],
  'inherited variables': [
    'x /home',
    job(
      'job.js',
      `text(own('a.txt')); const env = Object.create(process.env); env.MODE = 'x';
    console.log(String(cp.execSync('echo "$MODE $HOME"', { env }))); cp.exec('echo "$MODE $HOME"', { env }, (_, out) => console.log(out))`,
      { 'a.txt': '' },
    ),
  ],
  'a path in a variable, a colon list and loadEnvFile': [
    'v CERT helped',
    job(
      'job.js',
      `process.loadEnvFile(own('defaults.conf')); process.env.CERT = own('ca.crt');
    console.log(process.env.K, String(cp.execSync('cat "$CERT"')), String(cp.execSync('helper', { env: { PATH: own('tools') + ':' + process.env.PATH } })))`,
      { 'defaults.conf': 'K=v', 'ca.crt': 'CERT', 'tools/helper': '#!/bin/sh\necho helped' },
    ),
  ],
  'a script that archives and prunes the server’s folders': [
    'uploads/a.old',
    job(
      'job.js',
      `fs.mkdirSync(own('uploads'), { recursive: true }); for (const name of ['a.old', 'b.new']) fs.writeFileSync(own('uploads', name), '');
    cp.execFileSync(own('backup.sh'), { stdio: 'inherit' })`,
      {
        'backup.sh':
          '#!/bin/sh\ncd "$(dirname "$0")"\ntar -cf - uploads | tar -tf - | sort\nfind uploads -name "*.old" -delete\nls uploads',
      },
    ),
  ],
  'a copy of a folder that is partly embedded': [
    'true 700 private/x',
    job(
      'job.js',
      `const data = own('data'); text(own('data/seed.json')); fs.rmSync(own('data/latest'), { force: true });
    fs.mkdirSync(own('data/private'), { mode: 0o700, recursive: true }); fs.writeFileSync(own('data/private/x'), 'x'); fs.utimesSync(own('data/private/x'), 1e9, 1e9); fs.symlinkSync('private/x', own('data/latest'));
    const to = fs.mkdtempSync('copy'); fs.cpSync(data, to, { recursive: true, preserveTimestamps: true, verbatimSymlinks: true, filter: (file) => !file.endsWith('skip.txt') });
    console.log(fs.statSync(to + '/private/x').mtimeMs === 1e12, (fs.statSync(to + '/private').mode & 0o777).toString(8), fs.readlinkSync(to + '/latest'), fs.readdirSync(to))`,
      { 'data/seed.json': '{}', 'data/skip.txt': '' },
    ),
  ],
};
for (const [name, [mustShow, files]] of Object.entries(SCENES)) {
  for (const bin of [undefined, 'job.js']) {
    test(`${name}, in a ${bin ? 'command' : 'job'}`, () =>
      sameInTheWorld(mustShow, ({ deploy, sh }) => {
        deploy({ ...files, 'package.json': { name: 'job', bin } }, 'jobs/job');
        sh('export NODE_NO_WARNINGS=1; jobs/job; jobs/job');
      }));
  }
}

const WAITS = `cp.spawnSync('sh', ['-c', 'if [ "$2" ]; then : > "$2.ready"; until [ -e "$2" ]; do sleep 0.05; done; fi; cat "$1"', 'psql', own('query.sql'), action ?? ''], { stdio: 'inherit' })`;

test('two jobs in one folder each get their own file of one name', () =>
  sameInTheWorld('from a', async ({ deploy, start, sh, say, home, write }) => {
    for (const name of ['a', 'b']) deploy(job('job.js', WAITS, { 'query.sql': `from ${name}` }), `jobs/${name}`);
    const first = start([join(home, 'jobs/a'), 'go']);
    await until(() => fs.existsSync(join(home, 'go.ready')));
    sh('jobs/b');
    write({ go: '' });
    say((await first.done).stdout);
    sh('ls -A jobs');
  }));

const release = (files) =>
  buildTool(
    job(
      'job.js',
      `const dir = own('tasks'); console.log(fs.readdirSync(dir).map((name) => text(path.join(dir, name))).join());
    if (action === 'rmdir') try { fs.rmdirSync(dir) } catch (error) { console.log(error.code) }
    else if (action) cp[action]('sh', ['-c', 'echo lent; while kill -0 $PPID 2>/dev/null; do sleep 0.1; done', dir], { stdio: 'inherit' })`,
      files,
    ),
  );
const [older, newer] = [
  release({ 'tasks/keep.sql': 'one', 'tasks/purge.sql': 'purge' }),
  release({ 'tasks/keep.sql': 'two' }),
];

for (const [call, signal] of [
  ['spawn', 'SIGTERM'],
  ['spawnSync', 'SIGTERM'],
  ['spawnSync', 'SIGKILL'],
]) {
  test(`a loan is taken back after ${signal} during ${call}, and a copy of the folder holds no override`, async () => {
    const child = older.start([call]);
    await child.printed('lent');
    const copy = join(folder(), 'copy');
    succeeds(run(['cp', '-r', older.folder, copy]));
    assert.is(read(copy, 'tasks/purge.sql'), 'purge');
    child.kill(signal);
    assert.is((await child.done).signal, signal);
    await until(() => `${fs.readdirSync(older.folder)}` === 'tool');

    fs.copyFileSync(newer.file, join(copy, 'tool'));
    succeeds(run([join(copy, 'tool')]), 'two\n');
    assert.equal(namesIn(copy), ['tool']);
  });
}

test('a failed rmdir leaves no override', () => {
  const tool = release({ 'tasks/keep.sql': 'one' });
  succeeds(tool.run(['rmdir']), 'one\nENOTEMPTY\n');
  fs.copyFileSync(newer.file, tool.file);
  succeeds(tool.run(), 'two\n');
});

test.run();

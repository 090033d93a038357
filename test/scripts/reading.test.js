// What a start script may hold, and what the build says of the rest.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { job, repository } from '../support/checking.js';
import { bareBuild } from '../support/lists.js';
import { fails, folder, installed, polyglot, read, run, succeeds, write } from '../support/project.js';

const SHOW = 'console.log(JSON.stringify([process.env.A ?? null, ...process.argv.slice(2)]))';
const built = (scripts, files, flags) =>
  bareBuild(folder(job(scripts, SHOW, { '.gitignore': '.env*', ...files })), flags);
const printed = (result) => JSON.parse(succeeds(result));

for (const [start, expected, files] of [
  ['node job.js --channel=#ops --dry-run', [null, '--channel=#ops', '--dry-run']],
  ['cross-env A=app:* ./node_modules/.bin/tsx job.js https://a.test/?q=1', ['app:*', 'https://a.test/?q=1']],
  ['npx --no-install tsx --max-old-space-size 512 --title x job.js 1', [null, '1']],
  ['set A=1&& node job.js', ['1']],
  ['set A=1 & node job.js', ['1']],
  ['set -a; A=1; node job.js || exit 0', ['1']],
  ['cross-env A=1 && node job.js', [null]],
  ['ts-node --cwd src main.js 1', [null, '1'], { 'src/main.js': SHOW }],
  ['nodemon job.js --watch src --once', ['live', '--once'], { 'nodemon.json': { env: { A: 'live' } } }],
  ['dotenv -v A=1 -- node-dev --respawn job.js', ['1']],
]) {
  test(`\`${start}\` starts as written, with no warning`, () => {
    const tool = built(start, files);
    assert.equal([printed(tool.run()), tool.warned], [expected, '']);
  });
}

for (const [start, warning, cure] of [
  ['node job.js --keep 2 > /dev/null', '--quiet-success', ['--quiet-success']],
  ['node job.js $DAYS', 'gives the program $DAYS', ['--arg', '30']],
  ['A=~/a:~/b node job.js', 'sets A to ~/a:~/b', ['--env', 'A=1']],
  ['set -a && . ./.env && node job.js', 'add --dotenv ./.env', ['--dotenv', './.env']],
  ['env-cmd -f .env.own --fallback node job.js', 'gives env-cmd --fallback', ['--dotenv', '.env']],
  [`nodemon --exec 'npm run lint && node' job.js`, 'only the last command'],
  ['A=$(date) node job.js', 'sets A to $(date)', ['--env', 'A=1']],
  ['env-cmd -e production -- node job.js', 'gives env-cmd -e production', ['--dotenv', '.env']],
  ['ts-node --made-up job.js', 'does not know', ['--node-flag=--no-warnings']],
  [
    'node --openssl-config=./openssl.cnf job.js',
    '--openssl-config=<absolute path>',
    ['--node-flag=--openssl-config=/etc/x'],
  ],
  ['node --permission --allow-fs-read=. job.js', 'under --permission'],
  ['dotenv node job.js --dry-run', 'takes --dry-run for itself'],
]) {
  test(`\`${start}\` gets a warning${cure ? ', which its cure ends' : ''}`, () => {
    assert.match(built(start).warned, warning);
    if (cure) assert.is(built(start, {}, cure).warned, '');
  });
}

test('npm’s variables are those of the innermost script, and false is empty', () => {
  const files = {
    'package.json': { config: { purge: false }, scripts: { start: 'npm -s run nightly', nightly: 'node job.js' } },
    'job.js': 'console.log(JSON.stringify([process.env.npm_package_config_purge, process.env.npm_lifecycle_event]))',
  };
  assert.equal(printed(bareBuild(folder(files)).run()), ['', 'nightly']);
});

test('NODE_OPTIONS reaches a Node that the program starts', () => {
  const code = `process.stdout.write(cp.execSync('node -p http.maxHeaderSize'))`;
  succeeds(bareBuild(folder(job('NODE_OPTIONS=--max-http-header-size=1234 node job.js', code))).run(), '1234\n');
});

test('~/ is the home of whoever runs the job, and state in a folder named ~ gets a command that moves it', () => {
  const [tool, home] = [built(`A=~/state node job.js ~/backups '~/kept'`), folder()];
  assert.equal(printed(tool.run([], { home })), [`${home}/state`, `${home}/backups`, '~/kept']);
  write(tool.server, { '~/backups/1.tgz': 'old' });
  const [, command] = /run: (.*)/.exec(tool.run([], { home }).stderr);
  succeeds(run(['sh', '-c', command]));
  assert.equal([read(home, 'backups/1.tgz'), tool.run([], { home }).stderr], ['old', '']);
});

const FILES = { '.env': 'A=base', '.env.local': 'A=local' };
for (const [start, expected] of [
  ['node --env-file=.env --env-file-if-exists=.env.local job.js', 'local'],
  ['node --env-file=.env.local --env-file=.env job.js', 'base'],
  ['dotenv -e .env -e .env.local -- node job.js', 'base'],
  ['dotenv -c -- node job.js', 'local'],
  ['dotenvx run -f .env -f .env.local --overload -- node job.js', 'local'],
  ['dotenv -- node --env-file=.env.local job.js', 'base'],
]) {
  test(`\`${start}\` reads both files, in its tool’s order`, () => {
    const tool = built(start, FILES);
    assert.equal([tool.supplied.sort(), tool.warned, printed(tool.run())], [['.env', '.env.local'], '', [null]]);
    write(tool.server, FILES);
    assert.equal(printed(tool.run()), [expected]);
  });
}

test('a wrapper reads its files for the script that it runs, and .env counts beside a flag that we cannot repeat', () => {
  for (const [start, expected] of [
    ['dotenv -e .env.local -- npm run go', 'local'],
    ['env-cmd -f .env.local npm run go', 'local'],
    ['dotenvx run --convention=nextjs -- node job.js', 'base'],
  ]) {
    const tool = built({ start, go: 'node job.js 1' }, FILES);
    write(tool.server, FILES);
    assert.is(printed(tool.run())[0], expected);
  }
});

test('an optional file that is absent hides no other, a committed one keeps its rank, and --dotenv replaces them all', () => {
  const optional = built('node --env-file=.env --env-file-if-exists=.env.local job.js', { '.env': 'A=base' });
  write(optional.server, { '.env': 'A=base' });
  assert.equal([optional.supplied, printed(optional.run())], [['.env'], ['base']]);
  const cwd = repository(
    job('node --env-file=.env --env-file=.env.production job.js', SHOW, { '.env.production': 'A=held' }),
  );
  const [ranked, replaced] = [bareBuild(cwd), bareBuild(cwd, ['--dotenv', 'own.env'])];
  for (const { server } of [ranked, replaced]) write(server, { '.env': 'A=base', 'own.env': 'A=own' });
  assert.equal([printed(ranked.run()), printed(replaced.run()), replaced.supplied], [['held'], ['own'], ['own.env']]);
});

test('it warns where the script’s tool would read the checkout’s file differently', () => {
  for (const [start, line] of [
    ['dotenv -- node job.js', 'A=postgres://${HOST}/app'],
    ['dotenv -- node job.js', 'A=a#b'],
    ['node --env-file=.env job.js', 'A=a#b'],
    ['node --env-file=.env job.js', 'A="\\\\files\\share"'],
  ])
    assert.match(built(start, { '.env': `B=1\n${line}\n` }).warned, 'reads A in .env otherwise');
  assert.match(built('env-cmd node job.js', { '.env': 'A=a # c\nB="a # c"' }).warned, 'may read A in .env');
  assert.is(built('node --env-file=.env job.js', { '.env': '\uFEFFA="a b" # why\r\nB=${A}\r\n' }).warned, '');
});

test('a password among the arguments gets a warning unless it is committed', () => {
  for (const words of ['--db postgres://app:dev-SECRET@db/app', '--password hunter22']) {
    const files = job(`node job.js ${words}`, '');
    const { warned } = bareBuild(repository(job('node job.js', ''), files));
    assert.equal([/may be a password/.test(warned), /SECRET|hunter/.test(warned)], [true, false]);
    assert.is(bareBuild(repository(files)).warned, '');
  }
});

test('only a compiler and a script named exactly build, compile or clean count as compiling', () => {
  const scripts = {
    start: 'npm run build && tsc && npm run clean-expired && node job.js',
    build: 'node make.js',
    'clean-expired': 'node expire.js',
  };
  const tool = built(scripts, { 'expire.js': '' });
  assert.match(tool.noted, 'compiles with `node make.js`, `tsc`');
  assert.match(tool.warned, /^[^\n]*`node expire.js`[^\n]*--before expire.js\.$/);
  const report = {
    start: 'npm run fetch && npm run build:report',
    fetch: 'node fetch.js',
    'build:report': 'node job.js',
  };
  assert.match(built(report, { 'fetch.js': '' }).warned, '--before fetch.js');
});

test('a job that is built from its sources is told of the files that the build script copies', () => {
  const warnedWith = (build) =>
    bareBuild(
      folder({
        'package.json': { scripts: { build, start: 'node dist/index.js' } },
        'src/index.ts': '',
        'templates/a': '',
      }),
    ).warned;
  assert.match(warnedWith('tsc && cp -r templates dist/'), 'Compile first, with npm run build');
  assert.is(warnedWith('tsc && cp -r src/views dist/'), '');
  const inline = { scripts: { start: 'tsc && cp a.txt dist/ && node dist/index.js' } };
  assert.match(
    bareBuild(folder({ 'package.json': inline, 'src/index.ts': '', 'a.txt': '' })).warned,
    /^[^\n]*Compile first, with npm exec -c 'tsc && cp a.txt dist\/'\.$/,
  );
});

test('with no start script it takes server.js, keeps main with a warning, or lists the scripts that can be built', () => {
  const files = { 'server.js': 'console.log("server")', 'index.js': 'console.log("main")' };
  succeeds(bareBuild(folder({ ...files, 'package.json': {} })).run(), 'server\n');
  const byMain = bareBuild(folder({ ...files, 'package.json': { main: 'index.js' } }));
  assert.equal([succeeds(byMain.run()), /npm start runs server.js/.test(byMain.warned)], ['main\n', true]);
  const scripts = { test: 'node t.js', sync: 'node t.js', 'start:prod': 'node t.js', lint: 'eslint .' };
  const list = '\n  polyglot build --script start:prod\n  polyglot build --script sync\n';
  const listed = (json) => polyglot(['build'], { cwd: folder({ 'package.json': json, 't.js': '' }) });
  fails(listed({ scripts: { ...scripts, start: 'nest start' } }), 1, list);
  const absent = listed({ scripts, main: 'absent.js' });
  fails(absent, 2, list);
  assert.not.match(absent.stderr, 'the script "start"');
  fails(polyglot(['build', '--script', 'start'], { cwd: folder({ 'package.json': {} }) }), 2, 'has no script "start"');
});

const ZX = installed(
  'zx',
  { 'globals.js': 'globalThis.echo = console.log' },
  { type: 'module', exports: { './globals': './globals.js' } },
);

test('a script for zx gets its globals, by its shebang or its start script', () => {
  const files = { 'job.mjs': `#!/usr/bin/env zx\necho(await 'otter')`, ...ZX };
  const cwd = folder(files);
  succeeds(polyglot(['build', 'job.mjs', '--fail-on-warn'], { cwd }));
  succeeds(run([join(cwd, 'job')]), 'otter\n');
  succeeds(
    bareBuild(
      folder({ ...ZX, 'job.mjs': `echo('otter')`, 'package.json': { scripts: { start: 'zx job.mjs' } } }),
    ).run(),
    'otter\n',
  );
  assert.match(
    polyglot(['build', 'job.mjs'], { cwd: folder({ 'job.mjs': files['job.mjs'] }) }).stderr,
    'npm install zx',
  );
});

test('a step for zx is told to take its globals along, and a script that reads process.argv gets a warning', () => {
  const files = { ...ZX, 'first.mjs': `echo('first')` };
  const flags = ['--before', 'first.mjs', '--node-flag=--import=zx/globals'];
  assert.match(built('zx first.mjs && node job.js', files).warned, flags.join(' '));
  succeeds(built('zx first.mjs && node job.js', files, flags).run(), 'first\n[null]\n');
  assert.match(built('zx job.js', ZX).warned, 'begin at process.argv[3]');
});

test('a package that asks whether TypeScript can be loaded gets the answer of tsx, or the build warns', () => {
  const withLoader = (question, runner = 'tsx') =>
    bareBuild(
      folder({
        'package.json': { scripts: { start: `${runner} src/main.ts` } },
        'src/main.ts': `require('loader')(__dirname + '/routes')`,
        'src/routes/items.ts': `console.log('items' as string)`,
        ...installed('loader', {
          'index.js': `module.exports = (at) => { if (${question}) for (const name of require('fs').readdirSync(at)) require(at + '/' + name) }`,
        }),
      }),
    );
  const farApart = `process._preload_modules.includes(${' '.repeat(1000)}'tsx')`;
  for (const question of [farApart, 'require.extensions[".ts"]']) {
    const tool = withLoader(question);
    assert.equal([succeeds(tool.run()), tool.warned], ['items\n', '']);
  }
  const aboutTsNode = 'Symbol.for("ts-node.register.instance") in process';
  assert.match(withLoader(aboutTsNode, 'ts-node').warned, 'loader asks whether');
  assert.is(withLoader(aboutTsNode).warned, '');
});

test('an https import, and a constant that another bundler defines, each get a warning', () => {
  const cwd = folder({
    'package.json': { scripts: { build: 'esbuild main.ts --define:IS_RELEASE=true' } },
    'globals.d.ts': 'declare const IS_RELEASE: boolean | undefined',
    'main.ts': `console.log(typeof IS_RELEASE !== 'undefined')`,
    'web.ts': `import word from 'https://modules.invalid/word.js'; console.log(word)`,
  });
  assert.match(polyglot(['build', 'main.ts'], { cwd }).stderr, /warning: .*--define 'IS_RELEASE=/);
  succeeds(polyglot(['build', 'main.ts', '--define', 'IS_RELEASE=true', '--fail-on-warn'], { cwd }));
  assert.match(polyglot(['build', 'web.ts'], { cwd }).stderr, /warning: web.ts:1:.*modules.invalid/);
});

test('with no -o, a build keeps a file that it did not build, and warns before it replaces another script’s', () => {
  const cwd = folder({
    backup: 'mine',
    'backup.old': 'older',
    'backup.ts': '',
    'package.json': { name: 'ops', scripts: { a: 'node backup.ts', b: 'node backup.ts' } },
  });
  assert.match(polyglot(['build', 'backup.ts'], { cwd }).stderr, 'It is now backup.old2');
  succeeds(polyglot(['build', 'backup.ts'], { cwd }));
  assert.equal(
    [read(cwd, 'backup.old'), read(cwd, 'backup.old2'), fs.existsSync(join(cwd, 'backup.old3'))],
    ['older', 'mine', false],
  );
  const warningFor = (script) => /warning: .*/.exec(polyglot(['build', '--script', script], { cwd }).stderr)?.[0];
  assert.equal([warningFor('a'), warningFor('a')], [undefined, undefined]);
  assert.match(warningFor('b'), 'built from the script "a"');
});

test.run();

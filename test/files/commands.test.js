// A command lives among its user's files, and never takes one of them for its own.

import fs from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cacheCommand } from '../support/cache-command.js';
import { CJS } from '../support/cases.js';
import { canMount, nodeOf, testIf } from '../support/machine.js';
import {
  buildTool,
  installed,
  PATH,
  polyglot,
  read,
  run,
  sameAsUnbundled,
  succeeds,
  write,
} from '../support/project.js';
import { NODE_SCRIPT, sameInTheWorld } from '../support/world.js';

const command = (entry, code, files) => ({
  [entry]: NODE_SCRIPT + code,
  'package.json': { name: 'the-tool', version: '9.9.9', bin: { tool: entry } },
  ...files,
});
const EVERYDAY = [
  'README.md',
  'package.json',
  'config.json',
  'templates/page.html',
  'templates/more.html',
  'bin/package.json',
  'lib/about.js',
  'node_modules/dep/index.js',
];
const SAMPLE = command(
  'bin/cli.js',
  `
  const actions = {
    about: () => [text(own('../README.md')), text(own('../config.json')), fs.readdirSync(own('../templates')), require('../lib/about.js'), require('dep')],
    cat: (name) => [text(name), text(path.resolve(name))],
    has: (name) => [fs.existsSync(name), fs.existsSync(path.join(require('os').homedir(), name))],
    list: (name) => fs.readdirSync(path.dirname(path.resolve(name))).filter((each) => each !== '.cache'),
    write: (name) => fs.writeFileSync(path.resolve(name), '{"written":1}'),
    remove: (name) => fs.rmSync(path.resolve(name)),
    load: (name) => require(path.resolve(name)),
    child: (name) => String(cp.spawnSync('cat', [name, path.resolve(name), own('../README.md')]).stdout),
    scaffold: () => [fs.cpSync(own('../templates'), 'new', { recursive: true }), fs.readdirSync('new')],
  };
  for (const [name, file] of JSON.parse(action)) try { console.log(name, file, actions[name](file)) } catch (error) { console.log(name, file, error.code) }`,
  {
    'README.md': 'ours',
    'config.json': 'ours',
    'templates/page.html': 'ours',
    'lib/about.js': `const fs = require('fs'), path = require('path'); let top = __dirname;
    while (!fs.existsSync(path.join(top, 'package.json'))) top = path.dirname(top);
    module.exports = JSON.parse(fs.readFileSync(path.join(top, 'package.json'))).version`,
    ...installed('dep', { 'index.js': 'module.exports = typeof __dirname' }),
  },
);

test('wherever it is installed and started, among files with its own files’ names', async () => {
  const action = fc.tuple(
    fc.constantFrom('about', 'cat', 'has', 'list', 'write', 'remove', 'load', 'child', 'scaffold'),
    fc.constantFrom(...EVERYDAY),
  );
  const property = fc.asyncProperty(
    fc.constantFrom('tool', 'bin/tool', 'app/tool', 'app/tools/tool', 'app/bin/tool'),
    fc.constantFrom('', 'bin', 'app', 'app/tools', 'other'),
    fc.subarray(['', 'app/'].flatMap((above) => EVERYDAY.map((name) => above + name))),
    fc.array(action, { minLength: 8, maxLength: 12 }),
    (place, cwd, theirs, actions) =>
      sameInTheWorld("[ 'page.html' ], '9.9.9'", (world) => {
        const contents = (name) => (name.endsWith('.js') ? 'module.exports = "theirs"' : '{"version":"theirs"}');
        world.write({ ...Object.fromEntries(theirs.map((name) => [name, contents(name)])), [join(cwd, '.keep')]: '' });
        world.deploy(SAMPLE, place);
        world.sh(
          `cd ~/${cwd} && ~/${place} '${JSON.stringify([...actions, ['about', '']])}'`,
          'find . -name .cache -prune -o ! -name tool -print | sort',
        );
      }),
  );
  await fc.assert(property, { seed: 20261221, numRuns: 30, includeErrorInReport: true });
});

test('a config in the working folder that is named like one of its modules', () =>
  sameInTheWorld('none none', ({ deploy, sh }) => {
    deploy(
      command('main.js', `require('./greeter.js')`, {
        'greeter.js': `const file = require('path').resolve('greeter.js'); let required = 'none'; try { required = require(file) } catch {}
        import(file).then(() => 'found', () => 'none').then((imported) => console.log(required, imported, require('./package.json').version))`,
      }),
      'app/tool',
    );
    sh('cd app && ./tool');
  }));

test('process.argv[1] starts it again from a hook, has a link’s name, and passes the tests for the entry', () =>
  sameInTheWorld(/checked.*box-up true true true/s, ({ deploy, sh }) => {
    deploy(
      command(
        'bin/cli.js',
        `const started = fs.realpathSync(process.argv[1]);
      if (action === 'install') fs.writeFileSync('.git/hooks/pre-commit', '#!/bin/sh\\nexec "' + process.argv[1] + '" check', { mode: 0o755 });
      else if (action) console.log('checked', text(own('../help.txt')));
      else console.log(path.basename(process.argv[1]), started === __filename, path.dirname(__filename) === __dirname, fs.existsSync(path.join(path.dirname(started), '../help.txt')))`,
        { 'help.txt': 'help' },
      ),
      'bin/tool',
    );
    sh(
      'git init -q app && cd app && ~/bin/tool install',
      'rm -rf .cache/polyglot; git -C app commit -q --allow-empty -m x',
      'ln -s tool bin/box-up; bin/box-up',
    );
  }));

test('the usual tests for the entry hold in an ES module, through a link too', () => {
  const tests = [
    'process.argv[1] === fileURLToPath(import.meta.url)',
    'import.meta.url === `file://${process.argv[1]}`',
    'import.meta.url === pathToFileURL(process.argv[1]).href',
    'realpathSync(script) === import.meta.filename',
    'process.argv[1].endsWith("cli.mjs")',
    'isMain(import.meta)',
  ];
  for (const bin of [undefined, 'cli.mjs']) {
    const tool = buildTool({
      'cli.mjs': `import { fileURLToPath, pathToFileURL } from 'url'; import { realpathSync, readFileSync } from 'fs'; import isMain from 'is-main';
        const [, script] = process.argv; readFileSync(new URL('a.txt', import.meta.url)); console.log(${tests})`,
      'a.txt': '',
      'package.json': { name: 'a', bin },
      ...installed('is-main', {
        'index.js': `module.exports = (meta) => require('url').fileURLToPath(meta.url) === process.argv[1]`,
      }),
    });
    const link = join(write(tool.home, { link: { link: tool.file } }), 'link');
    for (const file of [tool.file, link])
      succeeds(run([file], { home: tool.home }), `${tests.map(() => true).join(' ')}\n`);
  }
});

test('the guard enters no foreign program, and words reach it as they are', () =>
  sameInTheWorld('users-app', ({ deploy, write, sh }) => {
    deploy(
      command(
        'bin/cli.js',
        `text(own('../package.json')); cp.execFileSync(action, ['--config', own('../rules.js')], { stdio: 'inherit', cwd: 'app' })`,
        { 'rules.js': 'module.exports = 1' },
      ),
      'app/tools/tool',
    );
    write({
      'app/package.json': { name: 'users-app' },
      lint: `${NODE_SCRIPT}console.log(require(process.cwd() + '/package.json').name, require(args[0]), typeof __polyglot)`,
      'lint.sh': '#!/bin/sh\nenv | grep -E "NODE_OPTIONS|^_POLYGLOT"; cat "$2"',
    });
    sh('app/tools/tool ~/lint', 'app/tools/tool ~/lint.sh');
  }));

const SYNC = command(
  'cli.js',
  `cp.execFileSync(own('sync.sh'), { stdio: 'inherit' }); console.log(text(own('count.txt')))`,
  {
    'sync.sh':
      '#!/bin/sh\ncd "$(dirname "$0")"\n[ ! -f ./.env ] || . ./.env\necho run >> runs.log; echo x >> count.txt\necho "token=${TOKEN-none} runs=$(wc -l < runs.log)"\n[ -z "$DIE" ] || kill -9 $PPID',
    'count.txt': '',
  },
);

test('a shell script reads the operator’s .env, and what it writes outlives the cache and stays in its installation', () =>
  sameInTheWorld(/token=abc runs=3.*token=none runs=1/s, ({ deploy, sh }) => {
    write(deploy(SYNC, 'opt/tool'), { '.env': 'TOKEN=abc' });
    deploy(SYNC, 'other/tool');
    sh('opt/tool', 'opt/tool', 'rm -rf .cache/polyglot; opt/tool', 'other/tool');
  }));

test('what a script wrote before a kill is kept through cache clean, and found by the next run', () =>
  sameInTheWorld('runs=2', ({ deploy, sh, home, say }) => {
    deploy(SYNC, 'opt/tool');
    sh('(DIE=1 opt/tool; :) 2>/dev/null');
    say(cacheCommand('clean', { home }).status);
    sh('opt/tool');
  }));

test('it keeps what it writes to its own data, but never writes over its user’s file', () => {
  const files = command(
    'bin/cli.js',
    `require('saver')(own('../templates'), action); console.log(fs.readdirSync(own('../templates')).map((name) => text(own('../templates', name))))`,
    {
      'templates/a.txt': 'a',
      ...installed('saver', {
        'index.js': `module.exports = (folder, name) => require('fs').appendFileSync(folder + '/' + name, '+')`,
      }),
    },
  );
  const tool = buildTool(files);
  const [fresh, among] = ['fresh', 'among'].map((name) =>
    join(write(tool.home, { [`${name}/bin/tool`]: read(tool.file) }), name, 'bin/tool'),
  );
  succeeds(run([fresh, 'a.txt']), "[ 'a+' ]\n");
  succeeds(run([fresh, 'b.txt']), "[ 'a+', '+' ]\n");
  write(tool.home, { 'among/templates/a.txt': 'theirs' });
  assert.match(run([among, 'a.txt']).stderr, /did not put it there.*--data-dir/);
  assert.is(read(tool.home, 'among/templates/a.txt'), 'theirs');
});

for (const [what, seed] of [
  ['new', {}],
  ['committed', { 'notes.db': '' }],
]) {
  testIf(nodeOf(24), `a ${what} database that native code writes outlives the cache`, () =>
    sameInTheWorld(
      'rows 3',
      ({ deploy, sh }) => {
        deploy(
          command(
            'cli.js',
            `const db = new (require('node:sqlite').DatabaseSync)(path.join(__dirname, 'notes.db')); db.exec(text(own('schema.sql')));
        db.exec('insert into t values (1)'); console.log('rows', db.prepare('select count(*) n from t').get().n)`,
            { 'schema.sql': 'create table if not exists t(a)', ...seed },
          ),
          'app/tool',
        );
        sh('app/tool', 'rm -rf .cache/polyglot; app/tool', 'cd app; ./tool');
      },
      { PATH: `${dirname(`${nodeOf(24)}`)}:${PATH}`, NODE_NO_WARNINGS: '1' },
    ),
  );
}

test('a path that climbs above the executable gets a warning that names --data-dir', () => {
  const tool = buildTool(
    command('bin/cli.js', `fs.rmSync(path.join(__dirname, '../tmp'), { recursive: true, force: true })`),
  );
  assert.match(tool.warnings[0].message, /^\.\.\/tmp lies above.*--data-dir/);
  assert.match(succeeds(polyglot(['inspect', tool.file])), /Kind +command/);
  assert.equal(fs.readdirSync(tool.folder), ['tool']);
});

testIf(canMount, 'a second run takes no open file from the first’s script, where the cache is on another disk', () => {
  const script = `cd "$(dirname "$0")"; exec 3>>log.txt; echo before >&3; touch "$HOME/began"
    until [ -e "$HOME/go" ]; do sleep 0.05; done; echo after >&3`;
  const code = `action ? cp.execFileSync('sh', [path.join(__dirname, 'write.sh')]) : console.log(text(own(['log', 'txt'].join('.'))))`;
  const tool = buildTool(command('cli.js', code, { 'write.sh': script }));
  const runs = `mkdir ~/.cache; mount -t tmpfs -o mode=700 none ~/.cache
    "$0" write & until [ -e ~/began ]; do sleep 0.05; done; "$0" || :; touch ~/go; wait`;
  succeeds(run(['unshare', '-m', 'sh', '-ec', runs, tool.file], { home: tool.home }), 'before\n\n');
  assert.is(read(tool.folder, 'log.txt'), 'before\nafter\n');
});

const FOLDER_OF_MODULE = {
  'the folder of its file': 'path.dirname(fileURLToPath(import.meta.url))',
  'a name for its file': '((file) => path.dirname(file))(fileURLToPath(import.meta.url))',
  'the URL of its folder': `fileURLToPath(new URL('.', import.meta.url))`,
};
for (const [way, here] of Object.entries(FOLDER_OF_MODULE)) {
  test(`an ES module that is not the entry climbs to its own files from ${way}`, async () => {
    // The native code is never loaded. That it could be has every built path readied for it.
    for (const native of ['', `if (process.argv[9]) import('node:sqlite');`]) {
      const reader = `import fs from 'node:fs'; import path from 'node:path'; import { fileURLToPath } from 'node:url';
        const here = ${here}; console.log(fs.readFileSync(path.join(here, '..', 'README.md'), 'utf8'));`;
      const files = {
        'bin/cli.js': `#!/usr/bin/env node\nimport './reader.js'; import '../lib/reader.js'; ${native}`,
        'bin/reader.js': reader,
        'lib/reader.js': reader,
        'README.md': 'ours',
        'package.json': { name: 'tool', type: 'module', bin: 'bin/cli.js' },
      };
      await sameInTheWorld(/ours\nours/, ({ deploy, sh, write }) => {
        write({ 'README.md': 'theirs', 'lib/theirs': '' });
        deploy(files, 'bin/tool');
        sh('bin/tool');
      });
    }
  });
}

test('it knows a hook that it has linked to its own entry', async () => {
  const code = `if (action) fs.symlinkSync(__filename, 'hook'); else console.log('ours:', fs.realpathSync('hook') === __filename)`;
  const files = command('bin/cli.js', code, { 'README.md': '' });
  await sameInTheWorld(/ours: true.*ours: true/s, ({ deploy, sh }) => {
    deploy(files, 'bin/tool');
    sh('bin/tool add', 'bin/tool', './hook');
  });
});

test('a write under a computed name above the executable gets the warning too', () => {
  const tool = buildTool(command('bin/cli.js', `fs.writeFileSync(path.join(__dirname, '..', action), '')`, {}));
  assert.match(tool.warnings[0].message, /^\.\.\/\* lies above.*--data-dir/);
});

const DEPENDENCYS_COMMANDS = {
  ...installed('dep', { 'cli.js': `#!/usr/bin/env node\nconsole.log('dep')` }),
  ...installed('linter', { 'cli.js': '#!/usr/bin/env node\n' }),
  'node_modules/.bin/dep': { link: '../dep/cli.js' },
  'node_modules/.bin/linter': { link: '../linter/cli.js' },
};
const WAYS_TO_OWN_FILES = {
  'folders with a common start': [
    "console.log(fs.readdirSync(path.resolve(__filename, '../..', `template-${process.argv[2] ?? 'vue'}`), { recursive: true }).sort())",
    { 'template-vue/tests/a.spec.js': '', 'template-vue/.vscode/settings.json': {} },
  ],
  'the resolved path of its package.json': [
    `console.log(fs.readFileSync(path.join(path.dirname(require.resolve('../package.json')), 'docs', 'help.txt'), 'utf8'))`,
    { 'docs/help.txt': 'help' },
  ],
  'node_modules/.bin on PATH': [
    "cp.execSync('dep --all', { stdio: 'inherit', env: { PATH: `${path.join(__dirname, '../node_modules/.bin')}:${process.env.PATH}` } })",
    DEPENDENCYS_COMMANDS,
  ],
  'a shell script that climbs from its own folder': [
    `cp.execFileSync('sh', [path.join(__dirname, '../scripts/main.sh')], { stdio: 'inherit' })`,
    {
      'scripts/main.sh':
        'root="$(dirname "$0")/.."; . "$root/lib/log.sh"; cat "$root"/plugins/*; node ${root}/lib/more.js',
      'lib/log.sh': 'echo log',
      'lib/more.js': `console.log('more')`,
      'plugins/a': 'a',
    },
  ],
};
for (const [way, [code, files]] of Object.entries(WAYS_TO_OWN_FILES)) {
  test(`it finds its files through ${way}`, () => {
    const tool = sameAsUnbundled({
      ...command('bin/cli.js', '', files),
      'bin/cli.js': `${CJS}const cp = require('child_process'); ${code}`,
    });
    assert.not.ok(tool.carried.includes('linter'));
  });
}

test.run();

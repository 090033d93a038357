// Whose file is it? What a command, and the scripts that it starts, may do outside its private folder.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildCheckout } from '../support/checkout.js';
import { canMount, testIf } from '../support/machine.js';
import { buildTool, folder, installed, read, run, succeeds, write } from '../support/project.js';
import { NODE_SCRIPT, sameInTheWorld } from '../support/world.js';

const manifest = (entry, more) => ({ name: 'the-tool', version: '1.0.0', bin: { tool: entry }, ...more });

/** Installs a built command in a home folder that holds `theirs`. */
function install({ file, server }, place, theirs = {}) {
  const home = write(folder(), { [place]: read(file ?? join(server, 'tool')), ...theirs });
  return { home, run: (...args) => run([join(home, place), ...args], { home, cwd: home }) };
}

const scripted = (entry, release = '') => ({
  [entry]: `${NODE_SCRIPT}cp.execFileSync('sh', [path.join(__dirname, '${entry.includes('/') ? '../' : ''}do.sh'), action], { stdio: 'inherit' }); // ${release}`,
  'do.sh': `cd "$(dirname "$0")"; eval "$1" # ${release}`,
  'package.json': manifest(entry),
});
const [FLAT, NESTED] = [scripted('cli.js'), scripted('bin/cli.js')];
const ROTATION = [
  'echo one >> app.log',
  'echo two >> app.log',
  'mv app.log app.log.1; echo three > app.log',
  'mv app.log.1 app.log.2; mv app.log app.log.1; : > app.log',
  'mkdir old; mv app.log.2 old/',
  'mv app.log.1 old/; gzip old/app.log.2',
  'gzip -d old/app.log.2.gz; cat old/*; find . -name "app*" -type f | sort',
  'mv old/app.log.1 "$HOME/kept"; rm old/*; rmdir old',
  'ls -d app* old 2>&1; cat "$HOME/kept"',
];

test('a script rotates, packs, moves away and removes its logs', () =>
  sameInTheWorld(/one\ntwo.*three/s, ({ deploy, sh }) => {
    deploy(FLAT, 'opt/tool');
    sh(...ROTATION.map((code) => `opt/tool '${code}'`));
  }));

testIf(canMount, 'and does the same where the cache is on another disk', () => {
  const tool = buildTool(FLAT);
  const plain = join(folder(FLAT), 'cli.js');
  const runs = `mkdir ~/.cache; mount -t tmpfs -o mode=700 none ~/.cache; for code; do "$0" "$code"; done`;
  const outputOf = (file) => succeeds(run(['unshare', '-m', 'sh', '-ec', runs, file, ...ROTATION], { home: folder() }));
  assert.fixture(outputOf(tool.file), outputOf(plain));
});

test('state that is too large to show file by file is renamed, and never removed on a guess', () => {
  const tool = install(buildTool(FLAT), 'opt/tool');
  succeeds(tool.run('mkdir many; cd many; seq 2100 | xargs touch'));
  succeeds(tool.run('mv many more; mkdir many'));
  succeeds(tool.run('ls many; ls more/ | wc -l'), '2100\n');
  assert.match(tool.run('mv more "$HOME/moved"').stderr, /left .*opt\/more as it is/);
  assert.is(fs.readdirSync(join(tool.home, 'moved')).length, 2100);
});

test('what a script did before a kill is carried out by the next release', () => {
  const tool = install(buildTool(FLAT), 'opt/tool');
  succeeds(tool.run('echo one > a.log'));
  assert.is(tool.run('mv a.log b.log; echo two > c.log; kill -9 $PPID').signal, 'SIGKILL');
  fs.rmSync(join(tool.home, 'opt/tool'));
  write(tool.home, { 'opt/tool': read(buildTool(scripted('cli.js', 'next')).file) });
  succeeds(tool.run('cat *.log; ls *.log'), 'one\ntwo\nb.log\nc.log\n');
});

test('a sweep of old files from the cache is not taken for a script’s removals', () => {
  const tool = install(buildTool(FLAT), 'opt/tool');
  succeeds(tool.run('echo kept > old.log; touch -t 202001010000 old.log'));
  succeeds(tool.run('find "$HOME"/.cache/polyglot/*/at-* -type f -mtime +30 -delete'));
  succeeds(tool.run('cat old.log'), 'kept\n');
});

test('a script finds an embedded file above the command’s package', () => {
  const files = {
    'cli/cli.js': `${NODE_SCRIPT}cp.execFileSync('cat', [path.join(__dirname, '../NOTICE'), path.join(__dirname, '../shared/a.txt')], { stdio: 'inherit' })`,
    'cli/package.json': manifest('cli.js'),
    NOTICE: 'notice ',
    'shared/a.txt': 'shared',
  };
  succeeds(install(buildTool(files), 'opt/tool').run(), 'notice shared');
});

test('runs that overlap lose none of their scripts’ lines', async () => {
  await sameInTheWorld('24', ({ deploy, sh }) => {
    deploy(FLAT, 'opt/tool');
    const code = 'for n in 1 2 3 4; do echo x >> all.log; echo $$ > $$.tmp; mv $$.tmp last; done';
    sh(
      `for run in 1 2 3 4 5 6; do opt/tool '${code}' & done; wait`,
      `opt/tool 'wc -l < all.log; ls -d last *.tmp 2>/dev/null; :'`,
    );
  });
});

const buildNested = () => buildTool(NESTED);

test('a script’s scratch files and folders are not its user’s of the same name', () => {
  const theirs = { 'notes.txt': 'mine', 'tmp/draft': 'mine' };
  const tool = install(buildNested(), 'bin/tool', theirs);
  const { stdout, stderr } = tool.run(
    'echo draft > notes.txt; cat notes.txt; rm notes.txt; mkdir tmp; : > tmp/a; rm -r tmp',
  );
  assert.equal([stdout, stderr], ['draft\n', '']);
  assert.match(tool.run('echo kept > notes.txt').stderr, /left .*notes\.txt as it is/);
  succeeds(tool.run('echo more >> notes.txt; cat notes.txt'), 'kept\nmore\n');
  for (const name of Object.keys(theirs)) assert.is(read(tool.home, name), 'mine');
});

test('a name that the command once had is its user’s after it has removed the file', () => {
  const tool = install(buildNested(), 'bin/tool');
  for (const code of ['echo ours > notes.txt', 'rm notes.txt']) succeeds(tool.run(code));
  assert.equal(fs.readdirSync(join(tool.home, 'bin')), ['tool']);
  write(tool.home, { 'notes.txt': 'mine' });
  succeeds(tool.run('rm notes.txt'));
  assert.is(read(tool.home, 'notes.txt'), 'mine');
});

test('a script runs none of its user’s code', () => {
  const tool = install(buildNested(), 'bin/tool', { 'setup.sh': 'echo theirs' });
  assert.is(tool.run('sh setup.sh').stdout, '');
});

test('a place of format 1 above the executable is read, and never written', () => {
  const built = buildTool({
    'cli.js': `require('./core/store/remember.js')`,
    'core/store/remember.js': `${CJS}const file = path.join(__dirname, '..', 'config.json');
      if (process.argv[2]) fs.rmSync(file); else fs.appendFileSync(file, '+');
      console.log(fs.existsSync(file) && fs.readFileSync(file, 'utf8'))`,
    'package.json': manifest('cli.js'),
  });
  const tool = install(built, 'project/tools/tool', { 'project/config.json': 'old' });
  for (const expected of ['old+\n', 'old++\n']) succeeds(tool.run(), expected);
  succeeds(tool.run('remove'), 'false\n');
  assert.is(read(tool.home, 'project/config.json'), 'old');
});

test('a module that only a framework’s key names is never its user’s', () => {
  const built = buildTool({
    'bin/go.js': `require('starter')(__dirname)`,
    'package.json': manifest('bin/go.js', { files: ['bin', 'lib'], starter: { command: './lib/main' } }),
    ...installed('starter', {
      'index.js': `const path = require('path'); module.exports = (folder) => { const top = path.dirname(folder);
        const file = path.join(top, require(path.join(top, 'package.json')).starter.command);
        try { require(file) } catch (error) { console.log(error.code) }
        import(file + '.js').catch((error) => console.log(error.code)) }`,
    }),
  });
  const tool = install(built, 'project/tools/tool', { 'project/lib/main.js': 'console.log("theirs")' });
  succeeds(tool.run(), 'MODULE_NOT_FOUND\nERR_MODULE_NOT_FOUND\n');
});

test('a plugin above the executable is loaded from a folder that its own code names', () => {
  const built = buildTool({
    'bin/cli.js': `${CJS}console.log(require(path.join(__dirname, '../plugins', process.argv[2])))`,
    'plugins/a.js': `module.exports = 'a'`,
    'package.json': manifest('bin/cli.js'),
  });
  succeeds(install(built, 'opt/bin/tool', { 'opt/plugins/b.js': `module.exports = 'b'` }).run('b'), 'b\n');
});

test('what git tracks and `files` does not publish is absent, though its user has such a file', () => {
  const code = `${CJS}console.log(process.argv.slice(2).map((name) => fs.existsSync([__dirname, '..', name].join(path.sep))))`;
  const files = {
    'bin/cli.js': code,
    'tsconfig.json': {},
    'plans/a.md': '',
    'package.json': manifest('bin/cli.js', { files: ['bin'] }),
  };
  const theirs = { 'tsconfig.json': '{}', 'plans/a.md': '', 'other.txt': '' };
  const tool = install(buildCheckout('bin/cli.js', files, {}), 'bin/tool', theirs);
  succeeds(tool.run(...Object.keys(theirs)), '[ false, false, true ]\n');
});

for (const [call, entry, here] of [
  [
    '(await import(way)).default',
    'bin/cli.mjs',
    `import path from 'node:path'; import { fileURLToPath } from 'node:url'; const here = path.dirname(fileURLToPath(import.meta.url));`,
  ],
  ['require(way)', 'bin/cli.cjs', `const path = require('path'), here = __dirname;`],
]) {
  test(`${call} finds a user’s file by a path from the module’s own folder`, () => {
    const code = `${here} const way = path.relative(here, path.resolve('settings.cjs')); console.log(${call})`;
    for (const bin of [{ tool: entry }, undefined]) {
      const built = buildTool({ [entry]: code, 'package.json': manifest(entry, { bin }) });
      const cwd = folder({ 'settings.cjs': `module.exports = 'theirs'` });
      succeeds(built.run([], { cwd }), 'theirs\n');
      assert.equal(fs.readdirSync(dirname(built.file)), ['tool']);
    }
  });
}

test.run();

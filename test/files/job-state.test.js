// A job's writes land where they say and outlive a release, whoever makes them: `fs`, a child or native code.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildCheckout } from '../support/checkout.js';
import { nodeOf, testIf, which } from '../support/machine.js';
import { buildTool, folder, installed, read, run, sameAsUnbundled, succeeds, write } from '../support/project.js';

const inOwnFolder = (tool, options) => tool.run([], { cwd: tool.folder, ...options });
const upgrade = (tool, next) => fs.renameSync(next.file, tool.file);

test('a file from the working folder stays there, though a package looks at the main module', () => {
  const files = {
    'src/job.js': `${CJS}fs.appendFileSync('./tally.txt', 'x'); console.log(require('label')(), fs.readFileSync('./tally.txt', 'utf8'))`,
    '.gitignore': 'tally.txt\nnode_modules',
    ...installed('label', { 'index.js': `module.exports = () => (require.main.filename ? 'tally' : 'repl')` }),
  };
  const tool = buildCheckout('src/job.js', files, { 'tally.txt': 'author' });
  for (const expected of ['tally x\n', 'tally xx\n']) succeeds(tool.run(), expected);
  assert.equal(fs.readdirSync(dirname(tool.server)), ['server']);
});

for (const entry of ['job.js', 'src/job.js', 'src/jobs/job.js']) {
  test(`${entry} saves a committed file in a subfolder by a rename`, () => {
    const code = `${CJS}const count = Number(fs.readFileSync('var/count.txt', 'utf8')) + 1;
      fs.writeFileSync(['var', process.pid].join('/'), String(count)); fs.renameSync(['var', process.pid].join('/'), 'var/count.txt');
      fs.appendFileSync('var/count.txt', '\\n'); console.log(count)`;
    const tool = buildCheckout(entry, { [entry]: code, 'var/count.txt': '0' }, {});
    for (const expected of ['1\n', '2\n']) succeeds(tool.run(), expected);
    assert.is(read(tool.server, 'var/count.txt'), '2\n');
  });
}

const SIZE_ADDON = `#include <node_api.h>
#include <stdio.h>
static napi_value size(napi_env env, napi_callback_info info) {
  size_t count = 1; napi_value value; char path[4096]; long bytes = -1;
  napi_get_cb_info(env, info, &count, &value, 0, 0); napi_get_value_string_utf8(env, value, path, sizeof path, 0);
  FILE *file = fopen(path, "r");
  if (file) { fseek(file, 0, SEEK_END); bytes = ftell(file); fclose(file); }
  napi_create_int64(env, bytes, &value); return value;
}
NAPI_MODULE_INIT() { napi_value made; napi_create_function(env, "size", 4, size, 0, &made); return made; }`;
const HEADERS = join(dirname(process.execPath), '../include/node');

testIf(which('cc') && fs.existsSync(HEADERS), 'an addon opens embedded files by relative paths', () => {
  const cwd = folder({ 'size.c': SIZE_ADDON });
  succeeds(run(['cc', '-shared', '-fPIC', `-I${HEADERS}`, 'size.c', '-o', 'size.node'], { cwd }));
  const tool = buildTool({
    'src/job.js': `${CJS}const sizeOf = require('size-of');
      console.log(fs.readdirSync('cards').map((name) => sizeOf(path.join('cards', name))), sizeOf('logo.png'))`,
    'cards/one.txt': 'heron',
    'logo.png': 'png',
    'package.json': {},
    ...installed('size-of', {
      'index.js': `module.exports = require('./size.node')`,
      'size.node': fs.readFileSync(join(cwd, 'size.node')),
    }),
  });
  succeeds(inOwnFolder(tool), '[ 5 ] 3\n');
  assert.equal(fs.readdirSync(tool.folder), ['tool']);
});

testIf(
  nodeOf(24),
  'node:sqlite opens an embedded database by a relative path, and makes one in an embedded folder',
  () => {
    const seed = join(folder(), 'seed.db');
    const fill = `new (require('node:sqlite').DatabaseSync)(process.argv[1]).exec('create table t (a); insert into t values (1)')`;
    succeeds(run([nodeOf(24), '-e', fill, seed]));
    const files = {
      'src/job.js': `const { DatabaseSync } = require('node:sqlite');
      for (const db of [new DatabaseSync('data/seed.db'), new DatabaseSync('var/new.db')]) {
        db.exec('create table if not exists t (a); insert into t values (1)'); console.log(db.prepare('select count(*) n from t').get().n) }`,
      'data/seed.db': fs.readFileSync(seed),
      'var/.gitkeep': '',
      'package.json': {},
    };
    for (const flags of [[], ['--data-dir', '.', '--chdir', '.']]) {
      const tool = buildTool(files, flags);
      for (const expected of ['2\n1\n', '3\n2\n']) succeeds(inOwnFolder(tool, { via: [nodeOf(24)] }), expected);
    }
  },
);

for (const [way, call] of Object.entries({
  'its input': `cp.spawnSync('xargs', ['cat'], { input: file, stdio: ['pipe', 1, 2] })`,
  'a list in its input': `cp.execSync('tail -n 1 | xargs cat', { input: Buffer.from('first\\n' + file + '\\n'), stdio: ['pipe', 1, 2] })`,
  'a mount': `cp.spawnSync('sh', ['-c', 'cat "$(echo "\${1#-v }" | cut -d: -f1)"', 'docker', '-v ' + file + ':/there:ro'], { stdio: 'inherit' })`,
  'a quoted mount': `cp.execSync(\`f() { cat "\\\${2%%:*}"; }; f -v "\${file}:/there:ro"\`, { stdio: 'inherit' })`,
  'a list of options': `cp.spawnSync('sh', ['-c', 'x=\${1#*[[]}; cat "\${x%]*}"', 'tool', 'files=[' + file + '],a=1'], { stdio: 'inherit' })`,
})) {
  test(`a child finds an embedded file whose path is in ${way}`, () => {
    const code = `${CJS}const cp = require('child_process'), file = path.join(__dirname, 'report.txt'); ${call}`;
    for (const bin of [undefined, 'job.js'])
      sameAsUnbundled({ 'job.js': code, 'report.txt': 'report', 'package.json': { name: 'a', bin } });
  });
}

for (const removal of [
  'fs.rmSync(dir, { recursive: true })',
  'await fs.promises.rm(dir, { recursive: true })',
  `require('child_process').execFileSync('rm', ['-r', dir])`,
]) {
  test(`${removal} hides what it removed, and not what a later release adds`, () => {
    const code = `${CJS}const dir = path.join(__dirname, 'pending');
      (async () => { if (!fs.existsSync(dir)) return console.log('none'); console.log(fs.readdirSync(dir).join()); ${removal} })()`;
    const tool = buildTool({ 'job.js': code, 'pending/1.sql': '' });
    for (const expected of ['1.sql\n', 'none\n']) succeeds(tool.run(), expected);
    upgrade(tool, buildTool({ 'job.js': code, 'pending/1.sql': '', 'pending/2.sql': '' }));
    for (const expected of ['2.sql\n', 'none\n']) succeeds(tool.run(), expected);
  });
}

for (const [name, bin] of [['site.conf'], ['hook.sh'], ['site.conf', 'job.js']]) {
  test(`a link to a ${bin ? 'command' : 'job'}’s ${name} follows its releases`, () => {
    const code = `${CJS}const file = path.join(__dirname, '${name}');
      if (process.argv[2]) fs.symlinkSync(file, process.argv[2]); console.log(fs.readFileSync(file, 'utf8'))`;
    const release = (text) => buildTool({ 'job.js': code, [name]: text, 'package.json': { name: 'a', bin } });
    const [tool, link] = [release('one'), join(folder(), 'link')];
    succeeds(tool.run([link]), 'one\n');
    assert.is(read(link), 'one');
    upgrade(tool, release('two'));
    succeeds(tool.run(), 'two\n');
    assert.is(read(link), 'two');
    if (bin || name === 'hook.sh') return;
    fs.writeFileSync(link, 'edited');
    upgrade(tool, release('three'));
    succeeds(tool.run(), 'edited\n');
  });
}

const COUNTER = {
  'src/job.js': `${CJS}const file = path.join(__dirname, '../state/count.txt'); fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.appendFileSync(file, 'x'); console.log(fs.readFileSync(file, 'utf8'))`,
  'package.json': {},
};

test('after --data-dir is added, a run that finds its state only in the old place gives the mv, once', () => {
  const file = join(write(folder(), { 'my jobs/a/tool': read(buildTool(COUNTER).file) }), 'my jobs/a/tool');
  for (const expected of ['x\n', 'xx\n']) succeeds(run([file]), expected);
  upgrade({ file }, buildTool(COUNTER, ['--data-dir', '.']));
  const { stderr } = run([file]);
  assert.is(stderr.split('\n').length, 2);
  succeeds(run(['sh', '-c', stderr.split('run: ')[1]]));
  const later = run([file]);
  assert.equal([later.stdout, later.stderr], ['xxx\n', '']);
});

test('POLYGLOT_DATA_DIR acts as --data-dir does', () => {
  const reader = `${COUNTER['src/job.js']}; console.log(fs.readFileSync(path.join(__dirname, '../a.txt'), 'utf8'))`;
  for (const [files, more] of [
    [COUNTER, ''],
    [{ ...COUNTER, 'src/job.js': reader, 'a.txt': 'a' }, 'a\n'],
  ]) {
    for (const bin of [undefined, 'src/job.js']) {
      const tool = buildTool({ ...files, 'package.json': { name: 'a', bin } });
      const env = { POLYGLOT_DATA_DIR: join(folder(), 'volume') };
      for (const count of ['x', 'xx']) succeeds(tool.run([], { env }), `${count}\n${more}`);
      assert.is(read(env.POLYGLOT_DATA_DIR, 'state/count.txt'), 'xx');
      assert.equal(fs.readdirSync(tool.folder), ['tool']);
    }
  }
});

test.run();

import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, isRoot, ROOT, testIf } from '../support/machine.js';
import {
  buildTool,
  CLI,
  fails,
  folder,
  installed,
  polyglot,
  read,
  run,
  start,
  succeeds,
  write,
} from '../support/project.js';

const HELLO = { 'app.ts': 'console.log("hello" as string);' };
const buildIn = (cwd, ...args) => polyglot(['build', ...args], { cwd });

for (const name of ['a.ts', 'a.tsx', 'a.mts', 'a.cts', 'a.js', 'a.mjs', 'a.cjs', 'bin/a']) {
  test(`builds ${name} to its name in the current folder`, () => {
    const cwd = folder({ [name]: '#!/usr/bin/env node\nconsole.log(6 * 7);' });
    const { stdout, stderr } = buildIn(cwd, name);
    assert.is(stdout, '');
    assert.match(stderr, /^Built a: [\d.]+ kB in \d+ ms\. It is a job\. Needs Node 18 or newer\.\n$/);
    succeeds(run([join(cwd, 'a')]), '42\n');
  });
}

test('a plain script is small, readable, and writes nothing', () => {
  for (const name of ['one-line-script.js', 'one-line-script.mts']) {
    const tool = buildTool({ [name]: 'console.log("hello");' });
    assert.ok(tool.size < 20_000, `${tool.size} bytes`);
    assert.match(read(tool.file), 'console.log("hello");');
    succeeds(tool.run(), 'hello\n');
    assert.equal(fs.readdirSync(tool.home), []);
  }
});

test('head shows the name, version and requirements', () => {
  const tool = buildTool({
    ...HELLO,
    'package.json': { name: 'greeter', version: '2.1.0', engines: { node: '^20.3 || >=22' } },
  });
  const [first, second] = read(tool.file).split('\n');
  assert.is(first, '#!/bin/sh');
  assert.ok(second.startsWith("':' //; # greeter 2.1.0: needs sh and Node 20.3 or newer"), second);
});

test('the target is never below 18, and the flag wins', () => {
  assert.is(buildTool({ ...HELLO, 'package.json': { engines: { node: '>=12' } } }).node, 'Node 18 or newer');
  assert.is(
    buildTool({ ...HELLO, 'package.json': { engines: { node: '>=20' } } }, ['--target', 'node22']).node,
    'Node 22 or newer',
  );
});

test('a package that asks for a newer Node gets a note, and no warning', () => {
  const dep = installed('dep', { 'index.js': 'console.log(1);' }, { engines: { node: '^20.19 || >=22' } });
  const { notes, node } = buildTool({ 'app.js': 'require("dep");', ...dep }, ['--fail-on-warn']);
  assert.is(node, 'Node 18 or newer');
  assert.match(notes[0], /^dep asks for Node 20\.19 or newer.*--target node20\.19/);
});

test('no note advises a Node above the one that builds, or what --target has settled', () => {
  const asking = (node) => ({
    'app.js': 'require("dep");',
    ...installed('dep', { 'index.js': '' }, { engines: { node } }),
  });
  assert.equal(buildTool(asking('>=99')).notes, []);
  assert.equal(buildTool(asking('>=20'), ['--target', 'node18']).notes, []);
});

test('values stay text, folders are made, and the mode is kept', () => {
  const cwd = folder(HELLO);
  succeeds(buildIn(cwd, 'app.ts', '-o', '007', '--mode', '0750'));
  assert.is(fs.statSync(join(cwd, '007')).mode & 0o777, 0o750);
  succeeds(
    run(
      [
        '/bin/sh',
        '-c',
        'umask 027; exec "$@"',
        'sh',
        process.execPath,
        CLI,
        'build',
        '--minify',
        'app.ts',
        '-o',
        'a/b/true',
      ],
      { cwd },
    ),
  );
  assert.is(fs.statSync(join(cwd, 'a/b/true')).mode & 0o777, 0o750);
});

test('--define, --tsconfig and --shebang', () => {
  const files = {
    'app.ts': 'import { n } from "@lib"; import old from "./old.cjs"; console.log(n, BUILD, old, process.env["a-b"]);',
    'old.cjs': 'module.exports = process.env.MODE;',
    'lib/n.ts': 'export const n = 1;',
    'other.json': { compilerOptions: { paths: { '@lib': ['./lib/n.ts'] } } },
  };
  const flags = ['--define', 'BUILD="a=b"', '--define', 'process.env.MODE=7.5', '--tsconfig', 'other.json'];
  const tool = buildTool(files, [...flags, '--shebang', '/usr/bin/env node']);
  assert.ok(read(tool.file).startsWith('#!/usr/bin/env node\n'));
  succeeds(tool.run([], { env: { 'a-b': 'kept' } }), '1 a=b 7.5 kept\n');
});

test('--external loads from beside the real executable, as either kind of module', () => {
  const files = {
    'app.mjs': 'import esm, { n } from "esm"; import cjs from "./c.cjs"; console.log(esm, n, cjs);',
    'c.cjs': 'module.exports = require("cjs/x");',
  };
  const tool = buildTool(files, ['--external', 'esm', '--external', 'cjs']);
  write(tool.folder, {
    ...installed('esm', { 'index.js': 'export default "e"; export const n = await 1;' }, { type: 'module' }),
    ...installed('cjs', { 'x.js': 'module.exports = "c";' }),
  });
  succeeds(run([join(folder({ link: { link: tool.file } }), 'link')]), 'e 1 c\n');
});

test('an external package may be imported by a module that is itself required', () => {
  const files = {
    'app.cjs': 'console.log(require("./lib.ts").sum);',
    'lib.ts': 'import all, { n } from "cjs"; export const sum = all.n + n;',
  };
  const tool = buildTool(files, ['--external', 'cjs']);
  write(tool.folder, installed('cjs', { 'index.js': 'exports.n = 2;' }));
  succeeds(tool.run(), '4\n');
});

test('the same input gives the same bytes from any folder, with no path of the machine', () => {
  const files = {
    'src/app.ts':
      'import "dep"; import "plain"; import fs from "fs"; console.log(fs.readFileSync(`${__dirname}/a.txt`));',
    'src/a.txt': 'a',
    'package.json': { name: 'app' },
    ...installed('dep', { 'index.js': 'exports.load = (name) => require(name);' }),
    ...installed('plain', { 'index.js': 'exports.a = 1;' }),
  };
  const [one, other] = [folder(files), write(join(folder(), 'é and space'), files)];
  succeeds(buildIn(one, 'src/app.ts', '-o', 'x'));
  succeeds(buildIn('/', join(other, 'src/app.ts'), '-o', join(other, 'y')));
  assert.is(read(one, 'x'), read(other, 'y'));
  assert.not.match(read(one, 'x'), one.split('/').at(-1));
});

const BAD_INPUT = [
  [['nope.ts'], 1, 'the entry nope.ts does not exist'],
  [['src'], 1, 'is a folder'],
  [['syntax.ts'], 1, 'syntax.ts:2:11: Unexpected ";"'],
  [['syntax.cjs'], 1, 'syntax.cjs:2:11: Unexpected ";"'],
  [['missing.ts'], 1, 'missing.ts:2:8: cannot find "lodahs"'],
  [['missing.cjs'], 1, 'missing.cjs:3:9: cannot find "./nope"'],
  [['latin.js'], 1, /latin\.js:1:17: .*Latin-1/],
  [['app.ts', '--minfy'], 2, 'unknown flag --minfy. Did you mean --minify?'],
  [['app.ts', '--outfile', 'x'], 2, 'polyglot calls it -o <file>'],
  [['app.ts', '--outdir=x'], 2, '-o <folder>/'],
  [['app.ts', '--assets', 'x'], 2, '--include'],
  [['app.ts', '--platform', 'linux-x86'], 2, 'linux-x64, linux-arm64'],
  [['app.ts', '--target', 'node16'], 2, '--target takes node18 or newer'],
  [['app.ts', '--mode', '999'], 2, '--mode takes octal'],
  [['app.ts', '--define', 'X'], 2, '--define takes NAME=value'],
  [['app.ts', '--define', 'X=a b'], 2, 'Quote a string twice'],
  [['app.ts', '--shebang', '/bin/sh\nrm x'], 2, '--shebang takes one line'],
  [['app.ts', '--timeout', 'soon'], 2, '--timeout takes a time'],
  [['app.ts', '--env', 'A B=1'], 2, '--env takes NAME=value'],
  [['app.ts', '-o'], 2, '-o needs a value'],
  [['app.ts', 'extra'], 2, 'extra'],
  [[], 2, 'no entry'],
  [['app.ts', '--tsconfig', 'nope.json'], 1, 'the tsconfig nope.json does not exist'],
  [['app.ts', '--include', 'nope/*'], 1, 'matches no file'],
  [['app.ts', '-o', 'src'], 1, 'the output src is a folder'],
  [['app.ts', '-o', '/dev/null'], 1, 'not a regular file'],
  [['app.ts', '-o', 'app.ts/x'], 1, 'part of its path is a file'],
  [['app.ts', '-o', 'app.ts'], 1, "one of the build's own sources"],
  [['uses.ts', '-o', 'src/lib.ts'], 1, "one of the build's own sources"],
  [['warns.js', '--fail-on-warn'], 1, /warns\.js:1:1: cannot tell/],
];
for (const [args, status, message] of BAD_INPUT) {
  test(`bad input: build ${args.join(' ')}`, () => {
    const cwd = folder({
      ...HELLO,
      'src/lib.ts': 'console.log(1);',
      'uses.ts': 'import "./src/lib";',
      'syntax.ts': '\nconst a = ;',
      'syntax.cjs': '\nconst a = ;',
      'missing.ts': '\nimport "lodahs";',
      'missing.cjs': '\n\nrequire("./nope");',
      'latin.js': Buffer.from('console.log("café");', 'latin1'),
      'warns.js': 'require(globalThis.plugin);',
    });
    const before = fs.readdirSync(cwd);
    fails(buildIn(cwd, ...args), status, message);
    assert.equal(fs.readdirSync(cwd), before);
    assert.is(read(cwd, 'app.ts'), HELLO['app.ts']);
  });
}

for (const [huge, entry] of [
  ['app.js', ''],
  ['big.ts', 'import "./big";'],
  ['big.json', 'require("./big.json");'],
  ['node_modules/dep/index.js', 'require("dep");'],
]) {
  test(`${huge} of 2 GB meets the stated limit`, () => {
    const cwd = folder({ ...installed('dep', {}), [huge]: '// sparse', 'app.js': entry });
    fs.truncateSync(join(cwd, huge), 2e9);
    fails(buildIn(cwd, 'app.js', '-o', 'tool'), 1, `${huge} is 2000.0 MB`, 'at most 256 MB', 'read that with fs');
    assert.not(fs.existsSync(join(cwd, 'tool')));
  });
}

test('sources as people save them give the same bytes', () => {
  const source = '#!/usr/bin/env node\nimport data from "./d.json";\nconsole.log(`café\n${data.a}`);\n';
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const forms = [
    (text) => text,
    (text) => `\uFEFF${text}`,
    (text) => text.replaceAll('\n', '\r\n'),
    (text) => text.replaceAll('\n', '\r'),
    utf16,
    (text) => utf16(text).swap16(),
  ];
  const tools = forms.map((form) =>
    buildTool({ 'app.ts': form(source), 'd.json': form('{\n"a": "é"}'), 'package.json': '\uFEFF{"name":"x"}\r\n' }),
  );
  succeeds(tools[0].run(), 'café\né\n');
  for (const tool of tools) assert.is(read(tool.file), read(tools[0].file));
});

test('a failed write keeps the old file and leaves no litter', () => {
  const cwd = folder({ ...HELLO, tool: 'old' });
  for (const output of ['tool', 'new/folder/tool']) {
    const limited = ['/bin/sh', '-c', 'ulimit -f 4; exec "$@"', 'sh', process.execPath, CLI];
    fails(run([...limited, 'build', 'app.ts', '-o', output], { cwd }), 1, `cannot write ${output}`);
  }
  assert.equal(fs.readdirSync(cwd), ['app.ts', 'tool']);
  assert.is(read(cwd, 'tool'), 'old');
});

testIf(canMount, 'a full disk is named', () => {
  const cwd = folder({ ...HELLO, 'small/x': '' });
  const script = 'mount -t tmpfs -o size=4k none small; "$@"; status=$?; ls -A small; exit $status';
  const result = run(
    ['unshare', '-m', 'sh', '-c', script, 'sh', process.execPath, CLI, 'build', 'app.ts', '-o', 'small/tool'],
    { cwd },
  );
  fails(result, 1, 'the disk is full');
  assert.is(result.stdout, '');
});

testIf(canMount || !isRoot, 'an unwritable folder is named', () => {
  const cwd = folder({ ...HELLO, 'locked/x': '' });
  const lock = isRoot
    ? ['unshare', '-m', 'sh', '-c', 'mount -t tmpfs -o ro none locked; exec "$@"']
    : ['sh', '-c', 'chmod 500 locked; "$@"; s=$?; chmod 700 locked; exit $s'];
  fails(
    run([...lock, 'sh', process.execPath, CLI, 'build', 'app.ts', '-o', 'locked/tool'], { cwd }),
    1,
    'cannot write locked/tool',
  );
});

test('an interrupted build leaves a whole file and no litter', async () => {
  for (const delay of [30, 90, 150, 250]) {
    const cwd = folder({ ...HELLO, tool: '#!/bin/sh\necho hello' });
    const build = start([process.execPath, CLI, 'build', 'app.ts', '-o', 'tool'], { cwd });
    setTimeout(() => build.kill('SIGINT'), delay);
    await build.done;
    assert.equal(fs.readdirSync(cwd), ['app.ts', 'tool']);
    succeeds(run([join(cwd, 'tool')]), 'hello\n');
  }
});

test('a running copy is undisturbed by a new build', async () => {
  const tool = buildTool({
    'app.ts': 'console.log("up");\nprocess.stdin.resume().on("end", () => console.log(new Error().stack));',
  });
  const running = tool.start();
  await running.printed('up');
  succeeds(buildIn(folder(HELLO), 'app.ts', '-o', tool.file));
  running.stdin.end();
  assert.match(succeeds(await running.done), 'app.ts:2:');
});

test('--help, --version and misspelt commands', () => {
  assert.match(
    succeeds(polyglot(['build', '--help'])),
    /--no-sourcemap[\s\S]*Examples:\n {2}polyglot build app\.ts -o tool/,
  );
  assert.match(succeeds(polyglot([])), 'inspect <file>');
  succeeds(polyglot(['--version']), `${JSON.parse(read(ROOT, 'package.json')).version}\n`);
  fails(polyglot(['biuld']), 2, 'Did you mean build?');
  fails(polyglot(['cron', 'lsit']), 2, 'Did you mean list?');
});

test.run();

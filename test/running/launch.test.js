import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf, which } from '../support/machine.js';
import { buildTool, fails, folder, PATH, read, run, succeeds, THREE_WAYS } from '../support/project.js';

const ARGS = ['', 'a b', `'"`, 'x\ny', '$HOME `id` *', '--', '-e', 'é'];
const ECHOED = `${JSON.stringify(ARGS)}\n`;
const tool = buildTool({
  'app.ts': `import { parseArgs } from 'node:util';
    const [what] = parseArgs({ strict: false }).positionals;
    if (what === 'env') console.log(JSON.stringify({ env: process.env, execArgv: process.execArgv, pid: process.pid }));
    else if (what === 'cat') process.stdin.pipe(process.stdout), (process.exitCode = 42);
    else if (what === 'wait') setInterval(() => console.log('up'), 20);
    else console.log(JSON.stringify(process.argv.slice(await 2)));`,
});
const text = read(tool.file);
const copyAs = (name, files = {}, contents = text) => join(folder({ ...files, [name]: contents }), name);

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `runs three ways on Node ${major}, under any package.json`, () => {
    const env = { PATH: dirname(nodeOf(major)) };
    for (const files of [{}, { 'package.json': { type: 'module' } }, { 'package.json': { type: 'commonjs' } }]) {
      for (const via of [[], ['/bin/sh'], [nodeOf(major)]]) {
        const result = run([...via, copyAs('tool', files), ...ARGS], { env });
        succeeds(result, ECHOED);
        assert.is(result.stderr, '');
      }
      const odd = copyAs('tool.sh', files);
      const link = join(folder({ link: { link: odd } }), 'link');
      for (const path of [odd, link]) succeeds(run([path, '--env-file=x'], { env }), '["--env-file=x"]\n');
    }
  });
}

const SHELLS = ['dash', 'bash', 'bash --posix', 'zsh', 'ksh', 'mksh', 'yash', 'posh', 'busybox sh'];
for (const [name, ...flags] of SHELLS.map((shell) => shell.split(' '))) {
  const shell = [which(name), ...flags];
  testIf(shell[0], `runs under ${name} ${flags}`, () => {
    succeeds(run([...shell, tool.file, ...ARGS]), ECHOED);
    succeeds(
      run([...shell, '-eu', copyAs('crlf.sh', {}, text.replaceAll('\n', '\r\n')), ...ARGS], {
        env: { HOME: undefined },
      }),
      ECHOED,
    );
    const home = folder({ '.nvm/versions/node/v99.0.0/bin/node': { link: process.execPath } });
    const found = run([...shell, '-eu', tool.file, ...ARGS], { home, env: { PATH: '/nowhere', COLODEBUG: '1' } });
    succeeds(found, ECHOED);
    assert.match(found.stderr, /^:: using .*v99\.0\.0\/bin\/node\n(:: .*\n)+$/);
    // posh runs no trap after a syntax error.
    fails(
      run([...shell, copyAs('cut', {}, text.slice(0, 2500))]),
      1,
      name === 'posh' ? 'cut:' : 'truncated or damaged',
    );
    fails(run(shell, { input: text }), 1, 'save this program to a file');
  });
}

const TRACES = {
  'app.cjs': `const { fork } = require('child_process'), { Worker, isMainThread } = require('worker_threads');
    const globals = ['fs', 'path', 'require', 'module', '__dirname', 'crypto'].filter((name) => Object.hasOwn(globalThis, name));
    console.log(JSON.stringify([process.execArgv, process._eval, globals, require.main === module, require('util').parseArgs().positionals, require('fs').readFileSync(__dirname + '/a.txt', 'utf8')]));
    if (isMainThread && !process.send) new Worker(__filename).on('exit', () => fork(__filename));`,
  'a.txt': 'a',
};
for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `a file that Node does not read whole shows no trace of that, on Node ${major}`, () => {
    const expected = succeeds(run([nodeOf(major), 'app.cjs'], { cwd: folder(TRACES) }));
    for (const flags of [[], ['--no-bundle']]) {
      const large = buildTool(TRACES, flags);
      for (const via of [[], [nodeOf(major)]])
        succeeds(large.run([], { via, env: { PATH: dirname(nodeOf(major)) } }), expected);
    }
  });
}

test('a name that Node refuses runs under a preload too', () => {
  const file = copyAs('tool.sh', { 'package.json': { type: 'module' }, 'early.js': 'await 1;' });
  succeeds(run([file, ...ARGS], { env: { NODE_OPTIONS: `--import ${join(file, '../early.js')}` } }), ECHOED);
});

test('runs under any name', () => {
  for (const name of ['a b', 'outil-é', '50%#$x', '-dash', 'a.js', 'a.mjs', 'a.cjs', 'a.sh', 'a-1.2.3']) {
    const cwd = dirname(copyAs(name));
    for (const command of [[`./${name}`], ['/bin/sh', '--', name], [process.execPath, `./${name}`]])
      succeeds(run([...command, ...ARGS], { cwd }), ECHOED);
  }
});

test('runs through a chain of links', () => {
  const links = folder({ 'a/one': { link: tool.file }, two: { link: 'a/one' } });
  for (const via of THREE_WAYS) succeeds(run([...via, './two', ...ARGS], { cwd: links }), ECHOED);
});

testIf(which('bash'), 'runs when bash finds it on PATH', () => {
  succeeds(run(['bash', 'tool', ...ARGS], { env: { PATH: `${tool.folder}:${PATH}` } }), ECHOED);
});

testIf(which('run-parts'), 'runs from run-parts', () => {
  succeeds(run(['run-parts', tool.folder]), '[]\n');
});

test('runs by node after CRLF conversion', () => {
  for (const files of [{}, { 'package.json': { type: 'module' } }]) {
    succeeds(run([process.execPath, copyAs('tool', files, text.replaceAll('\n', '\r\n')), ...ARGS]), ECHOED);
  }
});

test('pid, stdin, exit status and signals are the program’s own', async () => {
  for (const via of THREE_WAYS) {
    const reported = tool.run(['env'], { via });
    assert.is(JSON.parse(reported.stdout).pid, reported.pid);
    const { status, stdout } = tool.run(['cat'], { via, input: 'in\nput' });
    assert.equal([status, stdout], [42, 'in\nput']);
    const running = tool.start(['wait'], { via });
    await running.printed('up');
    running.kill('SIGTERM');
    assert.is((await running.done).signal, 'SIGTERM');
  }
});

test('no variable or flag of ours reaches the program', () => {
  const seen = (command) => JSON.parse(succeeds(run([...command, 'env'], { env: { node: 'mine', file: 'mine' } })));
  const { env } = seen([process.execPath, tool.file]);
  for (const command of [[tool.file], ['/bin/sh', tool.file], [copyAs('a.sh')]]) {
    const actual = seen(command);
    const { PWD: _folder, SHLVL: _level, _: _last, ...rest } = actual.env;
    assert.equal([rest, actual.execArgv], [env, []]);
  }
});

testIf(which('strace'), 'with Node on PATH the header forks nothing', () => {
  const trace = join(folder(), 'trace');
  succeeds(run(['strace', '-o', trace, '-e', 'trace=process', tool.file]));
  const [, shellHalf, ...rest] = read(trace).split('execve(');
  assert.is(rest.length, 1);
  assert.not.match(shellHalf, /fork|clone/);
});

test('piped into node, it says to save the file', () => {
  for (const node of NODE_MAJORS.map(nodeOf).filter(Boolean)) {
    for (const flags of [[], ['-'], ['--input-type=module']])
      fails(run([node, ...flags], { input: text }), 1, /^save this program to a file.*\n$/);
  }
});

test('ps shows the name within 80 columns, whatever the name and flags', () => {
  const source =
    'console.log(`${require("child_process").execSync(`ps -ww -o args= -p ${process.pid}`)}`, require("fs").readdirSync(__dirname + "/data"));';
  const flags = ['--max-old-space-size=512', '--no-deprecation', '--stack-trace-limit=50', '--no-warnings'];
  const large = buildTool(
    { 'app.cjs': source, 'data/a.txt': 'a' },
    flags.map((flag) => `--node-flag=${flag}`),
  );
  const deep = folder({ [`${'deep/'.repeat(20)}node`]: { link: process.execPath } });
  for (const name of ['nightly-backup', '*', `it's "$(a)" \\`]) {
    const env = { PATH: `${join(deep, 'deep/'.repeat(20)).slice(0, -1)}:${PATH}` };
    assert.match(succeeds(run([copyAs(name, {}, read(large.file))], { env })).slice(0, 80), `node -e /*${name}*/`);
  }
});

test('sh -x shows the decisions', () => {
  assert.match(tool.run([], { via: ['/bin/sh', '-x'] }).stderr, /: :: '?using \/.*node/);
});

test('a truncated or altered file says so and runs nothing', () => {
  const flipped = (at) => `${text.slice(0, at)}${text[at] === 'x' ? 'y' : 'x'}${text.slice(at + 1)}`;
  const cut = [0.1, 0.25, 0.35, 0.7, 0.75, 0.9, 0.99].map((share) =>
    text.slice(0, text.indexOf('\n', text.length * share) - 1),
  );
  for (const damaged of [
    ...cut,
    text.slice(0, -1),
    `${text}// more\n`,
    flipped(text.lastIndexOf('console')),
    flipped(20),
  ]) {
    const file = copyAs('tool', {}, damaged);
    fs.chmodSync(file, 0o755);
    for (const via of THREE_WAYS) {
      const result = run([...via, file]);
      fails(result, 1, 'truncated or damaged');
      assert.is(result.stdout, '');
    }
  }
});

test.run();

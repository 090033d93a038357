import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf, which } from '../support/machine.js';
import { buildTool, fails, folder, polyglot, read, run, succeeds, THREE_WAYS, write } from '../support/project.js';

const APP = {
  'app.js': `const { env, execArgv, argv } = process;
    console.log(JSON.stringify({ env, execArgv, args: argv.slice(2), cwd: process.cwd(), umask: process.umask(), hasGc: !!globalThis.gc, title: process.title }));`,
};
const seenBy = (result) => JSON.parse(succeeds(result));
const threeWays = (tool, options, check) => {
  for (const via of THREE_WAYS) check(seenBy(tool.run([], { ...options, via })));
};

const AWKWARD = `'"$(touch x)\`id\` */ %s \\n\nline\r\u2028 é\n`;
for (const [where, more] of [
  ['the loader', []],
  ['the shell', ['--node-flag=--no-warnings']],
]) {
  test(`--env is a literal default, applied by ${where}`, () => {
    const tool = buildTool(APP, [
      '--env',
      `A=${AWKWARD}`,
      '--env',
      'B=007',
      '--env',
      'C=',
      '--env',
      "D=it's $HOME",
      ...more,
    ]);
    threeWays(tool, { env: { B: '' } }, ({ env }) => {
      assert.equal([env.A, env.B, env.C, env.D], [AWKWARD, '007', '', "it's $HOME"]);
      assert.not.match(Object.keys(env).join(), /_POLYGLOT|_pg/);
    });
    threeWays(tool, { env: { A: 'mine' } }, ({ env }) => assert.is(env.A, 'mine'));
  });

  test(`the environment wins over --dotenv, and that over defaults applied by ${where}`, () => {
    const tool = buildTool(APP, [
      '--dotenv',
      'conf/.env',
      '--env',
      'A=default',
      '--env',
      'B=default',
      '--env',
      'C=default',
      '--require-env',
      'D',
      ...more,
    ]);
    fails(tool.run(), 78, 'D', join(tool.folder, 'conf/.env'));
    write(tool.folder, {
      'conf/.env':
        '\uFEFFA=file\r\n# a comment\r\nexport B = "two\\nlines" # note\r\nD=\'$(touch x) #\'\r\nE=a#b c # note\r\n',
    });
    threeWays(tool, { env: { A: 'default' } }, ({ env }) => {
      assert.equal([env.A, env.B, env.C, env.D, env.E], ['default', 'two\nlines', 'default', '$(touch x) #', 'a#b c']);
    });
  });
}

test('--dotenv takes a Windows path and a colon, and says when it is absent', () => {
  const tool = buildTool(APP, ['--dotenv', '.env']);
  assert.match(tool.run([], { env: { COLODEBUG: '1' } }).stderr, /:: there is no .*\.env/);
  const lines = [
    String.raw`A="C:\new\"`,
    'B="b"',
    'C: c',
    String.raw`D="say \"hi\"`,
    'twice"',
    String.raw`E="e\\"`,
    String.raw`F="C:\f\" # note`,
  ];
  write(tool.folder, { '.env': lines.join('\n') });
  const { A, B, C, D, E, F } = seenBy(tool.run()).env;
  assert.equal([A, B, C, D, E, F], ['C:\\new\\', 'b', 'c', 'say "hi"\ntwice', 'e\\', 'C:\\f\\']);
});

test('--dotenv takes UTF-16, and names an encoding that it cannot tell', () => {
  const tool = buildTool(APP, ['--dotenv', '.env']);
  assert.is(seenBy(tool.run()).env.A, undefined);
  write(tool.folder, { '.env': Buffer.from('\uFEFFA=é\r\n', 'utf16le') });
  assert.is(seenBy(tool.run()).env.A, 'é');
  write(tool.folder, { '.env': Buffer.from('A=é\n', 'latin1') });
  fails(tool.run(), 78, '.env', 'UTF-8');
});

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `what Node reads at start holds three ways, on Node ${major}`, () => {
    const flagged = buildTool(APP, [
      '--env',
      'NODE_OPTIONS=--title=default',
      '--node-flag=--expose-gc',
      '--node-flag',
      '--no-warnings',
    ]);
    const fromFile = buildTool(APP, ['--dotenv', '.env']);
    write(fromFile.folder, { '.env': 'NODE_OPTIONS=--title=file' });
    for (const via of [[], ['/bin/sh'], [nodeOf(major)]]) {
      const options = { via, env: { PATH: dirname(nodeOf(major)) } };
      const result = flagged.run(['a b'], options);
      const { hasGc, title, execArgv, args } = seenBy(result);
      assert.equal(
        [hasGc, title, execArgv, args, result.stderr],
        [true, 'default', ['--expose-gc', '--no-warnings'], ['a b'], ''],
      );
      const quiet = fromFile.run([], options);
      assert.equal([seenBy(quiet).title, quiet.stderr], ['file', '']);
    }
  });
}

test('--require-env names every missing variable at once', () => {
  const tool = buildTool(APP, [
    '--require-env',
    'TOKEN=API key, as in */ $(x)',
    '--require-env',
    'HOST',
    '--require-env',
    'SET',
  ]);
  for (const via of THREE_WAYS) {
    const result = tool.run([], { via, env: { SET: '1', HOST: '' } });
    fails(result, 78, /\n {2}TOKEN: API key, as in \*\/ \$\(x\)\n {2}HOST\n$/);
    assert.is(result.stdout, '');
  }
});

test('--chdir starts from the real folder of the executable', () => {
  const tool = buildTool(APP, ['--chdir', 'work']);
  fails(tool.run(), 78, join(tool.folder, 'work'));
  fs.mkdirSync(join(tool.folder, 'work'));
  const links = folder({ link: { link: tool.file } });
  for (const via of THREE_WAYS)
    assert.is(seenBy(run([...via, './link'], { cwd: links })).cwd, join(tool.folder, 'work'));
});

const PRELUDE = `# a comment with */ and 'quotes'
: <<'COMMENT'
A block comment.
: :: not narration
COMMENT
: :: setting up "$#" arguments
echo once >> "$HOME/runs"
TEXT=$(cat <<END
line \\
one é
END
)
export TEXT; umask 027; ulimit -n 200; shift; cd /
[ "\${STOP-}" != 1 ] || exit 9
`;
const withPrelude = buildTool({ ...APP, 'setup.sh': `\uFEFF${PRELUDE.replaceAll('\n', '\r\n')}` }, [
  '--prelude',
  'setup.sh',
]);

for (const shell of ['./', 'node', 'dash', 'bash', 'zsh', 'ksh', 'mksh', 'yash', 'posh', 'busybox']) {
  const via = shell === './' ? [] : shell === 'busybox' ? [shell, 'sh'] : [shell];
  testIf(shell === './' || which(shell), `the prelude runs once under ${shell}`, () => {
    const home = folder();
    // posh has no ulimit.
    const env = {
      COLODEBUG: '1',
      PATH: `${folder({ ulimit: '#!/bin/sh\n' })}:${dirname(process.execPath)}:/usr/bin:/bin`,
    };
    const result = run([...via, './tool', 'a', 'b'], { home, cwd: withPrelude.folder, env });
    const seen = seenBy(result);
    assert.equal(
      [seen.env.TEXT, seen.umask, seen.args, read(home, 'runs')],
      ['line one é', 0o27, ['a', 'b'], 'once\n'],
    );
    assert.match(result.stderr, ':: setting up 2 arguments\n');
    assert.not.match(result.stderr, 'not narration');
  });
}

test('the prelude can end the run, is silent by default, and stays legible', () => {
  for (const via of THREE_WAYS)
    assert.equal(
      (({ status, stdout, stderr }) => [status, stdout, stderr])(withPrelude.run(['a'], { via, env: { STOP: '1' } })),
      [9, '', ''],
    );
  for (const line of PRELUDE.split('\n')) assert.match(read(withPrelude.file), line);
  const converted = folder({ tool: read(withPrelude.file).replaceAll('\n', '\r\n') });
  assert.is(seenBy(run(['sh', join(converted, 'tool'), 'a'])).env.TEXT, 'line one é');
});

test('the prelude’s limits reach the program, and it can choose the Node', () => {
  const app = { 'app.js': 'console.log(`${require("child_process").execSync("ulimit -f")}`.trim(), process.env.VIA);' };
  const node = join(folder({ node: `#!/bin/sh\nVIA=prelude exec '${process.execPath}' "$@"` }), 'node');
  succeeds(
    buildTool({ ...app, 'p.sh': `ulimit -f 9000\nPOLYGLOT_NODE='${node}'` }, ['--prelude', 'p.sh']).run(),
    '9000 prelude\n',
  );
});

test('the prelude is checked at build time', () => {
  fails(
    polyglot(['build', 'app.js', '--prelude', 'p.sh'], { cwd: folder({ ...APP, 'p.sh': 'true\nif then\n' }) }),
    1,
    'p.sh:2:',
    'POSIX',
  );
});

test('head lists the variables and job options, however many', () => {
  for (const count of [2, 12]) {
    const names = Array.from({ length: count }, (_, at) => `VAR_${at}`);
    const flags = names.flatMap((name) => ['--require-env', `${name}=about\n${name}`]);
    const head = read(buildTool(APP, [...flags, '--env', 'A=1', '--lock', '--timeout', '10m', '--log', 'a.log']).file)
      .split('\n')
      .slice(0, 10)
      .join('\n');
    for (const text of [
      ...names.map((name) => `${name} is required: about\\n${name}`),
      'A defaults to "1"',
      '--lock, --timeout 10m, --log a.log',
    ])
      assert.match(head, text);
  }
});

test('POLYGLOT_DATA_DIR takes the working folder and the log with it, and may come from the dotenv file', () => {
  const flags = ['--chdir', '.', '--log', 'job.log', '--dotenv', 'job.env'];
  const tool = buildTool({ 'app.js': 'console.log(process.env.PWD);' }, flags);
  write(tool.folder, { 'job.env': 'POLYGLOT_DATA_DIR=~/new/data' });
  succeeds(tool.run(), `${tool.home}/new/data\n`);
  assert.equal(
    [fs.readdirSync(`${tool.home}/new/data`), fs.readdirSync(tool.folder)],
    [['job.log'], ['job.env', 'tool']],
  );
});

test.run();

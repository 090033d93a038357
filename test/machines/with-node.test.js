import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cacheCommand } from '../support/cache-command.js';
import {
  ARM_NODE,
  canMount,
  isRoot,
  STANDALONE_NODE as NODE,
  nodeOf,
  QEMU,
  testIf,
  which,
} from '../support/machine.js';
import { buildTool, fails, folder, polyglot, read, run, start, succeeds, until } from '../support/project.js';

const APP = {
  'app.cjs':
    'console.log(process.version.slice(0, 3), process.execPath.startsWith(process.env.HOME), `${require("child_process").execSync("node -v")}`.slice(0, 3));',
};
const CARRIED = 'v22 true v22\n';
const tool = NODE && buildTool(APP, ['--with-node', NODE]);
const nodesIn = (home) =>
  fs
    .readdirSync(home, { recursive: true })
    .filter((path) => path.endsWith('/node'))
    .map((path) => join(home, path));

testIf(NODE, 'it runs on the Node that it carries, under every shell, and is under 65 MB', () => {
  assert.ok(tool.size < 65e6, `${tool.size}`);
  const shells = ['dash', 'bash', 'zsh', 'ksh', 'mksh', 'yash', 'posh'].map(which).filter(Boolean);
  for (const via of [[], ...shells.map((shell) => [shell, '-eu'])]) {
    // To posh, an empty "$@" is an unset variable.
    const result = tool.run(['word'], { via, env: { PATH: '/nowhere', COLODEBUG: '1' } });
    succeeds(result, CARRIED);
    assert.is(result.stderr.includes('unpacking Node'), via.length === 0, `${via} ${result.stderr}`);
  }
});

testIf(NODE && which('busybox'), 'busybox’s tools unpack it, after conversion to CRLF too', () => {
  const names = 'sh sed tr base64 gzip ls uname id mkdir mktemp chmod ln mv rm cmp touch'.split(' ');
  const PATH = folder(Object.fromEntries(names.map((name) => [name, { link: which('busybox') }])));
  const cwd = folder({ tool: read(tool.file).replaceAll('\n', '\r\n') });
  succeeds(run([join(PATH, 'sh'), 'tool'], { cwd, home: folder(), env: { PATH } }), CARRIED);
});

testIf(NODE, 'POLYGLOT_NODE wins, and `node tool` uses its own', () => {
  const here = `${process.version.slice(0, 3)} false ${process.version.slice(0, 3)}\n`;
  succeeds(tool.run([], { env: { POLYGLOT_NODE: process.execPath } }), here);
  succeeds(tool.run([], { via: [process.execPath] }), here);
});

testIf(
  NODE && canMount,
  'files share one copy, which first runs at once unpack whole, and which is repaired and cleaned',
  async () => {
    const other = buildTool({ 'app.cjs': `${APP['app.cjs']}// other` }, [`--with-node=${NODE}`, '--timeout', '1m']);
    const home = folder();
    for (const result of await Promise.all([tool, other, tool].map(({ file }) => start([file], { home }).done)))
      succeeds(result, CARRIED);
    const [node, ...others] = nodesIn(home);
    assert.equal([others, fs.readdirSync(dirname(node))], [[], ['node', 'users']]);
    fs.truncateSync(node, 1000);
    succeeds(tool.run([], { home }), CARRIED);
    succeeds(cacheCommand('clean', { home }));
    assert.equal(nodesIn(home), []);
  },
);

testIf(NODE, 'a slower first run leaves alone the Node that a quicker one is already using', async () => {
  const home = folder();
  const waitingGzip = `#!/bin/sh\n: >~/waiting\nuntil [ -e ~/go ]; do sleep 0.1; done\nexec ${which('gzip')} "$@"\n`;
  const tools = folder({ gzip: waitingGzip });
  const slower = start([tool.file], { home, env: { PATH: `${tools}:/usr/bin:/bin` } });
  await until(() => fs.existsSync(join(home, 'waiting')));
  succeeds(tool.run([], { home }), CARRIED);
  const [node] = nodesIn(home);
  const { ino } = fs.statSync(node);
  fs.writeFileSync(join(home, 'go'), '');
  succeeds(await slower.done, CARRIED);
  assert.equal([fs.statSync(node).ino, fs.readdirSync(dirname(node))], [ino, ['node', 'users']]);
});

testIf(NODE && isRoot, 'a Node that another user could have written is never run', () => {
  const spoilers = [
    (node) => fs.chmodSync(dirname(node), 0o777),
    (node) => fs.chmodSync(join(node, '../..'), 0o777),
    (node) => fs.chownSync(join(node, '../../..'), 54321, 54321),
  ];
  for (const spoil of spoilers) {
    const home = folder();
    fs.cpSync(tool.home, home, { recursive: true });
    const [node] = nodesIn(home);
    fs.writeFileSync(node, '#!/bin/sh\necho planted; exit\n', { flag: 'r+' });
    fs.utimesSync(node, ...Array(2).fill(fs.statSync(nodesIn(tool.home)[0]).mtime));
    succeeds(tool.run([], { home }), 'planted\n');
    spoil(node);
    succeeds(tool.run([], { home }), CARRIED);
    fs.rmSync(home, { recursive: true });
  }
});

testIf(NODE && canMount, 'with no room it says so, and a damaged Node is noticed', () => {
  const script =
    'mount -t tmpfs none /mnt; cp "$0" /mnt/tool; for place in /tmp /var/tmp; do mount -t tmpfs -o size=1m none $place; done; exec /mnt/tool';
  fails(run(['unshare', '-m', 'sh', '-c', script, tool.file], { cwd: '/' }), 73, 'POLYGLOT_CACHE_DIR');
  const cut = folder({ tool: fs.readFileSync(tool.file).subarray(0, 5e6) });
  fails(run(['sh', join(cut, 'tool')], { home: folder() }), 1, 'truncated or damaged');
});

testIf(NODE, 'inspect shows its version and licence', () => {
  assert.equal(tool.warnings, []);
  assert.match(succeeds(polyglot(['inspect', tool.file])), /Carries +Node 22\.\d+\.\d+ for linux/);
  assert.match(succeeds(polyglot(['inspect', tool.file, '--licenses'])), 'Node.js contributors');
});

testIf(NODE && ARM_NODE, 'each platform gets its own Node', () => {
  const bare = join(folder({ 'bin/node': fs.readFileSync(ARM_NODE) }), 'bin/node');
  const both = buildTool(APP, ['--platform', 'linux-x64,linux-arm64', '--with-node', NODE, '--with-node', bare]);
  assert.match(both.warnings[0].message, "Node's licence is not beside");
  // This machine cannot start it, but the shell half has unpacked it by then.
  both.run([], { env: { PATH: folder({ uname: '#!/bin/sh\necho Linux aarch64' }) } });
  succeeds(run([...QEMU, nodesIn(both.home)[0], '-p', 'process.arch']), 'arm64\n');
});

testIf(NODE && nodeOf(12) && which('cc'), 'an unfit binary is refused with the reason', () => {
  const cwd = folder({ ...APP, 'a.c': 'int main(void) { return 0; }', shim: '#!/bin/sh\n' });
  succeeds(
    run(
      [
        'sh',
        '-c',
        'cc -shared -Wl,-soname,libnode.so.108 a.c -o libnode.so && cc a.c -Wl,--no-as-needed -L. -lnode -o shared',
      ],
      { cwd },
    ),
  );
  const refusals = [
    [['shared'], 'libnode.so.108'],
    [['shim'], 'not a binary'],
    [['/bin/ls'], 'not Node'],
    [[nodeOf(12)], 'needs the shared library'],
    [[NODE, '--target', 'node24'], 'too old'],
    [[NODE, '--platform', 'linux-x64,darwin-arm64'], 'no Node for darwin-arm64'],
  ];
  for (const [args, reason] of refusals)
    fails(polyglot(['build', 'app.cjs', '--with-node', ...args], { cwd }), 1, reason);
  fails(
    polyglot(['build', '--with-node', 'app.cjs', '--target', 'node99'], { cwd }),
    1,
    process.versions.node,
    'too old',
  );
});

test.run();

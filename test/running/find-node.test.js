import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, nodeOf, testIf } from '../support/machine.js';
import { buildTool, fails, folder, run, succeeds } from '../support/project.js';

const tool = buildTool({
  'app.js': `if (process.argv[2]) setInterval(() => console.log('up'), 20);
    else console.log(process.env.CLAIMED, process.env.PATH.split(':')[0]);`,
});

/** A working Node that claims another version. */
const claiming = (version) =>
  `#!/bin/sh\n[ "$1" != -v ] || { echo v${version}; exit; }\nCLAIMED=${version} exec '${process.execPath}' "$@"\n`;
const nvm = (...versions) =>
  Object.fromEntries(versions.map((version) => [`.nvm/versions/node/v${version}/bin/node`, claiming(version)]));

function found(files, env = {}) {
  const home = folder(files);
  const resolved = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, join(home, value)]));
  return succeeds(tool.run([], { home, env: { PATH: '/nowhere', ...resolved } }))
    .trim()
    .replace(home, '~');
}

const PLACES = [
  ['.nvm', 'versions/node/v20.1.0', 'NVM_DIR'],
  ['.config/nvm', 'versions/node/v20.1.0'],
  ['.local/share/fnm', 'node-versions/v20.1.0/installation', 'FNM_DIR'],
  ['.fnm', 'aliases/default'],
  ['Library/Application Support/fnm', 'node-versions/v20.1.0/installation'],
  ['.volta', 'tools/image/node/20.1.0', 'VOLTA_HOME'],
  ['.asdf', 'installs/nodejs/20.1.0', 'ASDF_DATA_DIR'],
  ['.local/share/mise', 'installs/node/20.1.0', 'MISE_DATA_DIR'],
  ['.nodenv', 'versions/20.1.0', 'NODENV_ROOT'],
  ['n', '.', 'N_PREFIX'],
  ['.n', '.'],
  ['n', 'n/versions/node/20.1.0', 'N_PREFIX'],
  ['.local/share/pnpm', 'nodejs/20.1.0', 'PNPM_HOME'],
  ['.proto', 'tools/node/20.1.0'],
  ['.nvs', 'node/20.1.0/x64'],
  ['.nvs', 'default'],
];
for (const [root, under, variable] of PLACES) {
  test(`finds Node in ~/${root} and puts it on PATH`, () => {
    assert.is(found({ [join(root, under, 'bin/node')]: claiming('20.1.0') }), `20.1.0 ~/${join(root, under, 'bin')}`);
    if (variable)
      assert.match(
        found({ [join('else where', under, 'bin/node')]: claiming('20.1.0') }, { [variable]: 'else where' }),
        '~/else where',
      );
  });
}

test('takes the newest by number', () => {
  assert.match(found(nvm('9.11.2', '20.9.0', '20.10.0', '18.20.0')), /^20\.10\.0 /);
});

test('takes the default alias first', () => {
  const versions = nvm('16.0.0', '18.2.0', '18.10.0', '20.1.0', '22.1.0');
  const cases = [
    [{ default: '18\n' }, '18.10.0'],
    [{ default: 'v18.2.0' }, '18.2.0'],
    [{ default: '18.2\n' }, '18.2.0'],
    [{ default: 'lts/*\n', 'lts/*': 'lts/iron\n', 'lts/iron': 'v20.1.0\n' }, '20.1.0'],
    [{ default: 'node\n' }, '22.1.0'],
    [{ default: 'a\n', a: 'default\n' }, '22.1.0'],
    [{ default: '16\n' }, '22.1.0'],
  ];
  for (const [aliases, expected] of cases) {
    const files = Object.fromEntries(Object.entries(aliases).map(([name, value]) => [`.nvm/alias/${name}`, value]));
    assert.is(found({ ...versions, ...files }).split(' ')[0], expected);
  }
});

test('takes the defaults of the other managers', () => {
  const pins = [
    [
      '.volta/tools/image/node',
      '.volta/tools/user/platform.json',
      '{\n  "node": {\n    "runtime": "20.1.0",\n    "npm": null\n  }\n}',
    ],
    ['.asdf/installs/nodejs', '.tool-versions', 'ruby 3.3.0\nnodejs 20.1.0\n'],
    ['.local/share/mise/installs/node', '.config/mise/config.toml', '[tools]\nnode = "20"\n'],
    ['.local/share/mise/installs/node', '.config/mise/config.toml', '[tools]\r\nnode = { version = "lts-iron" }\r\n'],
    ['.local/share/mise/installs/node', '.tool-versions', 'node 20\n'],
    ['.local/share/mise/installs/node', '.tool-versions', 'nodejs lts-iron'],
    ['.proto/tools/node', '.proto/.prototools', 'node = "~20"\n'],
    ['.nodenv/versions', '.nodenv/version', '20.1.0\n'],
  ];
  for (const [under, pin, contents] of pins) {
    const files = {
      [`${under}/20.1.0/bin/node`]: claiming('20.1.0'),
      [`${under}/22.1.0/bin/node`]: claiming('22.1.0'),
      [pin]: contents,
    };
    assert.match(found(files), /^20\.1\.0 /);
  }
});

test('mise’s lts is the newest release with an even number', () => {
  const versions = ['20.1.0', '22.1.0', '23.1.0'].map((version) => [
    `.local/share/mise/installs/node/${version}/bin/node`,
    claiming(version),
  ]);
  assert.match(
    found({ ...Object.fromEntries(versions), '.config/mise/config.toml': '[tools]\nnode = "lts"' }),
    /^22\.1\.0 /,
  );
});

test('POLYGLOT_NODE comes first, then PATH, which may hold a node that cannot run', () => {
  const files = {
    ...nvm('22.1.0'),
    'a/node': 'not a program',
    'b/node': claiming('19.0.0'),
    'c/node': claiming('21.0.0'),
  };
  const home = folder(files);
  const env = { PATH: `${home}/a:${home}/b` };
  assert.match(succeeds(tool.run([], { home, env })), /^19\.0\.0 /);
  assert.match(succeeds(tool.run([], { home, env: { ...env, POLYGLOT_NODE: `${home}/c/node` } })), /^21\.0\.0 /);
});

test('an unusable POLYGLOT_NODE is an error', () => {
  const home = folder({ old: claiming('16.1.0'), other: '#!/bin/sh\n' });
  for (const name of ['old', 'other', 'absent', '.']) {
    fails(
      tool.run([], { env: { POLYGLOT_NODE: join(home, name) } }),
      127,
      'needs Node 18 or newer',
      `POLYGLOT_NODE=${join(home, name)}`,
    );
  }
});

testIf(nodeOf(12), 'a real old Node on PATH is passed over, and signals still arrive', async () => {
  const options = { home: folder(nvm('22.1.0')), env: { PATH: dirname(nodeOf(12)) } };
  for (const via of [[], [nodeOf(12)]]) assert.match(succeeds(tool.run([], { ...options, via })), /^22\.1\.0 /);
  const running = tool.start(['wait'], options);
  await running.printed('up');
  running.kill('SIGTERM');
  assert.is((await running.done).signal, 'SIGTERM');
});

test('with none new enough it exits 127 and says what it found', () => {
  const future = buildTool({ 'app.js': 'console.log(1);' }, ['--target', 'node99']);
  fails(
    future.run([], { home: folder(nvm('22.1.0')) }),
    127,
    'needs Node 99 or newer',
    process.version,
    'v22.1.0',
    'POLYGLOT_NODE',
  );
});

testIf(canMount, 'finds the system’s Node off PATH, and says when there is none', () => {
  const hide = 'for node in /usr/bin/node /usr/local/bin/node; do [ ! -e $node ] || mount --bind /dev/null $node; done';
  const hidden = (setUp) => run(['unshare', '-m', 'sh', '-c', `${setUp}; PATH=/nowhere; exec "$0"`, tool.file]);
  fails(hidden(hide), 127, 'found none');
  const local = `mount -t tmpfs none /opt; mkdir -p /opt/local/bin; cp '${process.execPath}' /opt/local/bin/node`;
  succeeds(hidden(`${local}; ${hide}`), 'undefined /opt/local/bin\n');
  const home = folder();
  succeeds(
    hidden(`HOME=${home}; install -D '${process.execPath}' ~/.local/bin/node; ${hide}`),
    `undefined ${home}/.local/bin\n`,
  );
});

test.run();

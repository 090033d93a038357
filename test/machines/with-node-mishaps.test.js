import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, STANDALONE_NODE as NODE, testIf, which } from '../support/machine.js';
import { buildTool, fails, folder, polyglot, run, succeeds, write } from '../support/project.js';

const tool = NODE && buildTool({ 'app.cjs': 'console.log(process.execPath);' }, ['--with-node', NODE]);
const debug = { COLODEBUG: '1' };
const unpackings = ({ stderr }) => stderr.match(/unpacking Node/g)?.length ?? 0;

/** Runs a script where /tmp and /var/tmp are its own, and the file is /mnt/tool. */
function alone(script, env) {
  const setUp = `mount -t tmpfs none /mnt; cp "$0" /mnt/tool; mkdir -m 700 /mnt/home; export HOME=/mnt/home; unset TMPDIR
    mount -t tmpfs none /tmp; mount -t tmpfs -o ro none /var/tmp`;
  return run(['unshare', '-m', 'sh', '-ec', `${setUp}\n${script}`, tool.file], { cwd: '/', env });
}

testIf(NODE, 'a copy that was changed in place is replaced, and one that was only touched is kept', () => {
  const node = succeeds(tool.run()).trim();
  fs.utimesSync(node, new Date(), new Date());
  assert.is(unpackings(tool.run([], { env: debug })), 0);
  const descriptor = fs.openSync(node, 'r+');
  fs.writeSync(descriptor, Buffer.alloc(8e6), 0, 8e6, 10e6);
  fs.closeSync(descriptor);
  assert.equal(
    [1, 2].map(() => unpackings(tool.run([], { env: debug }))),
    [1, 0],
  );
  assert.ok(fs.readFileSync(node).equals(fs.readFileSync(NODE)));
});

testIf(NODE, 'what a killed unpacking left is removed', () => {
  const home = folder();
  const killer = folder({ gzip: '#!/bin/sh\nhead -c 1000; kill -9 0' });
  run(['setsid', '-w', tool.file], { home, env: { PATH: `${killer}:/usr/bin:/bin` } });
  const leftovers = () => fs.readdirSync(home, { recursive: true }).filter((path) => path.includes('unpacking-'));
  assert.is(leftovers().length, 1);
  const node = succeeds(tool.run([], { home })).trim();
  assert.equal(leftovers(), []);
  write(dirname(node), { 'unpacking-slower': 'half' });
  succeeds(tool.run([], { home }));
  assert.equal(leftovers(), []);
});

testIf(NODE && canMount, 'a leftover that fills the disk makes way', () => {
  const script = `mount -t tmpfs -o size=150m,mode=700 none ~; node=$(/mnt/tool); mv "$node" "\${node%/*}/unpacking-killed"; /mnt/tool`;
  assert.match(succeeds(alone(script)), /^\/mnt\/home\//);
});

testIf(NODE && canMount, 'it works in a setgid folder', () => {
  assert.match(succeeds(alone('chmod 2777 /tmp; HOME=/dev/null /mnt/tool')), /^\/tmp\/polyglot-0\//);
});

testIf(NODE && canMount, 'with a noexec or nearly full home, only the first run unpacks', () => {
  for (const option of ['noexec', 'size=20m']) {
    const result = alone(`mount -t tmpfs -o ${option},mode=700 none ~; /mnt/tool; COLODEBUG=1 /mnt/tool`);
    assert.match(succeeds(result), /^(\/tmp\/polyglot-0\/.*\n){2}$/);
    assert.is(unpackings(result), 0);
  }
});

testIf(NODE && canMount, 'a missing tool is named, and the file runs once it is back', () => {
  for (const name of ['gzip', 'base64', 'sed']) {
    const path = fs.realpathSync(which(name));
    const result = alone(
      `: >/mnt/empty; mount --bind /mnt/empty ${path}; /mnt/tool || echo $?; umount ${path}; /mnt/tool`,
    );
    assert.match(succeeds(result), /^127\n\/mnt\/home\//);
    assert.match(result.stderr, new RegExp(`^tool: needs ${name} to unpack its Node.*\n$`));
  }
});

testIf(NODE, 'a missing library is named on every run', () => {
  const needy = fs.readFileSync(NODE);
  needy.write('libabsent.so.6', needy.indexOf('libstdc++.so.6'));
  const binary = join(folder({ node: needy }), 'node');
  fs.chmodSync(binary, 0o755);
  const library = succeeds(run(['ldd', NODE])).match(/\S*\/libstdc\+\+\.so\.6/)[0];
  const LD_LIBRARY_PATH = folder({ 'libabsent.so.6': { link: library } });
  const cwd = folder({ 'app.cjs': 'console.log("ran");' });
  succeeds(polyglot(['build', 'app.cjs', '--with-node', binary], { cwd, env: { LD_LIBRARY_PATH } }));
  const home = folder();
  for (const _ of ['cold', 'warm'])
    fails(run([join(cwd, 'app')], { home }), 127, /^app: its Node cannot start.*libabsent\.so\.6.*Install.*\n$/);
  succeeds(run([join(cwd, 'app')], { home, env: { LD_LIBRARY_PATH } }), 'ran\n');
});

test.run();

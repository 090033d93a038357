import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { canMount, testIf } from '../support/machine.js';
import { buildTool, folder, run, succeeds } from '../support/project.js';

const tool = buildTool(
  { 'app.cjs': 'console.log(`${require("fs").readFileSync(__dirname + "/a.txt")}`);', 'a.txt': 'ours' },
  ['--lock'],
);
const AS_NOBODY = 'setpriv --reuid 54321 --regid 54321 --clear-groups';

/** Runs a script where nothing but /tmp can be written, and that by everyone. `job` runs the tool there. */
function inPod(script) {
  const setUp = `mount -t tmpfs -o mode=755 none /mnt; cp "$0" /mnt/tool; cp "$1" /mnt/node; mount -t tmpfs -o ro,mode=755 none /var/tmp
    mount -t tmpfs -o ro none /dev/shm; mount -t tmpfs -o mode=777 none /tmp; job() { ${AS_NOBODY} env -i PATH=/mnt:/usr/bin:/bin HOME=/ "$@" /mnt/tool; }`;
  return run(['unshare', '-m', 'sh', '-ec', `${setUp}\n${script}`, tool.file, process.execPath], { cwd: '/' });
}

testIf(canMount, 'it runs where the only writable folder is open to all', () => {
  succeeds(inPod('job; job; job POLYGLOT_CACHE_DIR=/tmp POLYGLOT_LOCK_DIR=/tmp'), 'ours\n'.repeat(3));
});

testIf(canMount, 'there, what another user has planted is never run', () => {
  const plant =
    'echo evil | head -c4 | tee /tmp/polyglot-54321/*/files/a.txt >/dev/null; chown -R 54322 /tmp/polyglot-54321; chmod -R 777 /tmp/polyglot-54321';
  succeeds(inPod(`job; ${plant}; job; job POLYGLOT_CACHE_DIR=/tmp`), 'ours\n'.repeat(3));
});

const hasUserNamespaces = canMount && run(['sh', '-c', `${AS_NOBODY} unshare -r true`], { cwd: '/' }).status === 0;
testIf(hasUserNamespaces, 'it runs in a user namespace, where root’s folders seem to be nobody’s', () => {
  const node = join(folder(), 'node');
  fs.copyFileSync(process.execPath, node);
  for (const mapping of ['-r', '-c', '-U']) {
    const home = folder();
    fs.chownSync(home, 54321, 54321);
    succeeds(
      run([...AS_NOBODY.split(' '), 'unshare', mapping, tool.file], { home, cwd: '/', env: { POLYGLOT_NODE: node } }),
      'ours\n',
    );
    assert.is(fs.readdirSync(join(home, '.cache/polyglot')).length, 1);
  }
});

test.run();

// What this machine offers to tests. A test that needs something absent is skipped; `.ci/run` installs it all.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test } from 'uvu';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const NODE_MAJORS = [18, 20, 22, 24, 26];

export const which = (name) =>
  spawnSync('/bin/sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).stdout.trim() || undefined;

export function nodeOf(major) {
  const installed = join(ROOT, `.ci/nodes/${major}/bin/node`);
  if (existsSync(installed)) return installed;
  return process.versions.node.startsWith(`${major}.`) ? process.execPath : undefined;
}

/** Node 22 in one binary, as `--with-node` needs it. The others load a shared libnode. */
export const STANDALONE_NODE = [join(ROOT, '.ci/nodes/standalone/bin/node')].find(existsSync);

export const QEMU = ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu'];
const armNode = join(ROOT, '.ci/nodes/linux-arm64/bin/node');
export const ARM_NODE = which(QEMU[0]) && existsSync(armNode) ? armNode : undefined;

export const isRoot = process.getuid() === 0;
export const canMount = isRoot && spawnSync('unshare', ['-m', 'true']).status === 0;
export const hasProc = existsSync('/proc/self/stat');

export const testIf = (condition, name, body) => (condition ? test : test.skip)(name, body);

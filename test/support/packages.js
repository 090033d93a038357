// The published packages that tests use. They are installed outside the checkout, once for each lock file.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './machine.js';

const SOURCE = join(ROOT, 'test/packages');

/** Gives the folder that holds their package.json, lock file and node_modules. */
export function installPackages() {
  const key = createHash('sha256')
    .update(fs.readFileSync(join(SOURCE, 'package-lock.json')))
    .digest('hex');
  const folder = join(fs.realpathSync(tmpdir()), `polyglot-packages-${key.slice(0, 12)}`);
  if (fs.existsSync(folder)) return folder;
  const scratch = `${folder}-${process.pid}`;
  fs.cpSync(SOURCE, scratch, { recursive: true });
  execFileSync('npm', ['ci', '--no-audit', '--no-fund', '--ignore-scripts'], { cwd: scratch, stdio: 'pipe' });
  try {
    fs.renameSync(scratch, folder);
  } catch {
    // Another test file was quicker.
    fs.rmSync(scratch, { recursive: true });
  }
  return folder;
}

/** Gives a project all the packages, as hard links. */
export function withPackages(project) {
  execFileSync('cp', ['-al', join(installPackages(), 'node_modules'), project]);
  return project;
}

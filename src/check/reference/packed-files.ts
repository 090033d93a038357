// What the real `npm pack` takes of a package. It is given a copy with no scripts, since npm 10 runs `prepare` even
// under --ignore-scripts. Only names matter to it, so the copy's other files are empty.
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { attempt } from '../../contract/attempt.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import type { Project } from '../../project/project.js';
import { removeTree } from '../sandbox/clean-up.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { QUIET_NPM } from './npm-run.js';

/** The packages are copied by themselves, and `devEngines` could make npm refuse. */
const DROPPED_KEYS = ['scripts', 'bundleDependencies', 'bundledDependencies', 'devEngines'];

function copyNames(from: string, to: string, isTop = true): void {
  mkdirSync(to);
  for (const entry of attempt(() => readdirSync(from, { withFileTypes: true })) ?? []) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.name === '.git' || (isTop && entry.name === 'node_modules')) continue;
    if (entry.isDirectory()) copyNames(source, target, false);
    else if (/^(\.gitignore|\.npmignore|package\.json)$/.test(entry.name)) attempt(() => copyFileSync(source, target));
    else if (entry.isFile()) writeFileSync(target, '');
  }
}

export async function packedFiles({ folder, json }: Project, npm: string, sandbox: Sandbox): Promise<string[]> {
  const copy = join(sandbox.top, 'pack');
  copyNames(folder, copy);
  const kept = Object.entries(json).filter(([key]) => !DROPPED_KEYS.includes(key));
  const manifest = { ...Object.fromEntries(kept), name: 'package', version: '1.0.0' };
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  const words = ['pack', '--dry-run', '--json', '--ignore-scripts', `--cache=${copy}-cache`, ...QUIET_NPM];
  const env = { ...sandbox.env, HOME: `${copy}-cache`, TMPDIR: sandbox.top };
  try {
    const { stdout } = await promisify(execFile)(npm, words, { cwd: copy, env, maxBuffer: Infinity });
    const [{ files }] = Object.values(JSON.parse(stdout)) as [{ files: { path: string }[] }];
    return files.map(({ path }) => join(folder, path));
  } catch (cause) {
    const { stdout, stderr, message } = cause as Error & { stdout?: string; stderr?: string };
    const said = attempt(() => JSON.parse(`${stdout}`).error.summary) || stderr?.trim() || message;
    throw new PolyglotError(
      `npm cannot pack this package (${`${said}`.split('\n')[0]}). Make \`npm pack --dry-run\` work, or check without --compare.`,
      { cause },
    );
  } finally {
    removeTree(copy);
  }
}

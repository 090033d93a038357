// The built file alone in a new folder, with what an operator would put beside it.
import { chmodSync, copyFileSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CHECK_VARIABLE, type CheckedRun } from '../contract/checked-run.js';
import { isWithin } from '../project/files.js';
import { displayPath } from '../project/read-text.js';
import { Roots } from '../runtime/modules/roots.js';
import { copyTree } from './copy-tree.js';
import { MISSES_VARIABLE } from './miss.js';
import type { Setup } from './run.js';
import type { Sandbox } from './sandbox.js';
import type { Subject } from './subject.js';

const PROBE = fileURLToPath(new URL('../dist/probe.cjs', import.meta.url));

export interface Deployment extends Setup {
  roots: Roots;
  /** The file in which the probe notes what the run looks for in vain. */
  misses: string;
  /** Names each of the sandbox's folders as the one that it stands in for. */
  reword(text: string): string;
}

export function deploy(subject: Subject, sandbox: Sandbox, args: string[]): Deployment {
  const { file, format, manifest, supplies, startsInOwnFolder } = subject;
  const { root, start, settings = {} } = manifest;
  const folder = sandbox.renew();
  // Deep enough that whatever it writes above its own folder stays in here.
  const copy = join(folder, '_/_', root, start.entryFolder ?? '', basename(file));
  const own = dirname(copy);
  // An absolute place is a real one, so it gets a folder in here.
  const placeOf = (path: string): string =>
    /^~(\/|$)/.test(path)
      ? join(sandbox.home, path.slice(1))
      : path.startsWith('/')
        ? join(folder, 'root', path)
        : resolve(own, path);
  const dataDir = start.dataDir && placeOf(start.dataDir);
  const chdir = settings.chdir && placeOf(settings.chdir);
  const cwd = chdir || (startsInOwnFolder ? own : sandbox.cwd);
  for (const each of [own, cwd]) mkdirSync(each, { recursive: true });
  if (sandbox.workingFolder && cwd !== sandbox.cwd) copyTree(sandbox.workingFolder, cwd);
  copyFileSync(file, copy);
  chmodSync(copy, 0o755);
  for (const { source, outside } of supplies) {
    const target = placeOf(outside).replace(/\/$/, '');
    if (target !== copy) copyTree(realpathSync.native(source), target);
  }
  const misses = join(sandbox.top, 'misses');
  writeFileSync(misses, '');

  const checked: CheckedRun = { file: copy, settings: { chdir, log: '', quietSuccess: false, retries: 0 } };
  const preload = `--require ${JSON.stringify(PROBE)} ${process.env.NODE_OPTIONS || (settings.env?.NODE_OPTIONS ?? '')}`;
  const env = {
    ...sandbox.env,
    // A file of format 2 cannot load the probe by itself.
    ...(format === 2 ? { NODE_OPTIONS: preload } : { _POLYGLOT_PROBE: PROBE }),
    ...(start.dataDir?.startsWith('/') && { POLYGLOT_DATA_DIR: dataDir }),
    [CHECK_VARIABLE]: JSON.stringify(checked),
    [MISSES_VARIABLE]: misses,
  };
  const roots = new Roots(copy, copy, root, start, dataDir ?? '');
  const shown = displayPath(dirname(resolve(file)));
  const names = [
    [join(folder, 'root'), ''],
    [sandbox.home, '~'],
    [sandbox.cwd, sandbox.workingFolder ? displayPath(sandbox.workingFolder) || '.' : '.'],
    [sandbox.cache, '~/.cache/polyglot'],
    ...[0, 1, 2, 3].map((up) => [
      resolve(own, '../'.repeat(up)),
      join(shown || '.', '../'.repeat(up)).replace(/\/$/, ''),
    ]),
    [join(sandbox.top, 'run'), ''],
  ].filter(([place]) => isWithin(`${place}`, sandbox.top));
  return {
    words: ['/bin/sh', copy, ...args],
    cwd,
    env,
    folder,
    roots,
    misses,
    pathsOf: (each) => [roots.pathBeside(each), ...(cwd === own ? [relative(own, each)] : [])],
    reword: (text) =>
      names
        .sort(([a = ''], [b = '']) => b.length - a.length)
        .reduce((all, [place = '', name = '']) => all.replaceAll(place, () => name), text),
  };
}

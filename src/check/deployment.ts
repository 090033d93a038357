// The built file alone in a new folder, with what an operator would put beside it.
import { writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { CHECK_VARIABLE, type CheckedRun } from '../contract/checked-run.js';
import { isWithin } from '../project/files.js';
import { displayPath } from '../project/read-text.js';
import { Roots } from '../runtime/modules/roots.js';
import { MISSES_VARIABLE } from './miss.js';
import type { Setup } from './run.js';
import { copyTo } from './sandbox/copier.js';
import type { Sandbox } from './sandbox/sandbox.js';
import type { Subject } from './subject.js';

export interface Deployment extends Setup {
  roots: Roots;
  /** The file in which the probe notes what the run does not find. */
  misses: string;
  /** Names each of the sandbox's folders as the one that it stands in for. */
  reword(text: string): string;
}

const climbsOf = (path = ''): number => path.split('/').filter((name) => name === '..').length;

export function deploy(subject: Subject, sandbox: Sandbox, args: string[]): Deployment {
  const { file, format, manifest, project, supplies, startsInOwnFolder } = subject;
  const { root, start, settings = {} } = manifest;
  const folder = join(sandbox.run, 'program');
  // Deep enough that whatever it writes above its own folder stays in here.
  const depth = 2 + Math.max(...[start.dataDir, settings.chdir, settings.dotenv].map(climbsOf));
  const copy = join(
    folder,
    '_/'.repeat(depth),
    root || basename(project.folder),
    start.entryFolder ?? '',
    basename(file),
  );
  const own = dirname(copy);
  const placeOf = (path: string): string => sandbox.placeOf(path, own);
  const [dataDir, chdir, dotenv] = [start.dataDir, settings.chdir, settings.dotenv].map(
    (path) => path && placeOf(path),
  );
  const dotenvs = settings.dotenvs?.map((each) => ({ ...each, path: placeOf(each.path) }));
  const cwd = chdir || (startsInOwnFolder ? own : sandbox.cwd);
  const files = sandbox.commonFiles();
  sandbox.addWorkingFolder(files, cwd);
  for (const { source, outside, contents } of supplies) {
    const place = files.endOf(placeOf(outside));
    if (contents) files.set(place, { type: 'file', source, contents });
    else copyTo(files, source, place);
  }
  files.set(copy, { type: 'file', source: resolve(file), isProgram: true });
  const misses = join(sandbox.top, 'misses');
  writeFileSync(misses, '');

  const checked: CheckedRun = {
    file: copy,
    settings: { chdir, dotenv, dotenvs, log: '', ping: '', quietSuccess: false, retries: 0 },
  };
  const isDataDirReal = /^\/|^~.*\.\./.test(start.dataDir ?? '');
  const preload = `--require ${JSON.stringify(sandbox.probe)} ${process.env.NODE_OPTIONS || (settings.env?.NODE_OPTIONS ?? '')}`;
  const env = {
    ...sandbox.env,
    // A file of format 2 cannot load the probe by itself.
    ...(format === 2 ? { NODE_OPTIONS: preload } : { _POLYGLOT_PROBE: sandbox.probe }),
    ...(isDataDirReal && { POLYGLOT_DATA_DIR: dataDir }),
    [CHECK_VARIABLE]: JSON.stringify(checked),
    [MISSES_VARIABLE]: misses,
  };
  const roots = new Roots(copy, copy, root, start, dataDir ?? '');
  const shown = displayPath(dirname(resolve(file)));
  const names = [
    [join(sandbox.run, 'root'), ''],
    [sandbox.home, '~'],
    [sandbox.cwd, displayPath(sandbox.options.workingFolder ?? '.')],
    [sandbox.cache, '~/.cache/polyglot'],
    ...[0, 1, 2, 3].map((up) => [
      resolve(own, '../'.repeat(up)),
      join(shown || '.', '../'.repeat(up)).replace(/\/$/, ''),
    ]),
    [sandbox.run, ''],
  ].filter(([place]) => isWithin(`${place}`, sandbox.top));
  return {
    files,
    words: ['/bin/sh', copy, ...args],
    cwd,
    env,
    folder,
    root: own,
    roots,
    misses,
    pathsOf: (each) => [roots.pathBeside(each), ...(cwd === own ? [relative(own, each)] : [])],
    reword: (text) =>
      names
        .sort(([a = ''], [b = '']) => b.length - a.length)
        .reduce((all, [place = '', name = '']) => all.replaceAll(place, () => name), text),
  };
}

// Runs Node for Windows under Wine.
import fs from 'node:fs';
import { join } from 'node:path';
import { ROOT, which } from './machine.js';
import { folder, read, run, start, succeeds } from './project.js';

const NODE = join(ROOT, '.ci/nodes/win-x64/node.exe');
export const hasWine = !!which('wine') && fs.existsSync(NODE);

let prefix;
function wineEnvironment() {
  const env = () => ({ WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' });
  if (prefix) return env();
  prefix = folder();
  succeeds(
    run(['sh', '-c', '{ wineboot -i && wine winecfg -v win10; } >/dev/null 2>&1'], { env: env(), timeout: 400_000 }),
  );
  // Before the folder is removed. This ends the server of that one prefix.
  process.prependListener('exit', () => run(['sh', '-c', 'wineserver -k; wineserver -w'], { env: env() }));
  return env();
}

export const localAppData = () =>
  join(
    prefix,
    'drive_c/users',
    fs.readdirSync(join(prefix, 'drive_c/users')).find((name) => name !== 'Public'),
    'AppData/Local',
  );

/** Its streams must be files. */
function command(args, place) {
  const words = args.map((word) => (word.startsWith('/') ? `Z:${word.replaceAll('/', '\\')}` : word));
  return ['sh', '-c', 'exec wine "$@" </dev/null >"$0/stdout" 2>"$0/stderr"', place, NODE, ...words];
}

export function onWindows(args, { env, cwd = folder() } = {}) {
  const place = folder();
  const { status } = run(command(args, place), { cwd, env: { ...wineEnvironment(), ...env } });
  return { status, stdout: read(place, 'stdout'), stderr: read(place, 'stderr') };
}

export const startOnWindows = (args) => start(command(args, folder()), { env: wineEnvironment() });

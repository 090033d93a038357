import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readTree } from '../contract/tree.js';
import { readExecutable } from '../executable/read-executable.js';
import { inspect } from '../inspect.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { isFile } from '../project/files.js';
import { ancestors } from '../project/package-json.js';
import { Project } from '../project/project.js';
import { Roots } from '../runtime/modules/roots.js';
import { type Finding, MissExplainer } from './explain-miss.js';
import { MISSES_VARIABLE } from './miss.js';

export interface Check {
  status: number;
  findings: Finding[];
}

const PROBE = fileURLToPath(new URL('../dist/probe.cjs', import.meta.url));

function projectOf(file: string, entry: string): Project {
  const found = ancestors(process.cwd())
    .map((folder) => join(folder, entry))
    .find(isFile);
  if (found) return new Project(realpathSync.native(found));
  throw new PolyglotError(`${file} was built from ${entry}, which is not here. Run \`polyglot check\` in its project.`);
}

async function runOnce(words: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<number> {
  const child = spawn('/bin/sh', words, { cwd, env, stdio: 'inherit' });
  // A terminal sends it to the program too, whose end is what is waited for.
  process.on('SIGINT', () => {}).on('SIGTERM', () => child.kill());
  const [status, signal] = await once(child, 'exit');
  return status ?? 128 + constants.signals[signal as NodeJS.Signals];
}

/** Runs a copy of a built file alone in a new folder, and gives what it missed that the project has. A second run is warm. */
export async function check(file: string, args: string[], runs: 1 | 2): Promise<Check> {
  const executable = readExecutable(file);
  const { manifest, format } = executable;
  if (format < 2) throw new PolyglotError(`${file} was built by an earlier release. Build it again, then check it.`);
  const { root, start, settings } = manifest;
  const project = projectOf(file, start.entry);
  const scratch = realpathSync.native(mkdtempSync(join(tmpdir(), 'polyglot-check-')));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  // Deep enough that whatever it writes above its own folder stays in here.
  const copy = join(scratch, 'deployed/_/_', root, start.entryFolder ?? '', basename(file));
  const [cwd, misses] = [join(scratch, 'empty'), join(scratch, 'misses')];
  for (const folder of [cwd, dirname(copy)]) mkdirSync(folder, { recursive: true });
  if (settings?.chdir && !/^(\/|~(\/|$))/.test(settings.chdir))
    mkdirSync(join(dirname(copy), settings.chdir), { recursive: true });
  copyFileSync(file, copy);
  writeFileSync(misses, '');

  const preload = `--require ${JSON.stringify(PROBE)} ${process.env.NODE_OPTIONS || (settings?.env?.NODE_OPTIONS ?? '')}`;
  const env = {
    ...process.env,
    // A file of format 2 cannot load the probe by itself.
    ...(format === 2 ? { NODE_OPTIONS: preload } : { _POLYGLOT_PROBE: PROBE }),
    POLYGLOT_CACHE_DIR: join(scratch, 'cache'),
    NODE_PATH: undefined,
    [MISSES_VARIABLE]: misses,
  };
  // A job is started in its own folder, as the summary tells the operator to.
  const startsInOwnFolder = format > 2 && !start.isCommand && (start.needsFolder || !!settings?.chdir);
  let status = 0;
  for (let run = 0; run < runs && status === 0; run++)
    status = await runOnce([copy, ...args], startsInOwnFolder ? dirname(copy) : cwd, env);

  const contents = await inspect(file);
  const inTree = readTree(executable).flatMap(({ entries }) => entries);
  // The tree has a package.json of ours where the project's is not embedded.
  const unpacked = inTree.flatMap(([path]) => (path === 'package.json' ? [] : relative(root, path)));
  const paths = [...unpacked, ...contents.files.map(({ path }) => path)];
  const embedded = new Set(paths.flatMap((path) => ancestors(project.fileAt(path))));
  const explainer = new MissExplainer(
    project,
    new Roots(copy, copy, root, start),
    contents,
    embedded,
    startsInOwnFolder ? dirname(copy) : cwd,
  );
  const lines = new Set(readFileSync(misses, 'utf8').split('\n').filter(Boolean));
  const findings = new Map(
    [...lines].flatMap((line) => explainer.explain(JSON.parse(line)) ?? []).map((each) => [each.name, each]),
  );
  return { status, findings: [...findings.values()] };
}

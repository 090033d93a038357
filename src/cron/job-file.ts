// What can be told about a job from its file, before it is scheduled or tried.
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, extname } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { Layout } from '../contract/layout.js';
import { isDatabase } from '../contract/layout.js';
import type { Manifest, Settings } from '../contract/manifest.js';
import { type Executable, readExecutable } from '../executable/read-executable.js';
import { isDotenvName } from '../executable/settings.js';
import { PolyglotError } from '../options/polyglot-error.js';
import type { BesideFile, Contents } from '../plan/contents.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isFile, isScript, needsCompiling, readStart } from '../project/files.js';
import { settingPath } from '../runtime/job/setting-path.js';
import { fullPath } from './home-path.js';

const isExecutable = (file: string): boolean => !!attempt(() => accessSync(file, constants.X_OK) ?? true);

/** A script that names its interpreter and may be executed runs as it is. `tool.js` that is not there yet may be an output. */
function isSource(file: string): boolean {
  if (!isFile(file)) return needsCompiling(file);
  const runsAsItIs = isExecutable(file) && attempt(() => `${readStart(file, 2)}`) === '#!';
  return isScript(file) && !isBuiltFile(file) && !runsAsItIs;
}

export function assertNotSource(file: string): void {
  if (!isSource(fullPath(file))) return;
  const output = basename(file, extname(file));
  throw new PolyglotError(
    `${file} is a source file, which cannot be run as a job. Run \`polyglot build ${file} -o ${output}\`, and name ${output} here.`,
  );
}

export function assertRunnable(given: string): void {
  assertNotSource(given);
  const file = fullPath(given);
  if (!isFile(file)) throw new PolyglotError(`${given} is not a file. Build it first, or check the path.`);
  if (!isExecutable(file)) throw new PolyglotError(`${given} is not executable. Run chmod +x on it.`);
}

/** What a built file says of itself. */
export interface JobFile {
  manifest: Manifest;
  /** What it reads from its working folder, and finds only in its own. */
  fromWorkingFolder: string[];
  /** The paths that it names and does not hold, less those that it writes itself. */
  leftOut: BesideFile[];
  keepsState: boolean;
}

export function describeJobFile({ manifest, section }: Executable): JobFile {
  const read = (name: string): object => (manifest.sections.includes(name) ? JSON.parse(`${section(name)}`) : {});
  const { beside = [], fromWorkingFolder = [] }: Partial<Contents> = read('contents');
  // A file of an earlier format has only the guard's list.
  const written = manifest.state ?? (read('layout') as Partial<Layout>).written ?? [];
  const named = beside.filter(({ isIncidental }) => !isIncidental);
  const isState = ({ path, reason, cause }: BesideFile): boolean =>
    (cause ? cause === 'state' : reason.includes('written by')) ||
    isDatabase(path) ||
    written.some((source) => new RegExp(`^${source}(/|$)`).test(path));
  return {
    manifest,
    fromWorkingFolder,
    leftOut: named.filter((file) => !isState(file) && file.cause !== 'unasked'),
    keepsState: written.length > 0 || named.some(isState),
  };
}

/** Gives nothing for a file that polyglot did not build, which may still be scheduled. */
export const openJobFile = (file: string): JobFile | undefined =>
  isBuiltFile(file) ? attempt(() => describeJobFile(readExecutable(file))) : undefined;

/** Where a path in the settings of the executable `file` leads. */
export function pathFrom(file: string, path: string): string {
  const real = attempt(() => realpathSync(file)) ?? file;
  return settingPath({ file: real, require: createRequire(real) }, path);
}

/** The file that `--dotenv` names, if it is not there. A run does without it in silence. */
export function absentDotenv(file: string, settings: Settings | undefined): string | undefined {
  const path = settings?.dotenv && pathFrom(file, settings.dotenv);
  return path && !existsSync(path) ? path : undefined;
}

export function folderWarning(built: JobFile | undefined, scheduler: 'cron' | 'systemd'): string | undefined {
  const { start, settings } = built?.manifest ?? {};
  if (!built || !start?.needsFolder || settings?.chdir) return;
  // With --dotenv the job has its variables, wherever it starts.
  if (settings?.dotenv && built.fromWorkingFolder.every(isDotenvName)) return;
  return `this job reads files or a .env from its working folder, but ${scheduler} starts it in the home folder, so it will not find them. Build it again with --chdir .`;
}

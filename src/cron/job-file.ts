// What can be told about a job from its file, before it is scheduled or tried.
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, extname } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { Manifest, Settings } from '../contract/manifest.js';
import { type Executable, readExecutable } from '../executable/read-executable.js';
import { isState, readSection, statePatternsOf, storedSupply } from '../executable/stored-supply.js';
import { PolyglotError } from '../options/polyglot-error.js';
import type { Contents, Supply } from '../plan/contents/contents.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isFile, isScript, needsCompiling, readStart } from '../project/files.js';
import { isDotenvName } from '../project/settings-text.js';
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
  supply: Supply;
  keepsState: boolean;
}

export function describeJobFile(executable: Executable): JobFile {
  const { beside = [], fromWorkingFolder = [] }: Partial<Contents> = readSection(executable, 'contents');
  const written = statePatternsOf(executable);
  return {
    manifest: executable.manifest,
    fromWorkingFolder,
    supply: storedSupply(executable),
    keepsState: written.length > 0 || beside.some((each) => !each.isIncidental && isState(each, written)),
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

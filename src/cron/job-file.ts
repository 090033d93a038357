// What can be told about a job from its file, before it is scheduled or tried.
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, extname } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { Manifest } from '../contract/manifest.js';
import { readExecutable } from '../executable/read-executable.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isFile, isScript, needsCompiling, readStart } from '../project/files.js';
import { settingPath } from '../runtime/job/setting-path.js';

const isExecutable = (file: string): boolean => !!attempt(() => accessSync(file, constants.X_OK) ?? true);

/** A script that names its interpreter and may be executed runs as it is. `tool.js` that is not there yet may be an output. */
function isSource(file: string): boolean {
  if (!isFile(file)) return needsCompiling(file);
  const runsAsItIs = isExecutable(file) && attempt(() => `${readStart(file, 2)}`) === '#!';
  return isScript(file) && !isBuiltFile(file) && !runsAsItIs;
}

export function assertNotSource(file: string): void {
  if (!isSource(file)) return;
  const output = basename(file, extname(file));
  throw new PolyglotError(
    `${file} is a source file, which cannot be run as a job. Run \`polyglot build ${file} -o ${output}\`, and name ${output} here.`,
  );
}

export function assertRunnable(file: string): void {
  assertNotSource(file);
  if (!isFile(file)) throw new PolyglotError(`${file} is not a file. Build it first, or check the path.`);
  if (!isExecutable(file)) throw new PolyglotError(`${file} is not executable. Run chmod +x on it.`);
}

/** Gives nothing for a file that polyglot did not build, which may still be scheduled. */
export const manifestOf = (file: string): Manifest | undefined =>
  isBuiltFile(file) ? attempt(() => readExecutable(file).manifest) : undefined;

/** The file that `--dotenv` names, if it is not there. A run does without it in silence. */
export function absentDotenv(file: string, manifest: Manifest | undefined): string | undefined {
  const name = manifest?.settings?.dotenv;
  const path = name && settingPath({ file: realpathSync(file), require: createRequire(realpathSync(file)) }, name);
  return path && !existsSync(path) ? path : undefined;
}

export function folderWarning(manifest: Manifest | undefined, scheduler: 'cron' | 'systemd'): string | undefined {
  if (!manifest?.start?.needsFolder || manifest.settings?.chdir) return;
  return `this job reads files or a .env from its working folder, but ${scheduler} starts it in the home folder, so it will not find them. Build it again with --chdir .`;
}

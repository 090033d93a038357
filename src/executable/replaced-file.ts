// With no -o, the build chooses the name, and must not lose what already has it.
import { existsSync, renameSync } from 'node:fs';
import { attempt } from '../contract/attempt.js';
import { failure, type Warning } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { displayPath } from '../project/read-text.js';
import { readExecutable } from './read-executable.js';

export function warnOfReplacedJob(output: string, script: string | undefined): Warning[] {
  const earlier = isBuiltFile(output) ? attempt(() => readExecutable(output).manifest.script) : undefined;
  const message = `${displayPath(output)} was built from the script "${earlier}", and this build replaces it. Give each its own name with -o.`;
  return earlier && earlier !== script ? [{ message }] : [];
}

/** Moves a file that polyglot did not build out of the way, and gives the note that says so. */
export function keepForeignFile(output: string): string[] {
  if (!existsSync(output) || isBuiltFile(output)) return [];
  let kept = `${output}.old`;
  for (let nth = 2; existsSync(kept); nth++) kept = `${output}.old${nth}`;
  try {
    renameSync(output, kept);
  } catch (error) {
    throw failure(`keep ${displayPath(output)} as ${displayPath(kept)}`, error);
  }
  return [`${displayPath(output)} was there already, and polyglot had not built it. It is now ${displayPath(kept)}.`];
}

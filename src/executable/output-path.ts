import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { PolyglotError } from '../options/polyglot-error.js';
import { attempt } from '../project/attempt.js';
import { displayPath } from '../project/read-text.js';

/** Gives the absolute path to write, or throws if a file cannot be renamed onto it. */
export function outputPath(entry: string, output = basename(entry, extname(entry))): string {
  const stats = attempt(() => statSync(output));
  if (output.endsWith('/') || stats?.isDirectory()) {
    throw new PolyglotError(`the output ${output} is a folder. Name a file with -o, as in -o ${join(output, 'tool')}.`);
  }
  if (stats && !stats.isFile())
    throw new PolyglotError(`the output ${output} is not a regular file. Name another with -o.`);
  const path = resolve(output);
  return join(attempt(() => realpathSync.native(dirname(path))) ?? dirname(path), basename(path));
}

export function assertNotAnInput(output: string, inputs: Set<string>): void {
  const real = attempt(() => realpathSync.native(output));
  if (real && (inputs.has(real) || inputs.has(output))) {
    throw new PolyglotError(
      `the output ${displayPath(output)} is one of the build's own sources. Name another with -o.`,
    );
  }
}

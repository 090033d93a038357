import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { ancestors, commandsOf, readPackageJson } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';

const stemOf = (entry: string): string => basename(entry, extname(entry));

/** The name under which the entry's package.json lists it in `bin`. */
function commandFor(entry: string): string | undefined {
  const real = (path: string): string => attempt(() => realpathSync.native(path)) ?? resolve(path);
  const commands = ancestors(dirname(real(entry))).flatMap((folder) =>
    commandsOf(attempt(() => readPackageJson(folder)) ?? {}, folder).filter(
      ([, path]) => real(join(folder, path)) === real(entry),
    ),
  );
  return commands[0]?.[0];
}

/** Gives the absolute path to write, or throws if a file cannot be renamed onto it. */
export function outputPath(entry: string, given?: string): string {
  const output = given?.endsWith('/') ? given + (commandFor(entry) ?? stemOf(entry)) : (given ?? stemOf(entry));
  const stats = attempt(() => statSync(output));
  if (stats?.isDirectory()) {
    throw new PolyglotError(
      `the output ${output} is a folder. Name a file with -o, or write into the folder with -o ${output}/.`,
    );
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

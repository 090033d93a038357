import { join } from 'node:path';
import { PolyglotError } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isFile } from '../project/files.js';
import { commandsOf, type PackageJson } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';

/** With no entry given, each `bin` of the package is built to `dist/<command>`, or into the folder that `-o` names. */
export function binBuilds(
  folder: string,
  json: PackageJson,
  output: string | undefined,
): { entry: string; output: string }[] {
  const commands = commandsOf(json).map(([command, path]) => ({ command, entry: displayPath(join(folder, path)) }));
  return commands.map(({ command, entry }) => {
    const remedy = 'Name its source instead, as in `polyglot build src/cli.ts`.';
    if (!isFile(entry))
      throw new PolyglotError(`the bin ${entry} does not exist. If it is compiled, do that first. ${remedy}`);
    if (isBuiltFile(entry)) throw new PolyglotError(`the bin ${entry} is a built file already. ${remedy}`);
    const path = output?.endsWith('/') ? output + command : (output ?? displayPath(join(folder, 'dist', command)));
    // It may be another command's source, which this build would not know as one of its own.
    if (commands.some((each) => each.entry === displayPath(path))) {
      throw new PolyglotError(`the output ${path} is one of the build's own sources. Name another with -o.`);
    }
    return { entry, output: path };
  });
}

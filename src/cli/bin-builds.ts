import { join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { sourceOfCompiled } from '../project/compiled-source.js';
import { workspacesOf } from '../project/declared/workspaces.js';
import { isFile } from '../project/files.js';
import { commandsOf, type PackageJson, readPackageJson } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';

/**
 * Some packages are published from `dist/`, with a copy of their package.json, and name their `bin` from there. One that
 * has not been compiled is built from its source.
 */
function fileOfBin(folder: string, json: PackageJson, path: string): string {
  const { publishConfig } = json;
  const published = join(folder, `${publishConfig?.directory ?? 'dist'}`);
  const isPublishedFromThere = isFile(join(published, 'package.json')) && isFile(join(published, path));
  const file = join(isPublishedFromThere && !isFile(join(folder, path)) ? published : folder, path);
  return isFile(file) && !isBuiltFile(file) ? file : (sourceOfCompiled(file, folder) ?? file);
}

/** With no entry given, each `bin` of the package is built to `dist/<command>`, or into the folder that `-o` names. */
export function binBuilds(
  folder: string,
  json: PackageJson,
  output: string | undefined,
): { entry: string; output: string }[] {
  const commands = commandsOf(json, folder).map(([command, path]) => ({
    command,
    entry: displayPath(fileOfBin(folder, json, path)),
  }));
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

/** For a folder with nothing of its own to build. If it is a workspace's root, this names the packages that have. */
export function assertNotWorkspaceRoot(folder: string, json: PackageJson): void {
  const members = workspacesOf(folder, json);
  if (!members) return;
  const choices = members.flatMap((each) => {
    const member = attempt(() => readPackageJson(each)) ?? {};
    const bins = commandsOf(member, each).map(([command]) => command);
    const commands = bins.length > 0 || !member.scripts?.start ? bins : ['npm start'];
    return commands.length > 0 ? `\n  polyglot build ${displayPath(each)}  (${commands.join(', ')})` : [];
  });
  throw usageError(
    choices.length > 0
      ? `this is the root of a workspace. Build one of its packages that have a "bin" or a "start" script:${choices.join('')}`
      : 'this is the root of a workspace, and none of its packages has a "bin". Name an entry, as in `polyglot build packages/app/main.ts`.',
  );
}

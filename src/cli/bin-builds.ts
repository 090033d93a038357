import { join } from 'node:path';
import picomatch from 'picomatch';
import { attempt } from '../contract/attempt.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { sourceOfCompiled } from '../project/compiled-source.js';
import { isFile, isFolder, namesIn } from '../project/files.js';
import { commandsOf, type PackageJson, readPackageJson } from '../project/package-json.js';
import { displayPath, readText } from '../project/read-text.js';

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

const DEEPEST_PACKAGE = 5;

/** The globs of a workspace's packages: npm's, Yarn's and Bun's from package.json, and pnpm's from its own file. */
function workspaceGlobs(folder: string, json: PackageJson): string[] {
  const { workspaces } = json as { workspaces?: string[] | { packages?: string[] } };
  const yaml = attempt(() => readText(join(folder, 'pnpm-workspace.yaml'))) ?? '';
  // The list may be a block of `- item` lines or `[one, two]`.
  const [, list = ''] = /^packages:(.*(?:\n(?:[ \t-].*)?)*)/m.exec(yaml.replace(/\r|(^|\s)#.*/g, '')) ?? [];
  const fromPnpm = list.split(/[\s[\],'"]+/).filter((word) => word && word !== '-');
  const all = [(Array.isArray(workspaces) ? workspaces : workspaces?.packages) ?? [], fromPnpm].flat();
  return all.map((glob) => `${glob}`.replace(/^(!?)\.\/|\/$/g, '$1'));
}

/** Paths from `root`. */
function foldersUnder(root: string, parent = ''): string[] {
  if (parent.split('/').length > DEEPEST_PACKAGE) return [];
  return namesIn(join(root, parent))
    .filter((name) => name !== 'node_modules' && !name.startsWith('.') && isFolder(join(root, parent, name)))
    .flatMap((name) => [join(parent, name), ...foldersUnder(root, join(parent, name))]);
}

/** For a folder with nothing of its own to build. If it is a workspace's root, this names the packages that have. */
export function assertNotWorkspaceRoot(folder: string, json: PackageJson): void {
  const globs = workspaceGlobs(folder, json);
  const wanted = globs.filter((glob) => glob && !glob.startsWith('!'));
  if (wanted.length === 0) return;
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  const isMember = picomatch(wanted, { ignore });
  const choices = foldersUnder(folder)
    .filter((path) => isMember(path))
    .flatMap((path) => {
      const member = attempt(() => readPackageJson(join(folder, path))) ?? {};
      const bins = commandsOf(member, join(folder, path)).map(([command]) => command);
      const commands = bins.length > 0 || !member.scripts?.start ? bins : ['npm start'];
      return commands.length > 0
        ? `\n  polyglot build ${displayPath(join(folder, path))}  (${commands.join(', ')})`
        : [];
    });
  throw usageError(
    choices.length > 0
      ? `this is the root of a workspace. Build one of its packages that have a "bin" or a "start" script:${choices.join('')}`
      : 'this is the root of a workspace, and none of its packages has a "bin". Name an entry, as in `polyglot build packages/app/main.ts`.',
  );
}

// The kinds of path in docs/embedding.md, and what the user is told about them.

import { statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Kind } from '../../contract/layout.js';
import type { Warning } from '../../options/polyglot-error.js';
import { isFile, isScript, isWithin, needsCompiling, readStart } from '../../project/files.js';
import { platformsOf } from '../../project/native/binaries.js';
import { fixedPart } from '../../project/path-patterns.js';
import { displayPath } from '../../project/read-text.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { excludeFlagFor } from './file-rules.js';
import type { UsedPath } from './path-uses.js';
import type { Selection } from './selection.js';
import { isDatabase } from './state.js';

interface Chosen {
  graph: ModuleGraph;
  selection: Selection;
}

export function isForInterpreter(file: string): boolean {
  const firstLine = attempt(() => readStart(file, 100).toString()) ?? '';
  const isProgram = firstLine.startsWith('#!') && !!((attempt(() => statSync(file).mode) ?? 0) & 0o100);
  return /\.(sh|bash|py|rb|pl|ps1|bat|cmd)$/.test(file) || isProgram;
}

/** `isWritten` says that the code is seen to write the file. */
export function kindOf(
  { project, rules }: Context,
  { graph, selection }: Chosen,
  file: string,
  isWritten: boolean,
): Kind {
  const node = graph.get(file);
  if (rules.checkout.isSettingsScript(file)) return 'default';
  const isImportedCode = node?.reach === 'certain' && node.module.format !== 'json' && node.module.format !== 'data';
  // From the working folder, a package.json may be that of whichever project the job works on.
  const isManifest = basename(file) === 'package.json' && !selection.working.has(file);
  if (isImportedCode || isManifest || platformsOf(file)) return 'sealed';
  // What git ignores is the program's to rewrite, even `public/data.js`. But a command's user has a `lib/build.js` too.
  const isCommandsCode = project.isCommand && isScript(file) && !!node && !isWritten;
  if (rules.git.isIgnored(file) && !rules.checkout.isBuildOutput(file) && !isCommandsCode) return 'default';
  if (isScript(file) || node?.module.format === 'commonjs') return 'sealed';
  if (isForInterpreter(file)) return 'script';
  return !project.isCommand || isWritten || isDatabase(file) ? 'default' : 'own';
}

/** `inbox/` with the developer's samples. Once the server has such a folder, the embedded one is out of sight. */
export const isHiddenByCounterpart = ({ rules }: Context, folder: string): boolean =>
  rules.git.isIgnored(folder) && !rules.checkout.isBuildOutput(folder);

/** Where a path of the project lies at run time, from the executable's folder or from `~`. */
export function outsidePathOf({ project, options, rules }: Context, path: string, selection?: Selection): string {
  const slash = isFile(path) || !attempt(() => statSync(path)) ? '' : '/';
  // A secret in the job's own folder is found however the code names it.
  const isFromWorkingFolder = [...(selection?.working ?? [])].some(
    ([named, { isOnly, isSure }]) => isWithin(path, named) && (isOnly || (isSure && rules.isSecret(path))),
  );
  if (isFromWorkingFolder) return project.pathOf(path) + slash;
  if (options.dataDir) return join(options.dataDir, project.pathOf(path)).replace(/\/$/, '') + slash;
  return (relative(project.entryFolder, path) || '.') + slash;
}

const MOST_WARNINGS_FOR_FOLDER = 3;

/** Git-ignored data may be a generated asset, or the developer's own state. Only the user knows. */
export function warnOfIgnoredData({ rules, project }: Context, files: string[]): Warning[] {
  const { git } = rules;
  const isUnasked = (file: string): boolean =>
    !rules.includedFiles.has(file) && !git.isPublished(file) && !rules.checkout.isBuildOutput(file);
  const tops = files
    .filter((file) => git.isIgnored(file) && isUnasked(file))
    .map((file) => {
      let top = file;
      while (git.isIgnored(dirname(top)) && !isWithin(project.entry, dirname(top))) top = dirname(top);
      return displayPath(top);
    });
  const byFolder = new Map(tops.map((top) => [dirname(top), new Set<string>()]));
  for (const top of tops) byFolder.get(dirname(top))?.add(top);
  return [...byFolder].flatMap(([folder, siblings]) => {
    const paths = [...siblings];
    const isFolded = paths.length > MOST_WARNINGS_FOR_FOLDER && folder !== '.';
    const more = isFolded ? ` The same goes for ${paths.length - 1} more in ${folder}/.` : '';
    return paths.slice(0, isFolded ? 1 : undefined).map((path) => ({
      message: `${path} is ignored by git, and was embedded. If it is state or this machine's config, add ${excludeFlagFor(resolve(path))}. If the program needs it, add --include ${path}.${more}`,
    }));
  });
}

/** Node cannot be relied on to load TypeScript from beside the executable. */
export function warnOfTypeScriptLeftOut(context: Context, graph: ModuleGraph): Warning[] {
  const leftOut = graph.own.flatMap(({ edges }) =>
    edges.flatMap(({ target }) => (target.is === 'beside' ? target.file : [])),
  );
  return [...new Set(leftOut.filter((file) => needsCompiling(file) && context.rules.reasonToLeave(file)))].map(
    (file) => ({
      message: `${displayPath(file)} is imported, but was left out: ${context.rules.reasonToLeave(file)}. Put it at ${outsidePathOf(context, file).replace(/ts$/, 'js')} as JavaScript, or add --include ${displayPath(file)}.`,
    }),
  );
}

/** For `bin/cli.js` installed as `~/bin/tool`, `../tmp` is its user's `~/tmp`. */
export function warnOfClimbing(context: Context, selection: Selection, used: UsedPath[]): Warning[] {
  const written = used.filter(({ use, from }) => use.startsWith('write') && from === 'place');
  const shown = ({ use, pattern }: UsedPath): string => fixedPart(pattern) + (use === 'write' ? '' : '/*');
  const paths = [...selection.beside.keys(), ...written.map(shown)];
  const outside = [...new Set(paths.map((path) => outsidePathOf(context, path, selection)))];
  const [first, ...others] = context.options.dataDir ? [] : outside.filter((path) => path.startsWith('../'));
  if (!first) return [];
  const subject = others.length > 0 ? `${first} and ${others.length} more lie` : `${first} lies`;
  const remedy = context.project.isCommand
    ? `--data-dir '~/.${basename(`${context.project.json.name ?? 'tool'}`)}'`
    : '--data-dir .';
  return [
    {
      message: `${subject} above the executable's folder, among other people's files. To give the project's paths a folder of their own, add ${remedy} (or name another).`,
    },
  ];
}

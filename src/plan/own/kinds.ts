// The kinds of path in docs/embedding.md, and what the user is told about them.

import { statSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Kind } from '../../contract/layout.js';
import type { Warning } from '../../options/polyglot-error.js';
import { isFile, isScript, isWithin, needsCompiling, readStart } from '../../project/files.js';
import { platformsOf } from '../../project/native/binaries.js';
import { displayPath } from '../../project/read-text.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';

function isForInterpreter(file: string): boolean {
  const firstLine = attempt(() => readStart(file, 100).toString()) ?? '';
  const isProgram = firstLine.startsWith('#!') && !!((attempt(() => statSync(file).mode) ?? 0) & 0o100);
  return /\.(sh|bash|py|rb|pl|ps1|bat|cmd)$/.test(file) || isProgram;
}

export function kindOf({ project, rules }: Context, graph: ModuleGraph, file: string): Kind {
  const node = graph.get(file);
  const isImportedCode = node?.reach === 'certain' && node.module.format !== 'json' && node.module.format !== 'data';
  if (isImportedCode || basename(file) === 'package.json' || platformsOf(file)) return 'sealed';
  // What git ignores is the program's to rewrite, even `public/data.js`.
  if (rules.git.isIgnored(file) && !rules.isBuildOutput(file)) return 'default';
  if (isScript(file) || node?.module.format === 'commonjs' || project.json.bin) return 'sealed';
  return isForInterpreter(file) ? 'script' : 'default';
}

/** `inbox/` with the developer's samples. Once the server has such a folder, the embedded one is out of sight. */
export const isHiddenByCounterpart = ({ rules }: Context, folder: string): boolean =>
  rules.git.isIgnored(folder) && !rules.isBuildOutput(folder);

/** Where a path of the project lies at run time, from the executable's folder or from `~`. */
export function outsidePathOf({ project, options }: Context, path: string): string {
  const slash = isFile(path) || !attempt(() => statSync(path)) ? '' : '/';
  if (options.dataDir) return join(options.dataDir, project.pathOf(path)).replace(/\/$/, '') + slash;
  return (relative(project.entryFolder, path) || '.') + slash;
}

const MOST_WARNINGS_FOR_FOLDER = 3;

/** Git-ignored data may be a generated asset, or the developer's own state. Only the user knows. */
export function warnOfIgnoredData({ rules, project }: Context, files: string[]): Warning[] {
  const { git } = rules;
  const isUnasked = (file: string): boolean =>
    !rules.includedFiles.has(file) && !git.isPublished(file) && !rules.isBuildOutput(file);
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
      message: `${path} is ignored by git, and was embedded. If it is state or this machine's config, add --exclude ${path}. If the program needs it, add --include ${path}.${more}`,
    }));
  });
}

/** Node cannot be relied on to load TypeScript from beside the executable. */
export function warnOfTypeScriptLeftOut(context: Context, graph: ModuleGraph): Warning[] {
  const leftOut = graph.own.flatMap(({ edges }) =>
    edges.flatMap(({ target }) => (target.is === 'beside' ? target.file : [])),
  );
  return [...new Set(leftOut.filter(needsCompiling))].map((file) => ({
    message: `${displayPath(file)} is imported, but was left out: ${context.rules.reasonToLeave(file)}. Put it at ${outsidePathOf(context, file).replace(/ts$/, 'js')} as JavaScript, or add --include ${displayPath(file)}.`,
  }));
}

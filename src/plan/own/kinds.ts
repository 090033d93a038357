// The kinds of path in docs/embedding.md, and where each lies on the server.

import { statSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isDatabase, type Kind } from '../../contract/layout.js';
import { isFile, isScript, isWithin, readStart } from '../../project/files.js';
import { platformsOf } from '../../project/native/binaries.js';
import { isDotenvName } from '../../project/settings-text.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import type { Selection } from './selection.js';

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
  const isManifest = basename(file) === 'package.json' && !selection.fromWorkingFolder.has(file);
  if (isImportedCode || isManifest || platformsOf(file)) return 'sealed';
  // The code is not seen to name it, so what an operator has put in its place was read before, and still is.
  if (project.isCommand && selection.files.get(file) === 'listed' && !node) return 'default';
  // What git ignores is the program's to rewrite, even `public/data.js`. But a command's user has a `lib/build.js` too.
  const isCommandsCode = project.isCommand && isScript(file) && !!node && !isWritten;
  if (rules.git.isIgnored(file) && !rules.checkout.isBuildOutput(file) && !isCommandsCode) return 'default';
  // `docs/data.js`, which a job writes for a web page and never loads.
  if (isWritten && isScript(file) && !project.isCommand) return 'default';
  if (isScript(file) || node?.module.format === 'commonjs') return 'sealed';
  if (isForInterpreter(file)) return 'script';
  const isVariables = isDotenvName(file) && dirname(file) === project.folder;
  return !project.isCommand || isWritten || isDatabase(file) || isVariables ? 'default' : 'own';
}

/** `inbox/` with the developer's samples. Once the server has such a folder, the embedded one is out of sight. */
export const isHiddenByCounterpart = ({ rules }: Context, folder: string): boolean =>
  rules.git.isIgnored(folder) && !rules.checkout.isBuildOutput(folder);

/** Where a path of the project lies at run time, from the executable's folder or from `~`. */
export function outsidePathOf({ project, options, rules }: Context, path: string, selection?: Selection): string {
  const slash = isFile(path) || !attempt(() => statSync(path)) ? '' : '/';
  // A secret in the job's own folder is found however the code names it.
  const isFromWorkingFolder = [...(selection?.fromWorkingFolder ?? [])].some(
    ([named, use]) => isWithin(path, named) && (use === 'only' || (use === 'also' && rules.reasonAsPrivate(path))),
  );
  if (isFromWorkingFolder) return project.pathOf(path) + slash;
  if (options.dataDir) return join(options.dataDir, project.pathOf(path)).replace(/\/$/, '') + slash;
  return (relative(project.entryFolder, path) || '.') + slash;
}

// `--include-tracked`: the file holds what a clone does, after the project's compile step.

import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { filesIn, isModuleFile, listFiles } from '../../project/files.js';
import { isSample } from '../../project/secrets.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { isBuiltFile, isForEditor } from './file-rules.js';
import { isClutter, type Selection } from './selection.js';

const LARGEST_UNNAMED_BYTES = 1_000_000;
/** Lock files, and the settings of git and of editors. */
const FOR_DEVELOPERS =
  /^(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|(yarn|bun|deno)\.lockb?|\.(git(?!keep)\w*|editorconfig|\w+ignore|DS_Store))$/;

const filesOfClones = new WeakMap<object, string[]>();

function filesOfClone({ project, rules: { git, checkout } }: Context): string[] {
  const output = checkout.outputFolderOfEntry();
  const compiled = output ? listFiles(output).filter((file) => !isForEditor(file) && !checkout.isLeftover(file)) : [];
  const isWanted = (file: string): boolean =>
    !isClutter(project.pathOf(file)) && !FOR_DEVELOPERS.test(basename(file)) && !isBuiltFile(file);
  return [...new Set([...git.filesOfClone(), ...compiled])].filter(isWanted);
}

/** Adds what no other rule has. The modules that the program imports are embedded as code. */
export function addTrackedFiles(context: Context, graph: ModuleGraph, selection: Selection): void {
  const { project, rules } = context;
  if (!filesOfClones.has(project)) filesOfClones.set(project, filesOfClone(context));
  for (const file of filesOfClones.get(project) ?? []) {
    const isImportedCode = graph.get(file)?.reach === 'certain' && isModuleFile(file);
    if (file === project.entry || isImportedCode || selection.files.has(file) || rules.matchesExclude(file)) continue;
    if (statSync(file).size <= LARGEST_UNNAMED_BYTES) selection.addFile(file, 'tracked');
    else selection.leaveOut(file, rules.reasonToLeave(file) ?? 'over 1 MB, and the code does not name it', true);
  }
}

/** A package finds `.env.production` by NODE_ENV, so no code names it. The summary says how to embed it. */
export function listTrackedVariables({ project, rules }: Context, graph: ModuleGraph, selection: Selection): void {
  const files = filesIn(project.folder).filter((file) => basename(file).startsWith('.env') && !isSample(file));
  if (files.length === 0 || !graph.all.some(({ module }) => /["'`/]\.env\b/.test(module.code))) return;
  for (const file of files) {
    const reason = rules.reasonToLeave(file);
    if (reason === 'holds no secret, but was not asked for') selection.leaveOut(file, reason, true);
  }
}

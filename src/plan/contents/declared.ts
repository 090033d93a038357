// What becomes of a file that only the project's list brings. This never removes a file that the search has found.

import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isFile, isModuleFile, isScript, listFiles } from '../../project/files.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { isBuiltFile, isForEditor } from '../own/file-rules.js';
import type { Selection } from '../own/selection.js';
import type { Declared } from './declared-list.js';

const LARGEST_UNNAMED_BYTES = 1_000_000;
const LOCK_FILE = /^(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|(yarn|bun|deno)\.lockb?)$/;
const TEST_FOLDER = /^(__(tests?|mocks|fixtures|snapshots)__|tests?|e2e|cypress)$/;

/** `specs/` may as well hold the descriptions of an API. */
function isFolderOfTests(folder: string): boolean {
  const name = basename(folder);
  return (
    TEST_FOLDER.test(name) ||
    (/^specs?$/.test(name) && listFiles(folder).some((file) => /[._-]spec\.\w+$/i.test(file) && isScript(file)))
  );
}

const isDotFolder = (folder: string): boolean => /^\.(?!well-known$)/.test(basename(folder));

/** `dist/a.js`, for itself and for `dist/a.d.ts` and `dist/a.js.map`. */
const moduleDescribedBy = (file: string): string => file.replace(/\.map$/, '').replace(/\.d\.([cm]?)ts$/, '.$1js');

/** A compiler's output, in each ignored folder that holds the entry or a module that the program imports. */
function buildOutputOf({ rules: { checkout } }: Context, graph: ModuleGraph): string[] {
  const modules = graph.own.flatMap(({ module, reach }) =>
    reach === 'certain' && isScript(module.file) ? module.file : [],
  );
  const folders = new Set(modules.flatMap((file) => checkout.outputFolderOf(file) ?? []));
  return [...folders].flatMap(listFiles).filter((file) => !isForEditor(file) && !checkout.isLeftover(file));
}

/** Adds each declared file that the search has not found. This is the one table for such files. */
export function addDeclaredFiles(context: Context, graph: ModuleGraph, selection: Selection, declared: Declared): void {
  const { project, rules } = context;
  const isCloned = declared.by === 'git';
  const forDevelopers = new Map([[project.folder, false]]);
  function isForDevelopers(folder: string): boolean {
    if (!forDevelopers.has(folder))
      forDevelopers.set(folder, isForDevelopers(dirname(folder)) || isDotFolder(folder) || isFolderOfTests(folder));
    return !!forDevelopers.get(folder);
  }
  const isUnneeded = (file: string): boolean =>
    isCloned && (LOCK_FILE.test(basename(file)) || isForDevelopers(dirname(file)));
  const isImported = (file: string): boolean =>
    file === project.entry || (graph.get(file)?.reach === 'certain' && isModuleFile(file));
  const describesModule = (file: string): boolean => isForEditor(file) && isFile(moduleDescribedBy(file));

  for (const file of new Set([...declared.files, ...(isCloned ? buildOutputOf(context, graph) : [])])) {
    if (selection.files.has(file) || selection.beside.has(file) || rules.matchesExclude(file)) continue;
    if (isImported(file) || describesModule(file) || isBuiltFile(file)) continue;
    if (isUnneeded(file)) selection.unneeded.add(file);
    else if (rules.git.transformedTextOf(file) !== undefined) selection.leaveOut(file, 'may be a secret', true);
    else if (isCloned && statSync(file).size > LARGEST_UNNAMED_BYTES) {
      const reason = rules.reasonToLeave(file);
      selection.leaveOut(file, reason ?? 'over 1 MB, and the code does not name it', true);
      if (!reason) selection.unneeded.add(file);
    } else selection.addFile(file, 'listed');
  }
  for (const link of declared.leadingOut.filter((each) => !selection.folders.has(each) && !selection.files.has(each)))
    if (!selection.beside.has(link)) selection.leaveOut(link, 'a link to what git does not track', true);
  selection.absentTracked = declared.absent.filter((file) => !isUnneeded(file));
  selection.explain(isCloned ? 'git tracks it, or a build step made it' : 'npm publishes it');
}

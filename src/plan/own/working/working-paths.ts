// `npm start` runs a job in its project, so its code may name the project's files from the working folder.

import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isCode } from '../../../analysis/source-module.js';
import type { Warning } from '../../../options/polyglot-error.js';
import { isFile, isFolder, isInstalled, isScript, isWithin, listFiles } from '../../../project/files.js';
import { ancestors } from '../../../project/package-json.js';
import { asPattern, filesMatching, fixedPart, HOLE } from '../../../project/path-patterns.js';
import type { Context } from '../../context.js';
import type { ModuleGraph } from '../../module-graph.js';
import { isBuiltFile } from '../file-rules.js';
import { matcherOf, type UsedPath } from '../path-uses.js';
import { isClutter, type Selection } from '../selection.js';
import { guessNames, MARKS_A_PROJECT, namedInFile } from './working-names.js';

const isInProject = ({ project }: Context, selection: Selection, path: string): boolean =>
  isWithin(path, project.folder) && !isInstalled(`${path}/`) && !selection.isTooWide(path);

const isAuthorsOwnData = ({ rules }: Context, path: string): boolean =>
  existsSync(path) &&
  !isInstalled(`${path}/`) &&
  !isScript(path) &&
  rules.checkout.isAuthorsOwn(path) &&
  !isBuiltFile(path) &&
  !rules.includedFiles.has(path);

/** readFileSync('node_modules/theme/theme.css'). A list of folders to pass over names no more than a package. */
function addDependencyPath(context: Context, selection: Selection, pattern: string, isSeen: boolean): string[] {
  const path = fixedPart(pattern);
  const [, name, rest] = /^node_modules\/((?:@[^/]+\/)?[^.@/][^/]*)(.*)/.exec(context.project.pathOf(path)) ?? [];
  const owner = name ? context.project.find(name, context.project.folder)?.package : undefined;
  if (!owner || !existsSync(path) || !(isSeen || (rest && !context.development.has(owner)))) return [];
  selection.addFiles(isFile(path) ? [path] : filesMatching(pattern));
  return [path];
}

/** Embeds what the pattern names, and gives the paths by which the job is to find it. `isSeen` says that it goes to `fs`. */
function addWorkingPattern(
  context: Context,
  graph: ModuleGraph,
  selection: Selection,
  pattern: string,
  isSeen: boolean,
): string[] {
  const { project } = context;
  const path = fixedPart(pattern);
  if (selection.isTooWide(path)) {
    // `${name}.json`
    const matches = isSeen && pattern.includes(HOLE) && path === project.folder ? filesMatching(pattern, false) : [];
    const files = matches.filter((file) => !MARKS_A_PROJECT.test(basename(file)) && !graph.get(file));
    selection.addFiles(files);
    return files;
  }
  if (isInstalled(path)) return addDependencyPath(context, selection, pattern, isSeen);
  const node = graph.get(path);
  const isImportedCode = node?.reach === 'certain' && node.module.format !== 'json';
  const isUnlikely =
    isImportedCode ||
    (isClutter(`${project.pathOf(path)}${isFolder(path) ? '/' : ''}`) && !(context.declared && isFile(path))) ||
    basename(path) === 'package.json';
  if (!isInProject(context, selection, path) || (isUnlikely && !isSeen) || isBuiltFile(path)) return [];
  if (pattern.includes(HOLE) && isFolder(path)) {
    selection.addFolder(path);
    selection.addFiles(filesMatching(pattern));
    return [path];
  }
  if (selection.addPath(path)) return [path];
  if (basename(path) === '.env' && dirname(path) === project.folder) {
    selection.leaveOut(path, 'may be a secret');
    return [path];
  }
  // The program may create it, in a folder that a clone has.
  const folder = dirname(path);
  if (!isSeen || !isInProject(context, selection, folder) || !selection.isFolderOfClone(folder)) return [];
  selection.addFolder(folder);
  return [folder];
}

/** Unless `fs` is seen to read it, what a clone lacks is more likely state or the author's settings than a need of the job. */
function addGuess(
  context: Context,
  graph: ModuleGraph,
  selection: Selection,
  pattern: string,
  isSeen: (file: string) => boolean,
): string[] {
  const { rules } = context;
  function leaveToServer(path: string): void {
    selection.files.delete(path);
    selection.leaveOut(path, rules.reasonToLeave(path) ?? 'ignored by git');
    if (!rules.git.isIgnored(dirname(path))) selection.addFolder(dirname(path));
  }
  const named = fixedPart(pattern);
  if (isAuthorsOwnData(context, named)) {
    leaveToServer(named);
    return [named];
  }
  const paths = addWorkingPattern(context, graph, selection, pattern, false);
  const inside = paths.includes(named) ? listFiles(named).filter((file) => selection.files.has(file)) : [];
  for (const file of inside) if (!isSeen(file) && isAuthorsOwnData(context, file)) leaveToServer(file);
  return paths;
}

/** require(resolve('lib/task')) means `lib/task.js`, and both names must lead to it. */
function addWorkingModule(context: Context, graph: ModuleGraph, selection: Selection, path: string): string[] {
  const computesLoads = graph.own.some(({ module }) => module.traits.has('computes'));
  const file =
    computesLoads && !path.includes(HOLE) && isInProject(context, selection, path) && context.resolver.fileAt(path);
  if (!file) return [];
  selection.addFile(file, 'alone');
  return [path, file];
}

/** `cd bot && node job.js` reads `./feeds.txt` from the entry's folder, which the job's own stands for anyway. */
function addFilesBesideEntry(context: Context, selection: Selection, relative: UsedPath[]): void {
  const { project, rules } = context;
  const isWritten = matcherOf(relative.filter(({ use }) => use === 'write'));
  const absent = relative.filter(
    ({ use, pattern }) => use === 'read' && !existsSync(fixedPart(pattern)) && !isWritten(pattern),
  );
  const paths = absent.map(({ pattern }) => join(project.entryFolder, project.pathOf(fixedPart(pattern))));
  for (const path of paths)
    if (isInProject(context, selection, path) && !rules.checkout.isAuthorsOwn(path)) selection.addPath(path);
}

/** Embeds those files as defaults, and notes each in `selection.fromWorkingFolder`. */
export function addWorkingPaths(
  context: Context,
  graph: ModuleGraph,
  selection: Selection,
  used: UsedPath[],
  settings: string[],
): void {
  const { project } = context;
  const { running } = graph;
  const relative = used.filter(({ from }) => from === 'working folder');
  const goesToFs = ({ use }: UsedPath): boolean => use !== 'name' && use !== 'store';
  const seen = new Set(relative.filter(goesToFs).map(({ pattern }) => asPattern(pattern)));
  // debug('lib') does not mean the folder of the program's modules.
  const sourceFolders = new Set(
    running.flatMap(({ module, reach }) => (reach === 'certain' && isCode(module) ? ancestors(module.file) : [])),
  );
  const patternOf = (text: string): string => asPattern(resolve(project.folder, text));
  const built = relative.map(({ pattern }) => patternOf(pattern)).filter((pattern) => !sourceFolders.has(pattern));
  const values = running.flatMap(({ module }) => module.uses?.flows.values ?? []);
  selection.changesFolder = values.some(([name, { text }]) => name === 'chdir#0' && text.startsWith('/'));
  const namedFromPlace = new Set([...selection.files.keys(), ...selection.beside.keys()].flatMap(ancestors));

  const isSeenInside = matcherOf(relative.filter(goesToFs));
  // `node report.js test/pages` means the folder, which the list would leave out.
  for (const word of context.project.origin === 'script' ? (context.options.arg ?? []) : [])
    if (isClutter(`${word}/`) && word.includes('/') && context.rules.git.isTracked(project.fileAt(word)))
      seen.add(patternOf(word));
  const patterns = new Set([...seen, ...built, ...guessNames(context, graph, selection, settings).map(patternOf)]);
  const namedByState = new Set<string>();
  for (const pattern of patterns) {
    const isGuess = !seen.has(pattern) && !namedFromPlace.has(fixedPart(pattern));
    const paths = isGuess
      ? addGuess(context, graph, selection, pattern, isSeenInside)
      : addWorkingPattern(context, graph, selection, pattern, seen.has(pattern));
    if (paths.length === 0 && built.includes(pattern))
      paths.push(...addWorkingModule(context, graph, selection, pattern));
    for (const path of paths) {
      const named = namedInFile(path).map(patternOf);
      if (context.rules.reasonAsState(path))
        for (const each of named) if (!patterns.has(each)) namedByState.add(fixedPart(each));
      for (const each of named) patterns.add(each);
    }
    for (const path of paths) {
      if (!selection.changesFolder && !namedFromPlace.has(path)) selection.fromWorkingFolder.set(path, 'only');
      else if (seen.has(pattern)) selection.fromWorkingFolder.set(path, 'also');
      else if (!selection.fromWorkingFolder.has(path)) selection.fromWorkingFolder.set(path, 'perhaps');
    }
  }
  // What the author's state names is more of the same.
  for (const path of namedByState) if (selection.beside.has(path)) selection.incidental.add(path);
  addFilesBesideEntry(context, selection, relative);
}

/** Nothing tells how the code names what a flag has added. With `--data-dir .` a path has only one name anyway. */
export function findBothWays(context: Context, selection: Selection): void {
  const { project, rules, options } = context;
  const tracked = [...selection.files].flatMap(([file, naming]) =>
    naming === 'listed' && options.dataDir !== '.' ? file : [],
  );
  for (const file of project.entryFolder === project.folder ? [] : [...rules.includedFiles, ...tracked]) {
    const isAbove = isInProject(context, selection, file) && !isWithin(file, project.entryFolder);
    if (isAbove && !selection.fromWorkingFolder.has(file)) selection.fromWorkingFolder.set(file, 'perhaps');
  }
}

/** `config.json` from the working folder and `src/config.json` from `__dirname` would be one file in the job's folder. */
export function warnOfSharedNames({ project, options }: Context, selection: Selection): Warning[] {
  const isShared = (path: string): boolean => {
    const other = join(project.entryFolder, project.pathOf(path));
    return other !== path && selection.files.has(path) && selection.files.has(other);
  };
  const shared = options.dataDir
    ? []
    : [...selection.files.keys()].filter(
        (file) => isShared(file) && ancestors(file).some((up) => selection.fromWorkingFolder.has(up)),
      );
  return shared.slice(0, 1).map((path) => ({
    message: `${project.pathOf(path)} is named from the working folder, and would have the same place on the server as ${project.pathOf(join(project.entryFolder, project.pathOf(path)))}. Add --data-dir . to tell them apart.`,
  }));
}

/** The paths that a job finds only when it is started in its own folder, unless it goes there by itself. */
export function neededInWorkingFolder({ project, options }: Context, selection: Selection): string[] {
  const isStemOfAnother = (path: string): boolean =>
    !existsSync(path) &&
    [...selection.fromWorkingFolder.keys()].some((other) => other.startsWith(`${path}.`) && isScript(other));
  const needed = [...selection.fromWorkingFolder].filter(
    ([path, use]) => use !== 'perhaps' && !isStemOfAnother(path) && !options.chdir && !selection.changesFolder,
  );
  return needed.map(([path]) => project.pathOf(path) + (isFolder(path) ? '/' : '')).sort();
}

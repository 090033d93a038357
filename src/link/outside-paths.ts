// What the guard must know of the paths that lie outside the executable.
import { dirname } from 'node:path';
import { type CommandLayout, isDatabase } from '../contract/layout.js';
import { ownPathsAmong } from '../plan/own/path-uses.js';
import type { Plan } from '../plan/plan.js';
import { isFolder, isScript, isWithin, namesIn } from '../project/files.js';
import { fixedPart, HOLE } from '../project/path-patterns.js';

function asPaths({ context: { project }, selection }: Plan, files: string[]): string[] {
  const narrow = files.filter((file) => file.startsWith('/') && !selection.isTooWide(file));
  return [...new Set(narrow.map((file) => project.pathOf(file)))].sort();
}

/** Where the code writes, or has a package write, and what was left out because the author's runs made it. */
export function statePaths(plan: Plan): string[] {
  const { context, usedPaths, selection, kinds } = plan;
  const used = ownPathsAmong(usedPaths, context.project.isCommand).filter(
    ({ use, pattern }) => use === 'write' || isDatabase(pattern),
  );
  return asPaths(plan, [
    ...used.map(({ pattern }) => fixedPart(pattern)),
    ...[...selection.beside.keys()].filter((file) => context.rules.reasonAsState(file)),
    ...[...kinds.keys()].filter(isDatabase),
  ]);
}

/** Each database, each file that is given to a package by a fixed relative name, and each folder that is there to be filled. */
export function pathsForNativeCode(plan: Plan): string[] {
  const { context, usedPaths, selection, kinds, hasAddons } = plan;
  if (!hasAddons || context.project.isCommand) return [];
  const data = [...kinds].flatMap(([file, kind]) => (kind === 'default' ? file : []));
  const handed = usedPaths
    .filter(({ use, from, pattern }) => from === 'working folder' && /name|store/.test(use) && !pattern.includes(HOLE))
    .map(({ pattern }) => pattern);
  const filled = data.filter((file) => /\/\.(git)?(keep|ignore)$/.test(file)).map(dirname);
  const relative = usedPaths.flatMap(({ from, pattern }) => (from === 'working folder' ? pattern : []));
  const stateFolders = [...selection.beside.keys(), ...relative].filter(isDatabase).map(dirname);
  const folders = [...filled, ...stateFolders, ...handed.map(dirname)].filter((each) => selection.folders.has(each));
  return asPaths(plan, [...data.filter((file) => isDatabase(file) || handed.includes(file)), ...folders]);
}

/** Each is as high as it can be: `docs`, and not each file in it. */
function unpublishedIn(plan: Plan, folder: string, held: string[]): string[] {
  const { rules } = plan.context;
  return namesIn(folder).flatMap((name) => {
    const path = `${folder}/${name}`;
    if (!rules.git.isTracked(path) || rules.publication.declares(path)) return [];
    if (!held.some((file) => isWithin(file, path))) return path;
    return isFolder(path) ? unpublishedIn(plan, path, held) : [];
  });
}

export function commandLayoutOf(plan: Plan): CommandLayout {
  const { context, graph, selection, files } = plan;
  const { project, rules } = context;
  const leftOut = [...selection.beside.keys()];
  const uses = graph.own.flatMap(({ module, reach }) => (reach !== 'stray' && module.uses) || []);
  const named = uses.flatMap(({ paths, computed }) => [...paths, ...computed].map(({ text }) => fixedPart(text)));
  const held = [
    project.entry,
    ...[...files.keys(), ...selection.folders].filter((file) => !file.includes('/node_modules/')),
  ];
  const tracked = rules.isAsPublished ? unpublishedIn(plan, project.folder, held) : [];
  return {
    name: `${project.nearestJson(project.entry, (json) => json.name).name}`,
    leftOut: asPaths(plan, leftOut),
    named: asPaths(plan, named),
    unpublished: asPaths(plan, [...tracked, ...selection.absent]),
    listedScripts: asPaths(
      plan,
      [...selection.files].flatMap(([file, naming]) => (naming === 'listed' && isScript(file) ? file : [])),
    ),
  };
}

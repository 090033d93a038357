import type { Omitted } from '../contract/layout.js';
import type { Plan } from '../plan/plan.js';
import { isScript } from '../project/files.js';

/** Each start reads the list, so a larger folder is named whole. */
const MOST_FILES_IN_FOLDER = 100;

function withFoldersJoined(paths: string[]): string[] {
  const topOf = (path: string): string => path.replace(/\/.*/s, '/');
  const counts = new Map<string, number>();
  for (const path of paths) counts.set(topOf(path), (counts.get(topOf(path)) ?? 0) + 1);
  return [
    ...new Set(paths.map((path) => (Number(counts.get(topOf(path))) > MOST_FILES_IN_FOLDER ? topOf(path) : path))),
  ];
}

/** For the line that a run prints if it asks for one of these. A named entry declares nothing. */
export function omittedOf({ context, selection, graph, real, linked, files }: Plan): Omitted | undefined {
  const { project, declared, isExternal } = context;
  if (!declared) return;
  const asPaths = (all: string[]): string[] =>
    all.flatMap((file) => (files.has(file) ? [] : project.pathOf(file))).sort();
  const mayLoadData =
    graph.all.some(({ module }) => module.traits.has('computes')) &&
    [...selection.files.keys()].some((file) => isScript(file) && !graph.get(file));
  const bundled = [...linked].flatMap(({ module: { owner, file } }) => (owner || file === project.entry ? [] : file));
  const isLeftOut = (name: string): boolean => {
    const owner = project.find(name, project.folder)?.package;
    return !!owner && !real.has(owner) && !isExternal(name);
  };
  const omitted = {
    files: withFoldersJoined(asPaths([...selection.unneeded])),
    modules: mayLoadData ? asPaths(bundled) : [],
    packages: Object.keys({ ...project.json.dependencies, ...project.json.optionalDependencies }).filter(isLeftOut),
  };
  return Object.values(omitted).flat().length > 0 ? omitted : undefined;
}

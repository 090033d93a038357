// `npm start` runs a job in its project, so its code may name the project's files from the working folder.
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { isFile, isFolder, isInstalled, isWithin } from '../../project/files.js';
import { asPattern, filesMatching, fixedPart, HOLE } from '../../project/path-patterns.js';
import type { Context } from '../context.js';
import type { GraphNode, ModuleGraph } from '../module-graph.js';
import { isBuiltFile } from './file-rules.js';
import type { UsedPath } from './path-uses.js';
import { isClutter, type Selection } from './selection.js';

/** join(process.cwd(), 'config') or resolve('views'), in a package. */
const FROM_WORKING_FOLDER =
  /(?:cwd\(\)[^;\n"'`]{0,20}|(?<![rR]equire\.|Promise\.)\bresolve\)?\()["'`]\.?\/?([\w.][\w./-]*)["'`]/g;
/** What packages look for there to learn which project they are in. */
const MARKS_A_PROJECT =
  /^(package(-lock)?\.json|[jt]sconfig\.json|node_modules|\.git\w*|src|lib|dist|build|index\.\w+)$/;

function namedByPackages({ all }: ModuleGraph): string[] {
  const codes = all.flatMap(({ module }) =>
    module.owner && /cwd\(\)|resolve\)?\(["']/.test(module.code) ? module.code : [],
  );
  const names = codes.flatMap((code) => [...code.matchAll(FROM_WORKING_FOLDER)].map(([, name]) => `${name}`));
  return names.filter((name) => !MARKS_A_PROJECT.test(name) && !isClutter(`${name}/`));
}

/** `./feeds.json` or `lists/animals.txt`, wherever it stands. A bare word may be anything. */
function namedByStrings(nodes: GraphNode[], settings: string[]): string[] {
  const strings = nodes.flatMap(({ module: { strings, uses, loads } }) => {
    const others = new Set([...(uses?.flows.tails ?? []), ...loads.map(({ specifier }) => specifier)]);
    return strings.filter((text) => !others.has(text));
  });
  return [...strings, ...settings].filter((text) => /\w\.\w|\/\w|^\.env/.test(text) && !isAbsolute(text));
}

/** Embeds those files as defaults, and notes each in `selection.working`. */
export function addWorkingPaths(
  context: Context,
  graph: ModuleGraph,
  selection: Selection,
  used: UsedPath[],
  settings: string[],
): void {
  const { project, rules } = context;
  const running = graph.own.filter(({ reach }) => reach !== 'stray');
  const seen = used.filter(({ from }) => from === 'working folder').map(({ pattern }) => pattern);
  const guessed = [...namedByStrings(running, settings), ...namedByPackages(graph)].map((text) =>
    resolve(project.folder, text),
  );
  selection.changesFolder = running.some(({ module }) =>
    module.uses?.flows.values.some(([name, { text }]) => name === 'chdir#0' && text.startsWith('/')),
  );
  const namedFromPlace = new Set([...selection.files.keys(), ...selection.beside.keys()]);
  const isOurs = (path: string): boolean =>
    isWithin(path, project.folder) && !isInstalled(`${path}/`) && !selection.isTooWide(path);

  for (const pattern of new Set([...seen, ...guessed].map(asPattern))) {
    const fixed = fixedPart(pattern);
    const isSeen = seen.includes(pattern);
    const isWide = selection.isTooWide(fixed);
    const matches = pattern.includes(HOLE) && (isSeen || !isWide) ? filesMatching(pattern, !isWide) : [];
    const paths =
      pattern.includes(HOLE) && isWide ? matches.filter((file) => !MARKS_A_PROJECT.test(basename(file))) : [fixed];
    for (const path of paths.filter(isOurs)) {
      const isImportedCode = graph.get(path)?.reach === 'certain' && graph.get(path)?.module.format !== 'json';
      const isGuessOnly =
        !isSeen && (isImportedCode || isClutter(`${project.pathOf(path)}/`) || basename(path) === 'package.json');
      const isAlsoFromPlace = selection.changesFolder || [...namedFromPlace].some((file) => isWithin(file, path));
      if (isGuessOnly || isBuiltFile(path)) continue;
      if (isFile(path) || isFolder(path)) {
        if (pattern.includes(HOLE) && !isWide) selection.addFiles(matches);
        else selection.addPath(path);
        if (isFolder(path)) selection.addFolder(path);
      } else if (isSeen && isFolder(dirname(path)) && isOurs(dirname(path))) {
        // The program may create it, in a folder that a clone has.
        if (rules.git.isIgnored(dirname(path))) continue;
        selection.addFolder(dirname(path));
        selection.working.set(dirname(path), {
          isOnly: !selection.changesFolder && ![...namedFromPlace].some((file) => isWithin(file, dirname(path))),
          isSure: true,
        });
        continue;
      } else if (basename(path) === '.env') selection.beside.set(path, 'may be a secret');
      else continue;
      selection.working.set(path, { isOnly: !isAlsoFromPlace, isSure: isSeen || !isAlsoFromPlace });
    }
  }
}

/** The paths that a job finds only when it is started in its own folder, unless it goes there by itself. */
export function neededInWorkingFolder({ project, options }: Context, selection: Selection): string[] {
  const needed = [...selection.working].filter(
    ([, { isSure }]) => isSure && !options.chdir && !selection.changesFolder,
  );
  return needed.map(([path]) => project.pathOf(path) + (isFolder(path) ? '/' : '')).sort();
}

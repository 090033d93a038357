// The files that the user's code names by a path from its own place.

import { basename, dirname, extname, join } from 'node:path';
import type { ComputedLoad } from '../../analysis/own/own-loads.js';
import type { SourceModule } from '../../analysis/source-module.js';
import { loaderFor } from '../../contract/linker.js';
import { filesIn, isFile, isFolder, isScript, isWithin, listFiles, namesIn } from '../../project/files.js';
import { asPattern, filesMatching, fixedPart, HOLE } from '../../project/path-patterns.js';
import { filesAboveScript, filesReferencedBy } from '../../project/referenced-files.js';
import type { Context } from '../context.js';
import { isBuiltFile } from './file-rules.js';
import { isForInterpreter } from './kinds.js';
import type { Selection } from './selection.js';

const TEST_FILE = /\.(test|spec)\.\w+$|\/__tests__\//;
const isLoadable = (file: string): boolean => isScript(file) || /\.(json|node)$/.test(file);

/** Whether a pattern says no more than "somewhere in the project": `__dirname` itself, or join(__dirname, name). */
export function isVague(selection: Selection, { file }: SourceModule, pattern: string): boolean {
  const fixed = fixedPart(pattern);
  const isAroundCode = selection.isTooWide(fixed) || isWithin(file, fixed);
  return isAroundCode && !/[^\0/]/.test(pattern.slice(fixed.length));
}

/** join(__dirname, 'worker.js') may mean `worker.ts`, and join(__dirname, 'config') may mean `config.yaml`. */
function completionsOf({ resolver }: Context, path: string): string[] {
  const module = resolver.fileAt(path);
  const withEndings = extname(path) ? [] : filesIn(dirname(path)).filter((file) => file.startsWith(`${path}.`));
  return module ? [module, ...withEndings] : withEndings;
}

/** join(__dirname, 'data', name + '.txt') embeds every file that could match. */
export function addPattern(context: Context, selection: Selection, pattern: string, strings: string[] = []): boolean {
  const folder = fixedPart(pattern);
  if (folder === pattern) {
    if (selection.addPath(pattern)) return true;
    const completions = completionsOf(context, pattern);
    selection.addFiles(completions, 'alone');
    return completions.length > 0;
  }
  if (!isFolder(folder)) return false;
  // join(__dirname, 'node_modules', name) means one of the code's own strings, and not every package.
  if (/\/node_modules(\/@[^/]+)?$/.test(folder)) {
    const named = strings.filter((text) => /^[\w@]/.test(text)).map((text) => pattern.replace(HOLE, () => text));
    for (const path of named.filter((each) => !each.includes(HOLE) && !selection.isTooWide(each)))
      selection.addPath(path);
    return true;
  }
  selection.addFolder(folder);
  if (pattern === `${folder}/${HOLE}` && !selection.isTooWide(folder)) return selection.addPath(folder);
  // join(root, `template-${name}`) means whole folders, even in the project's own.
  const [, prefix] = /^\/(\w[^/\0]*)\0$/.exec(pattern.slice(folder.length)) ?? [];
  const prefixed = prefix ? namesIn(folder).filter((name) => name.startsWith(prefix)) : [];
  for (const path of prefixed.map((name) => join(folder, name)))
    if (isFolder(path) && !selection.isTooWide(path)) selection.addPath(path);
  // In the project's own folder, only as deep as the pattern says.
  const depth = selection.isTooWide(folder) ? pattern.split('/').length : Infinity;
  const matches = filesMatching(pattern, depth > folder.split('/').length + 1);
  const files = matches.filter((file) => file.split('/').length <= depth);
  if (selection.isTooWide(folder)) selection.addFound(files, folder);
  else selection.addFiles(files);
  return true;
}

/** readdirSync(__dirname) in `lib/`: the data around the code. The project's own folder holds too much else. */
function addDataAround({ project }: Context, selection: Selection, folder: string): void {
  const isProject = isWithin(project.folder, folder) || !!project.manifestIn(folder);
  if (!isProject)
    selection.addFound(
      listFiles(folder).filter((file) => !isScript(file) && !file.endsWith('.d.ts')),
      folder,
    );
}

/** `node_modules/.bin` also holds the development tools, so only the commands that the code mentions go in. */
function addCommandsIn(selection: Selection, folder: string, { strings }: SourceModule): void {
  const words = new Set(strings.map((text) => text.split(' ')[0]));
  selection.addFiles(filesIn(folder).filter((file) => words.has(basename(file))));
}

/** Embeds what one module names. Gives true if its place also goes where it cannot be followed. */
export function addNamedPaths(context: Context, selection: Selection, module: SourceModule): boolean {
  let escapes = !module.uses || module.uses.passesMeta;
  for (const { text } of module.uses?.paths ?? []) {
    // `${__dirname}/bin:${process.env.PATH}`
    const pattern = asPattern(text.replace(/:\0.*/s, ''));
    if (pattern.endsWith('/node_modules/.bin')) addCommandsIn(selection, pattern, module);
    else if (pattern === module.file) {
      // new Worker(__filename). For the entry, that is the executable.
      if (pattern !== context.project.entry) selection.addFile(pattern, 'alone');
      escapes = true;
    } else if (pattern === context.project.entry) {
      // fork(new URL('./app.js', import.meta.url)) starts the executable. The source is there for code that reads it.
      selection.addFile(pattern, 'as text');
    } else if (isVague(selection, module, pattern) && !pattern.includes('/node_modules/')) {
      if (!pattern.includes(HOLE)) selection.handedOn.add(pattern);
      addDataAround(context, selection, fixedPart(pattern));
      escapes = true;
    } else if (!addPattern(context, selection, pattern, module.strings)) {
      selection.leaveOut(fixedPart(pattern), 'absent at build time');
      // The program may create it, in a folder that it takes for granted.
      if (isFolder(dirname(fixedPart(pattern)))) selection.addFolder(dirname(fixedPart(pattern)));
    }
  }
  selection.addFolder(dirname(module.file));
  return escapes;
}

/** require(`./commands/${name}`) embeds the modules that could match, except tests. */
export function filesLoadedBy(
  { resolver, loaders }: Context,
  selection: Selection,
  { text, type }: ComputedLoad,
): string[] {
  if (!text.startsWith('/')) return [];
  const pattern = asPattern(text.replace(/\?raw$/, ''));
  const isForContents = (file: string): boolean => !!(loaderFor(text, type) ?? loaderFor(file, undefined, loaders));
  const folder = fixedPart(pattern);
  if (folder === pattern) return [resolver.fileAt(pattern) ?? []].flat();
  const isRecursive = !selection.isTooWide(folder) || pattern.includes('/', folder.length + 1);
  const isManifest = (file: string): boolean => /^(package-lock|[jt]sconfig.*)\.json$/.test(basename(file));
  return filesMatching(pattern, isRecursive).filter(
    (file) =>
      (isLoadable(file) || isForContents(file)) && !isManifest(file) && !TEST_FILE.test(file.slice(folder.length)),
  );
}

/** fork('./child.js'), whose working folder was most likely the project's. */
export function addStartedScripts(
  { project, resolver }: Context,
  selection: Selection,
  { file, uses }: SourceModule,
): void {
  const paths = (uses?.startedScripts ?? []).flatMap((name) => [project.fileAt(name), join(dirname(file), name)]);
  selection.addScripts(paths.flatMap((path) => resolver.fileAt(path) ?? []).filter(isScript), 'alone');
}

/** A template says `include parts/row`, and a shell script `. ./lib.sh`. Those go in too. */
export function addReferencedFiles({ project, rules }: Context, selection: Selection): void {
  const queue = new Set(selection.namedAlone);
  for (const file of queue) {
    if (isScript(file) || !isFile(file)) continue;
    // A README or a lock file may mention any file, so among the project's sources only one of its own kind counts.
    const isProgram = isForInterpreter(file);
    const loadsFiles = isProgram || /\.(html?|css|svg|ya?ml|conf|tex)$|\/(Makefile|Dockerfile)$/.test(file);
    const isPart = (named: string): boolean =>
      loadsFiles || extname(named) === extname(file) || !selection.isTooWide(dirname(named));
    const isLoadedAsItIs = (named: string): boolean => !isScript(named) || isProgram || /\.html?$/.test(file);
    const referenced = [
      ...filesReferencedBy(file, isProgram),
      ...(isProgram ? filesAboveScript(file, project.folder) : []),
    ];
    // A shell script runs what it names. Any other file may only mention it.
    const isWanted = (named: string): boolean =>
      !isBuiltFile(named) && (isProgram || !rules.isUnpublished(named) || rules.isUnpublished(file));
    for (const part of referenced.filter((named) => isPart(named) && isLoadedAsItIs(named) && isWanted(named))) {
      selection.addFile(part, 'among others');
      if (selection.files.has(part)) queue.add(part);
    }
  }
}

// Which of the user's files are embedded: what is asked for, what the code names, what a guess finds, and what the
// project declares. Each of those must still pass `reasonToLeave`.

import { basename, dirname, join } from 'node:path';
import { positionOf } from '../../analysis/source-module.js';
import type { Trait } from '../../analysis/traits.js';
import type { Warning } from '../../options/polyglot-error.js';
import { filesIn, isFile, isInstalled, listFiles } from '../../project/files.js';
import { linkedLibraries, platformsOf } from '../../project/native/binaries.js';
import { HOLE } from '../../project/path-patterns.js';
import { isDotenvName } from '../../project/settings-text.js';
import { addDeclaredFiles } from '../contents/declared.js';
import type { Context } from '../context.js';
import { type GraphNode, isLoad, type ModuleGraph } from '../module-graph.js';
import { addDependencyCommands } from '../packages/dependency-commands.js';
import { addFilesNamedBy, addPublishedFiles, addSubcommands, stringsInSettings } from './escaped-place.js';
import { addGuesses } from './guesses.js';
import { aliasOf, fileOfImport } from './imported-files.js';
import { addNamedPaths, addReferencedFiles, addStartedScripts, filesLoadedBy } from './named-paths.js';
import type { UsedPath } from './path-uses.js';
import { Selection } from './selection.js';
import { wordsOfScript } from './working/working-names.js';
import { addWorkingPaths, findBothWays } from './working/working-paths.js';

export interface Choice {
  selection: Selection;
  /** Whether any code, the user's or a package's, may use the project's place. */
  isPlaceUsed: boolean;
  /** Whether a package finds the entry's neighbours by process.argv[1]. */
  followsArgv: boolean;
  usedPaths: UsedPath[];
  /** The strings in the project's settings, which may name packages. */
  settings: string[];
  warnings: Warning[];
}

const knowsPlace = ({ module }: GraphNode): boolean =>
  (['place', 'main', 'argv'] as const).some((trait) => module.traits.has(trait));

/** dirname(require.resolve('../package.json')) */
function findsOwnFolderByName(graph: ModuleGraph, node: GraphNode): boolean {
  const resolved = graph.targetsOf(node, (edge) => !isLoad(edge));
  return resolved.some(({ module }) => !module.owner && basename(module.file) === 'package.json');
}

/** Warns only of a load that is the author's to supply, and that nothing here could match. */
function addComputedLoads(context: Context, selection: Selection, { module, reach }: GraphNode): Warning[] {
  return (module.uses?.computed ?? []).flatMap((load) => {
    const alias = aliasOf(context, module.file, load);
    if (alias) selection.aliases.set(...alias);
    const files = (alias?.[1] ?? [load.text]).flatMap((text) => filesLoadedBy(context, selection, { ...load, text }));
    selection.addScripts(files);
    const isNamedByString = load.strings.some(
      (text) => context.project.find(text, dirname(module.file)) || /^\.\.?\//.test(text),
    );
    const isExplained =
      files.length > 0 ||
      load.isOptional ||
      (load.text.startsWith(HOLE) ? load.isEndUsers || isNamedByString : !load.text.startsWith('/'));
    // With --include, the user has answered the question.
    if (isExplained || reach !== 'certain' || context.options.include?.length) return [];
    const call = load.kind.replace(/(\(\))?$/, '()');
    const problem = load.text.startsWith('/')
      ? `no file matches what this ${call} loads`
      : `cannot tell what this ${call} loads`;
    const remedy =
      "It is looked for at run time, from the executable's folder. To embed it, add --include <glob or package>.";
    return { message: `${problem}. ${remedy}`, position: positionOf(module, load.offset) };
  });
}

/** require('bindings')('addon') finds the project's addon by convention, and a binary needs its libraries. */
function addOwnNativeCode({ project }: Context, graph: ModuleGraph, selection: Selection): void {
  if (graph.all.some(({ module }) => module.traits.has('computes')) && !isInstalled(project.entry)) {
    const built = [...filesIn(project.fileAt('build/Release')), ...listFiles(project.fileAt('prebuilds'))];
    selection.addFiles(built.filter((file) => file.endsWith('.node')));
  }
  const addons = graph.own.filter(({ module }) => module.format === 'addon').map(({ module }) => module.file);
  const binaries = new Set([...addons, ...selection.files.keys()].filter(platformsOf));
  for (const binary of binaries) {
    const { names, folders } = linkedLibraries(binary);
    const libraries = folders
      .flatMap((folder) => names.map((name) => join(dirname(binary), folder, name)))
      .filter(isFile);
    selection.addFiles(libraries);
    for (const library of libraries) binaries.add(library);
  }
}

/** Files that are imported for their contents, and modules that the graph has left out. */
function addImportedFiles(context: Context, graph: ModuleGraph, selection: Selection): void {
  for (const { module, edges, reach } of graph.all) {
    for (const file of module.fileImports.flatMap((each) => fileOfImport(context, module, each) ?? [])) {
      const reason = isFile(file) ? !isInstalled(file) && context.rules.reasonToLeave(file) : 'absent at build time';
      selection.importedContents.add(file);
      if (reason) selection.leaveOut(file, reason);
      else selection.addFile(file, 'as text');
    }
    for (const { target } of reach === 'stray' ? [] : edges) {
      if (target.is !== 'beside') continue;
      if (isFile(target.file)) selection.addFile(target.file, 'alone');
      else selection.leaveOut(target.file, context.rules.reasonToLeave(target.file) ?? 'absent at build time');
    }
    selection.explain(`${context.project.pathOf(module.file)} imports it`);
  }
}

/** A package finds `.env.production` by NODE_ENV, so no code names it. The summary says how to embed it. */
function listTrackedVariables({ project, rules }: Context, graph: ModuleGraph, selection: Selection): void {
  const files = filesIn(project.folder).filter(isDotenvName);
  if (files.length === 0 || !graph.all.some(({ module }) => /["'`/]\.env\b/.test(module.code))) return;
  for (const file of files) {
    const reason = rules.reasonToLeave(file);
    if (reason === 'holds no secret, but was not asked for') selection.leaveOut(file, reason, true);
  }
}

export function chooseOwnFiles(context: Context, graph: ModuleGraph, usedPaths: UsedPath[]): Choice {
  const { project, rules, options } = context;
  const { running } = graph;
  const selection = new Selection(context);
  const inPackages = (...traits: Trait[]): boolean =>
    running.length > 0 &&
    graph.all.some(({ module }) => module.owner && traits.some((trait) => module.traits.has(trait)));
  const inOwnCode = (...traits: Trait[]): boolean =>
    running.some(({ module }) => traits.some((trait) => module.traits.has(trait)));

  selection.addFiles([...rules.includedFiles]);
  selection.explain('--include names it');
  const escaping: GraphNode[] = [];
  for (const node of running.filter(knowsPlace)) {
    if (addNamedPaths(context, selection, node.module)) escaping.push(node);
    selection.explain(`${project.pathOf(node.module.file)} names it`);
  }
  const warnings: Warning[] = [];
  for (const node of running) {
    warnings.push(...addComputedLoads(context, selection, node));
    addStartedScripts(context, selection, node.module);
    selection.explain(`${project.pathOf(node.module.file)} may load or start it`);
  }
  addImportedFiles(context, graph, selection);

  const computing = running.flatMap(({ module }) => (module.traits.has('computes') ? [module.uses?.computed] : []));
  const loadsAnyName = computing.some((loads) => !loads?.every(({ text }) => text.startsWith('/')));
  const handsLoaderOn = computing.some((loads) => !loads?.length);
  const escapes =
    escaping.length > 0 ||
    running.some((node) => findsOwnFolderByName(graph, node)) ||
    inOwnCode('main', 'argv', 'caller') ||
    inPackages('caller', 'main', 'redirects') ||
    handsLoaderOn;
  const settings =
    running.length > 0 ? [...stringsInSettings(context, graph, selection), ...wordsOfScript(context)] : [];
  const guessed = new Selection(context);
  if (escapes || loadsAnyName) {
    for (const { module } of running) {
      const strings = escapes ? module.strings : module.strings.filter((text) => text.startsWith('.'));
      addFilesNamedBy(context, guessed, strings, dirname(module.file), new Set(module.uses?.flows.tails));
    }
    addFilesNamedBy(context, guessed, settings, project.folder);
  }
  if (escapes) addPublishedFiles(context, graph, guessed, project.folder);
  const strings = running.flatMap(({ module }) => module.strings);
  const hasSubcommands =
    inPackages('argv') && graph.loadsBuiltin('node:child_process') && addSubcommands(context, guessed, strings);
  // Code that reads source maps looks for each beside its module.
  if (inPackages('caller') || options.nodeFlags.plain.includes('--enable-source-maps'))
    guessed.addFiles(running.map(({ module }) => `${module.file}.map`).filter(isFile));
  addGuesses(context, selection, guessed, running, usedPaths);
  selection.explain('the code builds paths that cannot be followed, and may mean it');

  // A walk up from the program's place must end at its own package.json.
  if ((escapes || inPackages('climbs')) && project.manifestIn(project.folder))
    selection.addFile(project.fileAt('package.json'), 'among others');
  selection.explain('code that walks up the folders must find it');
  const isJob = !project.isCommand && running.length > 0;
  if (isJob) addWorkingPaths(context, graph, selection, usedPaths, settings);
  selection.explain('the job names it from its working folder');
  addReferencedFiles(context, selection);
  selection.explain('another embedded file names it');
  const usesPlace =
    escapes || loadsAnyName || running.some(({ module }) => module.uses?.paths.length) || computing.length > 0;
  const { declared } = context;
  if (declared && (declared.by === 'git' || usesPlace)) addDeclaredFiles(context, graph, selection, declared);
  else if (isJob) listTrackedVariables(context, graph, selection);
  if (isJob) findBothWays(context, selection);
  addDependencyCommands(context, graph, selection);
  addOwnNativeCode(context, graph, selection);
  selection.explain('native code needs it');

  const loadsFromServer = graph.all.some(
    ({ module, edges }) => module.owner && edges.some(({ target }) => target.is === 'beside'),
  );
  const hasFiles = selection.files.size + selection.fromWorkingFolder.size > 0 || loadsFromServer;
  const asksWhereItLies = escapes || running.some(knowsPlace) || inPackages('climbs');
  const isPlaceUsed = hasFiles || options.stepsBefore.length > 0 || asksWhereItLies || inOwnCode('computes');
  const followsArgv = hasSubcommands || (inPackages('argv') && running.some(({ module }) => module.uses?.passesMeta));
  return { selection, isPlaceUsed, followsArgv, usedPaths, settings, warnings };
}

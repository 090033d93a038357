// Which embedded scripts may run. Any other is data: it is not parsed or edited, and it brings no package.

import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { namesIn, needsCompiling, readStart, runsOnNode } from '../../project/files.js';
import type { Context } from '../context.js';
import type { GraphNode, ModuleGraph, Reach } from '../module-graph.js';
import { isStray } from '../packages/brought-along.js';
import type { Choice } from './choose-files.js';
import { matcherOf } from './path-uses.js';
import { settingsOfPackages } from './working/working-names.js';

const SEARCHED_BYTES = 500_000;
const WEB_FOLDER = /(^|\/)(public|static|assets|www|web|webui|ui|client|browser|frontend|site)\//;
const USES_BROWSER = /\b(window|document)\s*[.[]/;
const USES_NODE = /(\brequire\(|\bfrom)\s*["'`](node:|(fs|path|os|child_process|worker_threads)["'`/])|\b__dirname\b/;
const IMPORTS_NEIGHBOUR = /\b(?:from|import)\s*\(?["']\.\/([^"'/]+)["']/g;
const MINIFIED_LINE_LENGTH = 500;
const LISTS_FOLDERS = /\b(readdir|opendir|glob|globby)(Sync)?\b|["'](fast-glob|tinyglobby)["']/;
/** Where a project keeps what its developers run. */
const FOR_DEVELOPERS = /^(docs?|website|scripts?|tools?|bench(marks?)?|demos?|infra|deploy)\//;

/** An embedded script is mere text unless something can load or start it by its path. */
export const canRunScripts = (graph: ModuleGraph): boolean =>
  graph.all.some(({ module }) => module.traits.has('computes')) ||
  graph.loadsBuiltin('node:child_process', 'node:worker_threads', 'node:cluster');

/** Two of three signs: it lies among pages, it is minified, and it uses the browser's globals. */
function looksForBrowser(file: string, path: string): boolean {
  if (!/\.m?js$/.test(file)) return false;
  const text = `${attempt(() => readStart(file, SEARCHED_BYTES)) ?? ''}`;
  const signs = [
    WEB_FOLDER.test(path) || namesIn(dirname(file)).some((name) => name.endsWith('.html')),
    file.endsWith('.min.js') || text.length / text.split('\n').length > MINIFIED_LINE_LENGTH,
    USES_BROWSER.test(text),
  ];
  return signs.filter(Boolean).length >= 2 && !USES_NODE.test(text);
}

/** A small chunk shows no sign by itself, but it imports a neighbour that does. */
function isForBrowser(file: string, path: string): boolean {
  if (looksForBrowser(file, path)) return true;
  const text = WEB_FOLDER.test(path) ? `${attempt(() => readStart(file, SEARCHED_BYTES)) ?? ''}` : '';
  const neighbours = [...text.matchAll(IMPORTS_NEIGHBOUR)].map(([, name]) => join(dirname(file), `${name}`));
  return !USES_NODE.test(text) && neighbours.some((each) => looksForBrowser(each, path));
}

/** The code that lists folders and can load what it finds, as a framework does. A small package may load for it. */
function codeOfListers({ all }: ModuleGraph): string[] {
  const loaders = new Set(all.flatMap(({ module }) => (module.traits.has('computes') ? [module.owner] : [])));
  const canLoad = ({ module, edges }: GraphNode): boolean =>
    loaders.has(module.owner) ||
    edges.some(({ target }) => target.is === 'module' && !!target.found && loaders.has(target.found.package));
  const nodes = all.filter((node) => node.reach !== 'stray' && canLoad(node));
  return nodes.map(({ module }) => module.code).filter((code) => LISTS_FOLDERS.test(code));
}

/** Gives a test for the scripts that only git's tracking has added, and that a framework may still load. */
function loadableIfTracked(context: Context, graph: ModuleGraph): (file: string) => boolean {
  const { project, rules } = context;
  const listers = codeOfListers(graph);
  const settings = settingsOfPackages(context, graph);
  const isListed = (folder: string): boolean =>
    listers.some((code) => new RegExp(`["'\`/]${folder}["'\`/]`).test(code));
  return (file) => {
    const path = project.pathOf(file);
    if (!path.includes('/')) return settings.has(file);
    // Beside a compiled entry, TypeScript is only the source of what runs.
    const isSource = needsCompiling(file) && !!rules.checkout.outputFolderOfEntry();
    const isOtherProject =
      project.nearestManifest(file, (json) => Object.keys(json).join() !== 'type') !==
      project.nearestManifest(project.fileAt('_'));
    const forDevelopers = FOR_DEVELOPERS.exec(path)?.[1];
    const isApart = isOtherProject || isStray(path) || (!!forDevelopers && !isListed(forDevelopers));
    return listers.length > 0 && !isSource && !isApart && !isForBrowser(file, path);
  };
}

/** Gives each embedded script that may run, with how likely that is. */
export function findOwnScripts(context: Context, graph: ModuleGraph, choice: Choice): [string, Reach][] {
  const { project, rules, options } = context;
  const { selection, usedPaths } = choice;
  const canRun = canRunScripts(graph);
  const isLoadable = options.includeTracked && canRun ? loadableIfTracked(context, graph) : () => false;
  const isCopied = matcherOf(usedPaths.filter(({ use }) => use === 'copy'));

  function reachOf(file: string): Reach | undefined {
    if (rules.checkout.isSettingsScript(file)) return 'possible';
    if (!canRun || !(runsOnNode(file) || file.endsWith('.node'))) return;
    const [naming, path] = [selection.files.get(file), project.pathOf(file)];
    const isInOtherProject = ![undefined, project.folder].includes(project.nearestManifest(file, (json) => json.name));
    if (naming === 'listed') return isLoadable(file) ? 'guessed' : undefined;
    if (!selection.run.has(file) && (isCopied(file) || isForBrowser(file, path))) return;
    if (naming === 'as text' || isStray(path) || (naming !== 'alone' && isInOtherProject)) return 'stray';
    // A tool that works from what npm publishes cannot need its `scripts/build.js`.
    if (naming !== 'alone' && rules.isUnpublished(file)) return 'stray';
    // One that merely lies among others may never be loaded.
    if (rules.isPublishedCommand && naming !== 'alone' && !selection.run.has(file) && !rules.includedFiles.has(file))
      return 'guessed';
    return project.isCommand && selection.guessed.has(file) && !rules.publication.declares(file)
      ? 'guessed'
      : 'possible';
  }
  return [...selection.files.keys()].flatMap((file): [string, Reach][] => {
    const reach = file === project.entry ? undefined : reachOf(file);
    return reach ? [[file, reach]] : [];
  });
}

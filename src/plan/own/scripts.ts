// Which embedded scripts may run. Any other is data: it is not parsed or edited, and it brings no package.

import { dirname, extname } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isScript, namesIn, needsCompiling, readStart } from '../../project/files.js';
import type { Context } from '../context.js';
import type { ModuleGraph, Reach } from '../module-graph.js';
import { isStray } from '../packages/brought-along.js';
import type { Choice } from './choose-files.js';
import { matcherOf } from './path-uses.js';

const SEARCHED_BYTES = 500_000;
const WEB_FOLDER = /(^|\/)(public|static|assets|www|web|webui|ui|client|browser|frontend|site)\//;
const USES_BROWSER = /\b(window|document)\s*[.[]/;
const USES_NODE = /(\brequire\(|\bfrom)\s*["'`](node:|(fs|path|os|child_process|worker_threads)["'`/])|\b__dirname\b/;
const MINIFIED_LINE_LENGTH = 500;
const LISTS_FOLDERS = /\b(readdir|opendir|glob|globby)(Sync)?\b|["'](fast-glob|tinyglobby)["']/;
/** Where a project keeps what its developers run. */
const FOR_DEVELOPERS = /^(docs?|website|scripts?|tools?|bench(marks?)?|demos?|infra|deploy)\//;

export const runsOnNode = (file: string): boolean =>
  isScript(file) || (!extname(file) && !!attempt(() => /^#!.*\b(node|tsx)\b/.test(readStart(file, 100).toString())));

/** An embedded script is mere text unless something can load or start it by its path. */
export const canRunScripts = (graph: ModuleGraph): boolean =>
  graph.all.some(({ module }) => module.traits.has('computes')) ||
  graph.loadsBuiltin('node:child_process', 'node:worker_threads', 'node:cluster');

/** Two of three signs: it lies among pages, it is minified, and it uses the browser's globals. */
function isForBrowser(file: string, path: string): boolean {
  if (!/\.m?js$/.test(file)) return false;
  const text = `${attempt(() => readStart(file, SEARCHED_BYTES)) ?? ''}`;
  const signs = [
    WEB_FOLDER.test(path) || namesIn(dirname(file)).some((name) => name.endsWith('.html')),
    file.endsWith('.min.js') || text.length / text.split('\n').length > MINIFIED_LINE_LENGTH,
    USES_BROWSER.test(text),
  ];
  return signs.filter(Boolean).length >= 2 && !USES_NODE.test(text);
}

/** Whether one package, or the user's code, both lists folders and computes what it loads, as a framework does. */
function loadsWhatItLists({ all }: ModuleGraph): boolean {
  const loaders = new Set(all.flatMap(({ module }) => (module.traits.has('computes') ? [module.owner] : [])));
  const direct = (node: (typeof all)[number]): boolean =>
    loaders.has(node.module.owner) ||
    // The loading may be left to a small helper, such as `import-from`.
    node.edges.some(({ target }) => target.is === 'module' && !!target.found && loaders.has(target.found.package));
  return all.some((node) => node.reach !== 'stray' && direct(node) && LISTS_FOLDERS.test(node.module.code));
}

/** Gives each embedded script that may run, with how likely that is. */
export function findOwnScripts(context: Context, graph: ModuleGraph, choice: Choice): [string, Reach][] {
  const { project, rules, options } = context;
  const { selection, usedPaths } = choice;
  const canRun = canRunScripts(graph);
  const hasFramework = !!options.includeTracked && canRun && loadsWhatItLists(graph);
  const isCopied = matcherOf(usedPaths.filter(({ use }) => use === 'copy'));

  function reachOf(file: string): Reach | undefined {
    if (rules.checkout.isSettingsScript(file)) return 'possible';
    if (!canRun || !(runsOnNode(file) || file.endsWith('.node'))) return;
    const [naming, path] = [selection.files.get(file), project.pathOf(file)];
    const isInOtherProject = ![undefined, project.folder].includes(project.nearestManifest(file, (json) => json.name));
    if (naming === 'tracked') {
      // Beside a compiled entry, TypeScript is only the source of what runs.
      const isSource = needsCompiling(file) && !!rules.checkout.outputFolderOfEntry();
      const isApart =
        !path.includes('/') ||
        FOR_DEVELOPERS.test(path) ||
        project.nearestManifest(file) !== project.nearestManifest(project.entry);
      const isListed = hasFramework && !isSource && !isApart && !isStray(path) && !isForBrowser(file, path);
      return isListed ? 'guessed' : undefined;
    }
    if (!selection.run.has(file) && (isCopied(file) || isForBrowser(file, path))) return;
    if (naming === 'as text' || isStray(path) || (naming !== 'alone' && isInOtherProject)) return 'stray';
    // A tool that works from what npm publishes cannot need its `scripts/build.js`.
    if (naming !== 'alone' && rules.isUnpublished(file)) return 'stray';
    return project.isCommand && selection.guessed.has(file) && !rules.git.isPublished(file) ? 'guessed' : 'possible';
  }
  return [...selection.files.keys()].flatMap((file): [string, Reach][] => {
    const reach = file === project.entry ? undefined : reachOf(file);
    return reach ? [[file, reach]] : [];
  });
}

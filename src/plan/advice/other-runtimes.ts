// What Bun, Deno or another bundler would supply, and Node does not. Such code builds cleanly and fails when it runs.

import { basename, dirname, join } from 'node:path';
import { positionOf, type SourceModule } from '../../analysis/source-module.js';
import { unlessUnreadable } from '../../analysis/syntax/parse.js';
import { Scopes } from '../../analysis/syntax/scopes.js';
import {
  isImportMeta,
  isInsideTry,
  isMember,
  keyOf,
  type Node,
  parentOf,
  parseNodes,
  startOf,
} from '../../analysis/syntax/syntax.js';
import { declaredConstantsIn } from '../../analysis/typescript/declared-constants.js';
import { attempt } from '../../contract/attempt.js';
import type { Warning } from '../../options/polyglot-error.js';
import { filesIn, namesIn, needsCompiling } from '../../project/files.js';
import { escapeRegExp } from '../../project/path-patterns.js';
import { readText } from '../../project/read-text.js';
import type { Context } from '../context.js';
import type { GraphNode, ModuleGraph } from '../module-graph.js';

const CURES: Record<string, string> = {
  Bun: "Node has no Bun global, so a run that gets here fails. Use Node's own modules, such as node:fs and node:child_process, or test typeof Bun first.",
  Deno: "Node has no Deno global, so a run that gets here fails. Use Node's own modules, such as node:fs and node:process, or test typeof Deno first.",
};
/** Code declares these for a function that it sends to a browser. */
const OF_BROWSERS = /^(window|document|self|navigator|location|chrome|(local|session)Storage|\$|jQuery)$/;
/** What Vite puts into `import.meta.env`, each with a value that suits a server. */
const OF_VITE: Record<string, string> = { PROD: 'true', SSR: 'true', MODE: '"production"', BASE_URL: '"/"' };

/** What such a declaration file declares is its own, and no global, but for a `declare global` block. */
const IS_MODULE = /^(im|ex)port\b/m;

/** Those in the project's declaration files, such as `src/globals.d.ts`. */
function ambientConstants({ project }: Context, modules: SourceModule[]): string[] {
  const sourceFolders = modules.filter(({ file }) => needsCompiling(file)).map(({ file }) => dirname(file));
  if (sourceFolders.length === 0) return [];
  const typeFolders = [project.folder, project.entryFolder].flatMap((top) =>
    ['', 'types', '@types', 'typings'].map((name) => join(top, name)),
  );
  return [...new Set([...sourceFolders, ...typeFolders])]
    .flatMap((folder) => namesIn(folder).flatMap((name) => (name.endsWith('.d.ts') ? join(folder, name) : [])))
    .map((file) => attempt(() => readText(file, true)) ?? '')
    .map((text) => (IS_MODULE.test(text) ? text.replace(/\bdeclare(?= (const|let|var)\b)/g, '') : text))
    .flatMap(declaredConstantsIn);
}

/** Whether some module asks if the global exists, or sets it. */
function isProvidedFor(name: string, modules: SourceModule[]): boolean {
  const word = `${escapeRegExp(name)}(?![\\w$])`;
  const asks = `typeof\\s*\\(?\\s*${word}|\\b(global|globalThis)\\??\\.${word}|["']${word}["']\\s*(in\\b|[,\\]])|assign\\(global[^)]*${word}`;
  const sign = new RegExp(CURES[name] ? `${asks}|versions\\??\\.${name.toLowerCase()}\\b|\\bis${name}\\b` : asks);
  return modules.some(({ code }) => (code.includes(name) || CURES[name] ? sign.test(code) : false));
}

const BUNDLER_SETTINGS = /^(tsup|tsdown|vite|rollup|rolldown|webpack|rspack|esbuild|build|bundle)[\w.-]*\.[cm]?[jt]s$/;

/** The script or the bundler's settings that give a constant its value. */
function definerOf({ project }: Context, name: string): string | undefined {
  const defines = (text: string): boolean =>
    /define|replace/i.test(text) && new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`).test(text);
  const [script] = Object.entries(project.json.scripts ?? {}).find(([, text]) => defines(`${text}`)) ?? [];
  const files = ['.', 'scripts']
    .flatMap((folder) => filesIn(project.fileAt(folder)))
    .filter((file) => BUNDLER_SETTINGS.test(basename(file)));
  const file = files.find((each) => defines(readText(each, true)));
  return script ? `the script "${script}"` : file && project.pathOf(file);
}

function warnOfAddresses({ module, edges }: GraphNode): Warning[] {
  return edges
    .filter(({ specifier }) => /^https?:/.test(specifier))
    .map(({ specifier }) => ({
      message: `Node cannot load ${specifier}, so a run that gets here fails. Install it as a package or save it in the project, and import that.`,
      position: positionOf(module, Math.max(module.code.indexOf(specifier) - 1, 0)),
    }));
}

const nodesOf = ({ code, syntax }: SourceModule): Node[] =>
  unlessUnreadable(() => parseNodes(code, syntax.isModule)) ?? [];

/** One warning for each name, at its first use. */
function warnOfGlobal(context: Context, name: string, modules: SourceModule[], all: SourceModule[]): Warning[] {
  const users = modules.filter(({ code }) => code.includes(name));
  if (users.length === 0) return [];
  const isTested = isProvidedFor(name, CURES[name] ? modules : all);
  const definer = isTested && !CURES[name] ? definerOf(context, name) : undefined;
  if (isTested && !definer) return [];
  const message =
    CURES[name] ??
    (definer &&
      `${name} is only declared, and gets its value from ${definer}, which this build does not read. Add --define '${name}=<value>'.`) ??
    `${name} is only declared, and nothing gives it a value, so a run that gets here fails. If another bundler defines it, add --define '${name}=<value>'.`;
  for (const module of users) {
    const nodes = nodesOf(module);
    const scopes = new Scopes(nodes, new Set([name]));
    // try { Bun.version } catch {} is a test too.
    const use = nodes.find(
      (node) => scopes.isGlobal(node, name) && !(CURES[name] && isInsideTry(node) && /\bcatch\s*\{/.test(module.code)),
    );
    if (use) return [{ message, position: positionOf(module, startOf(use)) }];
  }
  return [];
}

function problemWith(meta: Node): string | undefined {
  const parent = parentOf(meta);
  if (isMember(parent) && /^glob/.test(`${keyOf(parent)}`) && parentOf(parent).type === 'CallExpression')
    return 'Node has no import.meta.glob, so a run that gets here fails. List the folder with fs.readdirSync, and load each file with import(`./folder/${name}`).';
  const taken = parent.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern' ? parent.id.properties : [];
  const key = taken.map((property) => `${keyOf(property)}`).find((each) => /^(env|dir|path)$/.test(each));
  return key && `Node's import.meta has no "${key}". Write import.meta.${key} in full, which the build translates.`;
}

function warnOfMeta(module: SourceModule): Warning[] {
  const { code, syntax } = module;
  const mayHaveProblem = syntax.metas.some(
    ({ end }) => !/^\.(url|dirname|filename|main|resolve)/.test(code.slice(end, end + 9)),
  );
  return (mayHaveProblem ? nodesOf(module).filter(isImportMeta) : []).flatMap((meta) => {
    const message = problemWith(meta);
    return message ? { message, position: positionOf(module, startOf(meta)) } : [];
  });
}

/** The compiler has turned `import.meta.env` into this. */
function warnOfViteVariables({ options }: Context, module: SourceModule): Warning[] {
  const found = /globalThis\.process\.env\??\.(PROD|SSR|MODE|BASE_URL)\b/.exec(module.code);
  const name = `${found?.[1]}`;
  const message = `import.meta.env is the environment here, which has no ${name} unless the server sets it. For Vite's value, add --define 'import.meta.env.${name}=${OF_VITE[name]}'.`;
  return found && !options.env?.[name] ? [{ message, position: positionOf(module, found.index) }] : [];
}

export function warnOfOtherRuntimes(context: Context, graph: ModuleGraph): Warning[] {
  const modules = graph.running.map(({ module }) => module);
  const all = graph.all.map(({ module }) => module);
  const declared = [...modules.flatMap(({ declared = [] }) => declared), ...ambientConstants(context, modules)];
  const names = new Set([
    ...Object.keys(CURES),
    ...declared.filter((name) => !(name in globalThis) && !OF_BROWSERS.test(name)),
  ]);
  for (const name of ['require', 'module', 'exports', '__dirname', '__filename']) names.delete(name);
  return [
    ...[...names].flatMap((name) => warnOfGlobal(context, name, modules, all)),
    // A hook may fetch it.
    ...(all.some(({ traits }) => traits.has('registers')) ? [] : graph.running.flatMap(warnOfAddresses)),
    ...modules.flatMap((module) => [...warnOfMeta(module), ...warnOfViteVariables(context, module)]),
  ];
}

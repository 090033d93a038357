import { dirname, extname, join } from 'node:path';
import { quoteLine } from '../analysis/esbuild.js';
import type { Load } from '../analysis/scan.js';
import { checkModules, type SourceModule, withOwnUses } from '../analysis/source-module.js';
import { attempt } from '../contract/attempt.js';
import { PolyglotError, type Warning } from '../options/polyglot-error.js';
import { isFile } from '../project/files.js';
import { ancestors, runtimeDependencies } from '../project/package-json.js';
import { packageNameOf } from '../project/project.js';
import { displayPath, positionIn, readText, TooLargeError } from '../project/read-text.js';
import { isRelative, withoutNpmPrefix } from '../project/resolver.js';
import type { Context } from './context.js';
import { type Edge, type GraphNode, isLoad, type ModuleGraph } from './module-graph.js';
import { fileOfImport } from './own/imported-files.js';

/** What an import may name besides code, with no --loader: text, WebAssembly, and a style sheet, which does nothing. */
const IMPORTABLE_DATA = /\.(txt|wasm|css)$/;

function errorAt(file: string, { specifier = '' }: { specifier?: string }, message: string): PolyglotError {
  const text = readText(file, true);
  const offsets = ['"', "'", '`'].map((quote) => text.indexOf(quote + specifier + quote));
  const position = positionIn(file, text, offsets.find((offset) => offset >= 0) ?? 0);
  const quote = quoteLine(`${text.split('\n')[position.line - 1]}`, position.column);
  return new PolyglotError(message + quote, { position });
}

const FOR_BUN: Record<string, string> = { 'bun:sqlite': 'node:sqlite or better-sqlite3', 'bun:test': 'node:test' };

function remedyFor({ project }: Context, file: string, specifier: string): string {
  if (isRelative(specifier)) return 'Check its spelling.';
  if (/^bun(:|$)/.test(specifier))
    return `Only Bun has it, and the built file runs on Node. Use ${FOR_BUN[specifier] ?? "one of Node's own modules or a package"} instead.`;
  if (specifier.startsWith('jsr:'))
    return `Node cannot load a jsr: name. Install it with \`npx jsr add ${packageNameOf(withoutNpmPrefix(specifier.replace('jsr:', 'npm:')))}\`, and import it by that name.`;
  const plain = withoutNpmPrefix(specifier);
  const linked = project.find(plain, dirname(file))?.package;
  if (linked?.isLinked)
    return `${linked.name} is linked from ${displayPath(linked.folder)}, which has no such file and no source for it. Compile that package first, or check the name against its "main" or "exports".`;
  if (plain !== specifier) return `Install it with \`npm install ${packageNameOf(plain)}\`.`;
  const isPlugAndPlay = ancestors(dirname(file)).some((folder) =>
    ['.pnp.cjs', '.pnp.js'].some((name) => isFile(join(folder, name))),
  );
  if (isPlugAndPlay) {
    return "This is a Yarn Plug'n'Play project, whose packages are not files on disk. Set `nodeLinker: node-modules` in .yarnrc.yml, and run `yarn install`.";
  }
  return `Install it, check its spelling, or leave it out with --external ${specifier}.`;
}

async function loadBehind(module: SourceModule, { specifier, kind }: Edge): Promise<Load | undefined> {
  const { loads } = module.uses ? module : await withOwnUses(module);
  return loads.find((load) => load.specifier === specifier && load.kind === kind);
}

/** Whether the program may do without it, or find it by means of its own. */
async function mayBeAbsent(
  { project }: Context,
  graph: ModuleGraph,
  { module }: GraphNode,
  edge: Edge,
): Promise<boolean> {
  const { specifier } = edge;
  const json = project.nearestJson(module.file);
  const name = packageNameOf(specifier);
  const isOptional = json.optionalDependencies?.[name] || json.peerDependenciesMeta?.[name]?.optional;
  if (!isLoad(edge) || isOptional) return true;
  // An alias that a hook resolves: addAlias('@lib', …); require('@lib/a.js').
  const isRedirected = graph.all.some((node) => node.module.traits.has('redirects'));
  const isDeclared = runtimeDependencies(json).includes(name) || !!json.devDependencies?.[name];
  if (isRedirected && !isRelative(specifier) && !isDeclared) return true;
  return !!(await loadBehind(module, edge))?.isOptional;
}

function checkFileImports(context: Context, module: SourceModule): void {
  for (const each of module.fileImports) {
    const file = fileOfImport(context, module, each);
    if (!file)
      throw errorAt(
        module.file,
        each.syntax,
        `cannot find "${each.specifier}". ${remedyFor(context, module.file, each.specifier)}`,
      );
    // This refuses a code page, which could not be told from another at run time.
    const text = each.loader !== 'bytes' && isFile(file) && !context.rules.reasonToLeave(file) && readText(file);
    if (text !== false && each.loader === 'json' && attempt(() => JSON.parse(text)) === undefined)
      throw errorAt(
        module.file,
        each.syntax,
        `"${each.specifier}" is not valid JSON. Correct it, or give its ending another --loader.`,
      );
  }
}

/**
 * Throws for the first thing that would stop the user's own code from loading. It only warns of
 * `if (isTypeScript) require('absent')`, since Node runs that program.
 */
export async function checkLoads(context: Context, graph: ModuleGraph): Promise<Warning[]> {
  const warnings: Warning[] = [];
  const hasHooks = graph.all.some(({ module }) => module.traits.has('hooks'));
  // A package that cannot be read is embedded as it is, which would not help here.
  const tooLarge = graph.all.find(({ module, reach }) => reach === 'certain' && module.error instanceof TooLargeError);
  if (tooLarge) throw tooLarge.module.error;
  const running = graph.own.filter(({ reach }) => reach === 'certain');
  await checkModules(
    running.map(({ module }) => module),
    context,
  );
  for (const node of running) {
    const { file, error } = node.module;
    if (error) throw error;
    checkFileImports(context, node.module);
    for (const edge of node.edges) {
      const { specifier, target, kind } = edge;
      if (target.is === 'absent' && !(await mayBeAbsent(context, graph, node, edge))) {
        const remedy = remedyFor(context, file, specifier);
        const missing = errorAt(file, edge, `cannot find "${specifier}". ${remedy}`);
        // A program that also supports Bun loads its modules on demand.
        const isForBun = specifier.startsWith('bun:') && kind === 'import()';
        if (!isForBun && !(await loadBehind(node.module, edge))?.isConditional) throw missing;
        warnings.push({
          message: `cannot find "${specifier}", so a run that gets here fails. ${remedy}`,
          position: missing.position,
        });
      }
      const { format, error: targetError } = graph.get(target.file)?.module ?? {};
      const isImport = kind === 'import' || kind === 'import()';
      const hasUnknownEnding = format === 'data' && !targetError && !IMPORTABLE_DATA.test(`${target.file}`);
      if (isImport && hasUnknownEnding && !hasHooks) {
        const ending = extname(`${target.file}`);
        const unknown = errorAt(
          file,
          edge,
          `Node cannot import a ${ending} file. Add --loader ${ending}=text (or bytes, or json), or read it with fs.`,
        );
        if (kind === 'import') throw unknown;
        warnings.push({
          message: `Node cannot import a ${ending} file, so a run that gets here fails. Add --loader ${ending}=text (or bytes, or json).`,
          position: unknown.position,
        });
      }
    }
  }
  return warnings;
}

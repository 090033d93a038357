import { dirname, extname, join } from 'node:path';
import { quoteLine } from '../analysis/esbuild.js';
import type { Load } from '../analysis/scan.js';
import { checkModules, type SourceModule, withOwnUses } from '../analysis/source-module.js';
import { PolyglotError, type Warning } from '../options/polyglot-error.js';
import { isFile } from '../project/files.js';
import { ancestors, runtimeDependencies } from '../project/package-json.js';
import { packageNameOf } from '../project/project.js';
import { positionIn, readText, TooLargeError } from '../project/read-text.js';
import { isRelative } from '../project/resolver.js';
import type { Context } from './context.js';
import { type Edge, type GraphNode, isLoad, type ModuleGraph } from './module-graph.js';

/** What a static import may name besides code: text, and a style sheet, which does nothing. */
const IMPORTABLE_DATA = /\.(txt|css)$/;

function errorAt(file: string, { specifier }: Edge, message: string): PolyglotError {
  const text = readText(file, true);
  const offsets = ['"', "'", '`'].map((quote) => text.indexOf(quote + specifier + quote));
  const position = positionIn(file, text, offsets.find((offset) => offset >= 0) ?? 0);
  const quote = quoteLine(`${text.split('\n')[position.line - 1]}`, position.column);
  return new PolyglotError(message + quote, { position });
}

function remedyFor(file: string, specifier: string): string {
  if (isRelative(specifier)) return 'Check its spelling.';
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
    for (const edge of node.edges) {
      const { specifier, target, kind } = edge;
      if (target.is === 'absent' && !(await mayBeAbsent(context, graph, node, edge))) {
        const remedy = remedyFor(file, specifier);
        const missing = errorAt(file, edge, `cannot find "${specifier}". ${remedy}`);
        if (!(await loadBehind(node.module, edge))?.isConditional) throw missing;
        warnings.push({
          message: `cannot find "${specifier}", so a run that gets here fails. ${remedy}`,
          position: missing.position,
        });
      }
      const { format, error: targetError } = graph.get(target.file)?.module ?? {};
      if (
        kind === 'import' &&
        format === 'data' &&
        !targetError &&
        !hasHooks &&
        !IMPORTABLE_DATA.test(`${target.file}`)
      ) {
        throw errorAt(file, edge, `Node cannot import a ${extname(`${target.file}`)} file. Read it with fs instead.`);
      }
    }
  }
  return warnings;
}

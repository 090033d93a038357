import { resolve } from 'node:path';
import type { BuildFailure, Message, OnLoadResult, Plugin } from 'esbuild';
import { esbuild, toError } from '../../analysis/esbuild.js';
import { isCode, positionOf } from '../../analysis/source-module.js';
import { assertShallow } from '../../analysis/syntax/nesting.js';
import { ownFault, PolyglotError } from '../../options/polyglot-error.js';
import type { GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { needsCompiling } from '../../project/files.js';
import type { Package } from '../../project/project.js';
import { decodeText, readText } from '../../project/read-text.js';
import { linkModule } from './linked-module.js';
import { type LoadRoutes, STUB_PREFIX } from './load-routes.js';
import type { Piece } from './piece.js';

export interface Linked {
  /** esbuild's output: the ES modules, and a stub for each CommonJS file. */
  main: Piece;
  commonjs: Piece[];
  /** The bytes that each module left in the output. */
  sizes: Map<string, number>;
  /** What the output still imports or requires by itself. */
  leftOver: string[];
}

/** Thrown when esbuild cannot link a package. The build tries again with it real. */
export class UnlinkablePackages extends Error {
  constructor(readonly reasons: Map<string, string>) {
    super('some packages cannot be linked');
  }
}

/** A package may say that its modules do nothing when nothing is taken from them. A bare import says otherwise. */
function findDroppable({ linked, graph }: Plan): (node: GraphNode | undefined) => boolean {
  const isBare = ({ module }: GraphNode, specifier: string): boolean =>
    module.syntax.statements.some(
      (each) => each.specifier === specifier && /^import\s*["']$/.test(module.code.slice(each.importStart, each.start)),
    );
  const wanted = new Set<Package | undefined>(
    [...linked]
      .flatMap((node) => graph.targetsOf(node, ({ specifier }) => isBare(node, specifier)))
      .map(({ module }) => module.owner),
  );
  return (node) => node?.module.owner?.json.sideEffects === false && !wanted.has(node.module.owner);
}

/** The plan has resolved every name, so esbuild only gets files and stubs by their exact names. */
function plannedModules(plan: Plan, routes: LoadRoutes, pieces: Map<string, Piece>, handsOver: boolean): Plugin {
  const isDroppable = findDroppable(plan);
  async function load(node: GraphNode): Promise<OnLoadResult> {
    const { file, format, owner } = node.module;
    if (file.endsWith('.css')) return { contents: '', loader: 'empty' };
    if (!isCode(node.module)) {
      const substitute = plan.substitutes.get(file);
      const contents = substitute ? decodeText(substitute) : readText(file, !!owner);
      if (format === 'json') assertShallow(file, contents);
      return { contents, loader: format === 'json' ? 'json' : 'text' };
    }
    const { contents, piece } = await linkModule(plan, routes, node, handsOver);
    if (piece) pieces.set(file, piece);
    // In TypeScript, a re-export that matches nothing is taken for a type.
    return { contents, loader: needsCompiling(file) && !piece ? 'ts' : 'js' };
  }
  return {
    name: 'planned-modules',
    setup(build) {
      build.onResolve({ filter: /^/ }, ({ path }) => {
        if (path.startsWith(STUB_PREFIX)) return { path: path.slice(STUB_PREFIX.length), namespace: 'polyglot' };
        const node = plan.graph.get(path);
        return node ? { path, sideEffects: !isDroppable(node) } : { path, external: true };
      });
      build.onLoad({ filter: /^/, namespace: 'polyglot' }, ({ path }) => ({
        contents: routes.stubs.get(STUB_PREFIX + path),
      }));
      build.onLoad({ filter: /^/, namespace: 'file' }, ({ path }) => load(plan.graph.get(path) as GraphNode));
    },
  };
}

function explain({ graph, context: { project } }: Plan, errors: Message[]): Error {
  const moduleOf = ({ location }: Message) => graph.get(location ? project.fileAt(location.file) : undefined)?.module;
  const inPackages = errors.flatMap((error) => {
    const owner = moduleOf(error)?.owner;
    return owner ? [[owner.folder, `esbuild cannot link it (${error.text})`] as const] : [];
  });
  if (inPackages.length > 0) return new UnlinkablePackages(new Map(inPackages));
  const [first] = errors as [Message];
  if (first.detail instanceof Error) return first.detail;
  const module = moduleOf(first);
  if (!module || !first.location) return ownFault(`linking failed (${first.text})`);
  if (!isCode(module)) return toError({ errors }, module.file);
  const lineStart = module.code.split('\n', first.location.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
  return new PolyglotError(first.text, { position: positionOf(module, lineStart) });
}

export async function linkProgram(plan: Plan, routes: LoadRoutes, handsOver: boolean): Promise<Linked> {
  const { project, options } = plan.context;
  const pieces = new Map<string, Piece>();
  const { metafile, outputFiles } = await esbuild
    .build({
      entryPoints: [{ in: project.entry, out: 'program' }],
      absWorkingDir: project.folder,
      outdir: project.folder,
      tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true, useDefineForClassFields: true } },
      target: `node${options.node.major}.${options.node.minor}`,
      bundle: true,
      platform: 'node',
      format: 'esm',
      keepNames: true,
      legalComments: 'inline',
      sourcemap: options.sourcemap !== false && 'external',
      sourcesContent: false,
      metafile: true,
      write: false,
      logLevel: 'silent',
      plugins: [plannedModules(plan, routes, pieces, handsOver)],
    })
    .catch((error: BuildFailure) => Promise.reject(error.errors ? explain(plan, error.errors) : error));

  const textOf = (ending: string): string | undefined => outputFiles.find(({ path }) => path.endsWith(ending))?.text;
  const { sources = [], mappings } = JSON.parse(textOf('program.js.map') ?? '{}');
  const { inputs = {}, imports = [] } = metafile.outputs['program.js'] ?? {};
  const sizes = new Map(
    Object.entries(inputs).map(([path, { bytesInOutput }]) => [resolve(project.folder, path), bytesInOutput]),
  );
  const kept = [...pieces].filter(([file]) => sizes.get(file)).sort(([a], [b]) => (a < b ? -1 : 1));
  for (const [file, { code }] of kept) sizes.set(file, code.length);
  return {
    main: { code: `${textOf('program.js')}`, sources: sources.map((source: string) => decodeURI(source)), mappings },
    commonjs: kept.map(([, piece]) => piece),
    sizes,
    leftOver: imports.map(({ path }) => path),
  };
}

import { withInlineMap } from '../../analysis/esbuild.js';
import type { StaticImport } from '../../analysis/lexer.js';
import { LINKER_NAME } from '../../contract/linker.js';
import type { GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { Code, call, literal } from '../calls.js';
import { replaceFileImports } from '../contents-imports.js';
import { answerKindTests, Edits, edgeFor, keywordOf, mendPaths, moduleImports, wholeOf } from '../edits.js';
import { useNodesFunction } from './function-makers.js';
import type { LoadRoutes } from './load-routes.js';
import { importNamespacesDirectly } from './namespace-imports.js';
import type { Piece } from './piece.js';

/** What esbuild links for a module. For CommonJS that is a stub, and the code is in `piece`. */
export interface LinkedModule {
  contents: string;
  piece?: Piece;
}

const VARIABLES = ['require', 'module', '__filename', '__dirname'] as const;

/** A function that is sent elsewhere as text can still import a built-in there. */
const portable = (linked: string, specifier: string): string =>
  `Promise.resolve(typeof ${LINKER_NAME} === "object" ? ${linked} : import(${literal(specifier)}))`;

const importOfBuiltin = (name: string): string => portable(call('namespace', new Code(call('require', name))), name);

/** A CommonJS file stays a function of its own, as in Node, and so keeps its mode and every name as written. */
function linkCommonJs({ context: { project } }: Plan, routes: LoadRoutes, node: GraphNode, edits: Edits): LinkedModule {
  const { file, syntax, mappings, traits, owner } = node.module;
  for (const each of moduleImports(node.module).calls) {
    const target = edgeFor(node, 'import()', each.specifier)?.target;
    if (target?.is === 'builtin') edits.replace(wholeOf(each), importOfBuiltin(target.file));
    else edits.replace(keywordOf(each), '__import');
  }
  const path = project.pathOf(file);
  const isLocated = !owner && traits.has('place');
  const contents = call(
    'commonjs',
    new Code(`__commonjs[${literal(path)}]`),
    new Code('module'),
    file === project.entry,
    routes.table(node, 'require'),
    syntax.calls.length > 0 ? routes.table(node, 'import()') : undefined,
    isLocated ? new Code(call('placeOf', path)) : undefined,
  );
  return { contents, piece: { code: edits.toString(), sources: [path], mappings } };
}

function routeStatement(routes: LoadRoutes, node: GraphNode, statement: StaticImport, edits: Edits): void {
  const edge = edgeFor(node, 'import', statement.specifier);
  if (!edge) return;
  const { specifier, awaited } = routes.statement(node, edge);
  // From the opening quote on, which drops any `with { type: 'json' }`.
  edits.replace({ start: statement.start - 1, end: statement.importEnd }, literal(specifier));
  const keyword = { start: statement.importStart, end: statement.importStart + 'import'.length };
  if (awaited)
    edits.replace(keyword, `import ${literal(awaited)}; ${node.module.code.slice(keyword.start, keyword.end)}`);
}

/** Gives an ES module its `import.meta`, and those variables of CommonJS that it uses. */
function giveVariables(plan: Plan, routes: LoadRoutes, node: GraphNode, edits: Edits): void {
  const { file, syntax, free, uses, owner, format } = node.module;
  const isAsInNode = !!owner && format === 'module';
  const names: string[] = VARIABLES.filter((name) => free.has(name) && !isAsInNode);
  if (syntax.metas.length > 0) names.push('meta as __meta');
  if (uses?.requireMakers.length) names.push('require as __ownRequire');
  for (const meta of syntax.metas) edits.replace(meta, '__meta');
  // Or esbuild would supply one.
  if (isAsInNode && free.has('require')) edits.closing.push(';var require;');
  if (names.length === 0) return;

  const path = plan.context.project.pathOf(file);
  const variables = call('variablesOf', path, isAsInNode ? new Code('{}') : routes.table(node, 'require'));
  const exported = [...VARIABLES, 'meta'].map(
    (name) => `const _${name} = all.${name}; export { _${name} as ${name} };`,
  );
  const stub = routes.stub(`variables ${path}`, `const all = ${variables};\n${exported.join('\n')}`);
  edits.opening.push(`import { ${names.join(', ')} } from ${literal(stub)};`);
}

function linkEsModule(plan: Plan, routes: LoadRoutes, node: GraphNode, edits: Edits): LinkedModule {
  const { file, mappings } = node.module;
  const syntax = moduleImports(node.module);
  answerKindTests(node.module, edits);
  for (const statement of syntax.statements) routeStatement(routes, node, statement, edits);
  importNamespacesDirectly(plan, node, edits);
  for (const each of syntax.calls) {
    const edge = edgeFor(node, 'import()', each.specifier);
    if (edge)
      edits.replace(
        wholeOf(each),
        edge.target.is === 'builtin' ? importOfBuiltin(edge.target.file) : routes.importCall(node, edge),
      );
  }
  giveVariables(plan, routes, node, edits);
  // A file with no import or export is a module too.
  edits.closing.push(';export {};');
  return {
    contents: withInlineMap(edits.toString(), file, plan.context.options.sourcemap === false ? undefined : mappings),
  };
}

export async function linkModule(
  plan: Plan,
  routes: LoadRoutes,
  node: GraphNode,
  handsOver: boolean,
): Promise<LinkedModule> {
  const { module } = node;
  const edits = new Edits(module.code);
  for (const span of module.uses?.requireMakers ?? []) edits.replace(span, '__ownRequire');
  replaceFileImports(plan, module, edits, true);
  useNodesFunction(module, edits);
  await mendPaths(plan, module, edits, handsOver);
  return (module.format === 'commonjs' ? linkCommonJs : linkEsModule)(plan, routes, node, edits);
}

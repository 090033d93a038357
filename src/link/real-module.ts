// Makes a real module ready for Node. Most stay as they are.

import { dirname, relative } from 'node:path';
import { toCommonJs } from '../analysis/compile.js';
import { withInlineMap } from '../analysis/esbuild.js';
import type { StaticImport } from '../analysis/lexer.js';
import { hasModuleSyntax, isDeclaredModule, type SourceModule } from '../analysis/source-module.js';
import type { Edge, GraphNode } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
import { isScript, needsCompiling, readStart } from '../project/files.js';
import { utf16Encoding } from '../project/read-text.js';
import { Code, call, callIfPresent, filterIfPresent, literal } from './calls.js';
import { declarationsFor, replaceFileImports } from './contents-imports.js';
import { answerKindTests, Edits, edgeFor, keywordOf, mendPaths, moduleImports, wholeOf } from './edits.js';

export interface RealModule {
  /** Where Node loads it from: its own place, or a twin's beside that. */
  file: string;
  code: string;
  mappings?: string;
}

const STRICT = /^(\s|\/\/.*|\/\*([^*]|\*(?!\/))*\*\/)*["']use strict["']/;
/** `name` in Function('return (name) => import(name)'), and in any other spelling of such text. */
const HIDDEN_IMPORT = /["'`][^"'`\n]{0,80}?\bimport\s*\(\s*([\w$]+)\s*[,)]/dg;

export const runsAsEsm = (plan: Plan, { format }: SourceModule): boolean =>
  format === 'module' || (format === 'interop' && plan.isInteropAsync);

/** The twin of a module that not every Node can load by its own name: `job.ts.cjs` for `job.ts`. */
export function twinOf(plan: Plan, module: SourceModule): string | undefined {
  const { file, owner, error, format } = module;
  const isUndeclared =
    !owner && hasModuleSyntax(module) && (!isDeclaredModule(plan.context.project, file) || !isScript(file));
  if (error || format === 'data' || !(needsCompiling(file) || isUndeclared)) return;
  return `${file}.${runsAsEsm(plan, module) ? 'mjs' : 'cjs'}`;
}

/** The file that a load must be led to, if Node would not get there by itself. */
export function redirectOf(plan: Plan, { target }: Edge): string | undefined {
  const loaded = target.is === 'module' && plan.graph.get(target.file)?.module;
  return loaded ? (twinOf(plan, loaded) ?? (target.needsHelp ? loaded.file : undefined)) : undefined;
}

/** An expression for the namespace of what Node's `import` would get wrong, or would not find. */
function namespaceByRuntime(
  plan: Plan,
  { module }: GraphNode,
  { target, specifier }: Edge,
  statement: StaticImport,
): string | undefined {
  const { project } = plan.context;
  const loaded = plan.graph.get(target.file)?.module;
  const asNamespace = (value: string): string => call('namespace', new Code(value));
  if (target.is === 'external' && !module.owner && !/^(\/|\w+:)/.test(specifier))
    return `await ${call('importExternal', specifier)}`;
  if (!target.file || target.is === 'builtin') return;
  const path = project.pathOf(target.file);
  if (target.is === 'beside' && isScript(path)) return `await ${call('importBeside', path)}`;
  const isData = target.is === 'beside' || loaded?.format === 'json' || /\.(txt|css)$/.test(path);
  if (isData) return module.owner && statement.attributes ? undefined : asNamespace(call('data', path));
  if (module.format !== 'interop' || loaded?.format !== 'commonjs') return;
  return `((it) => it?.__esModule ? it : ${asNamespace('it')})(${call('requireReal', project.pathOf(twinOf(plan, loaded) ?? target.file))})`;
}

function relativeUrl(from: string, to: string): string {
  const path = relative(dirname(from), to).replace(/[%?#\\]/g, encodeURIComponent);
  return path.startsWith('../') ? path : `./${path}`;
}

function editStatement(plan: Plan, node: GraphNode, statement: StaticImport, edits: Edits): void {
  const { code, file, format } = node.module;
  const edge = edgeFor(node, 'import', statement.specifier);
  if (!edge) return;
  // It was resolved as `require` resolves, which `import` would not repeat.
  const redirect =
    redirectOf(plan, edge) ?? (format === 'interop' && edge.target.is === 'module' ? edge.target.file : undefined);
  const specifier = redirect && literal(relativeUrl(file, redirect));
  const namespace = statement.type === 'static' && namespaceByRuntime(plan, node, edge, statement);
  if (!namespace)
    return void (specifier && edits.replace({ start: statement.start - 1, end: statement.end + 1 }, specifier));

  // CommonJS is still imported, so that it runs in its turn.
  edits.replace(
    wholeOf(statement),
    plan.graph.get(edge.target.file)?.module.format === 'commonjs' ? `import ${specifier}` : '',
  );
  edits.opening.push(
    declarationsFor(
      code.slice(statement.importStart, statement.importEnd),
      `__namespace${statement.importStart}`,
      namespace,
    ),
  );
}

function editDynamicImports(plan: Plan, node: GraphNode, edits: Edits, hasOwnModules: boolean): void {
  const { file, code, owner, traits } = node.module;
  const isOurs = !owner || needsCompiling(file);
  let usesHelper = false;
  for (const each of moduleImports(node.module).calls) {
    const edge = each.glob ? undefined : edgeFor(node, 'import()', each.specifier);
    const format = plan.graph.get(edge?.target.file)?.module.format;
    const isPlain =
      edge?.target.is === 'builtin' || format === 'module' || (format === 'commonjs' && !needsCompiling(file));
    if (isOurs ? edge && isPlain && !redirectOf(plan, edge) : edge || !hasOwnModules) continue;
    if (isOurs) edits.replace(keywordOf(each), '__import');
    else edits.wrap(each, filterIfPresent('locate'));
    usesHelper ||= isOurs;
  }
  for (const { indices } of hasOwnModules && traits.has('imports') && traits.has('computes')
    ? code.matchAll(HIDDEN_IMPORT)
    : []) {
    const [start = 0, end = 0] = indices?.[1] ?? [];
    const isInText = !node.module.syntax.calls.some((each) => each.importStart <= start && end <= each.importEnd);
    if (isInText) edits.wrap({ start, end }, filterIfPresent('locate'));
  }
  if (!usesHelper) return;
  const routed = callIfPresent('importFor', plan.context.project.pathOf(file), new Code('native'), new Code('...args'));
  edits.closing.push(
    `;function __import(...args) { const native = (name, options) => import(name, options); return ${routed} ?? native(...args); }`,
  );
}

function adoption(plan: Plan, module: SourceModule): string | undefined {
  const { file, traits, free, syntax, owner } = module;
  const path = plan.context.project.pathOf(file);
  if (owner && !needsCompiling(file)) return;
  if (runsAsEsm(plan, module)) {
    const names = (['require', 'module', '__filename', '__dirname'] as const).filter((name) => free.has(name));
    const adopted = callIfPresent('adopt', new Code('import.meta'), path);
    return names.length + syntax.metas.length > 0 ? `const { ${names.join(', ')} } = ${adopted} ?? {};` : undefined;
  }
  const isAskedFor =
    file === plan.context.project.entry && plan.graph.all.some((node) => node.module.traits.has('main'));
  if (!traits.has('place') && !isAskedFor) return;
  const adopted = `${callIfPresent('adopt', new Code('module'), path)} ?? { __filename, __dirname }`;
  return syntax.metas.length > 0
    ? `var { __filename, __dirname, meta: __meta } = ${adopted};`
    : `({ __filename, __dirname } = ${adopted});`;
}

/** Puts statements at the start of the code, after the shebang of a script that may be run by it. */
function withOpening(code: string, opening: string, hasShebang: boolean): string {
  return hasShebang ? code.replace(/^\/\/(.*\n?)/, (_, rest) => `#!${rest}${opening}`) : opening + code;
}

/** Gives nothing if Node can load the file as it is. `hasOwnModules` says that packages may be handed some to import. */
export async function prepareRealModule(
  plan: Plan,
  node: GraphNode,
  hasOwnModules: boolean,
  handsOver: boolean,
): Promise<RealModule | undefined> {
  const { module } = node;
  const { file, owner, format } = module;
  const twin = twinOf(plan, module);
  const edits = new Edits(module.code);
  const adopts = adoption(plan, module);
  if (adopts) edits.opening.push(adopts);
  answerKindTests(module, edits);
  replaceFileImports(plan, module, edits, runsAsEsm(plan, module));
  if (runsAsEsm(plan, module))
    for (const statement of moduleImports(module).statements) editStatement(plan, node, statement, edits);
  editDynamicImports(plan, node, edits, hasOwnModules);
  await mendPaths(plan, module, edits, handsOver);
  const start = owner ? undefined : readStart(file, 8);
  if (edits.isEmpty && !twin && module.mappings === undefined && !(start && utf16Encoding(start))) return;

  const becomesCommonJs = format === 'interop' && !runsAsEsm(plan, module);
  const body = { code: edits.body(), mappings: module.mappings };
  const { code, mappings } = becomesCommonJs
    ? await toCommonJs(withInlineMap(body.code, 'source', body.mappings))
    : body;
  // A directive counts only at the very start.
  const isStrict = !runsAsEsm(plan, module) && edits.opening.length > 0 && STRICT.test(code);
  const opening = [...(isStrict ? ['"use strict";'] : []), ...edits.opening].join(' ');
  const hasShebang = mappings === undefined && /^\uFEFF?#!/.test((start ?? readStart(file, 8)).toString());
  return { file: twin ?? file, code: withOpening(code, opening, hasShebang), mappings };
}

import { SourceMap } from 'node:module';
import { extname } from 'node:path';
import { isBug, PolyglotError, type Position, type Warning } from '../options/polyglot-error.js';
import { isScript, needsCompiling } from '../project/files.js';
import { platformsOf } from '../project/native/binaries.js';
import type { Package, Project } from '../project/project.js';
import { positionIn, readText } from '../project/read-text.js';
import type { Resolver } from '../project/resolver.js';
import type { Tsconfig, Tsconfigs } from '../project/tsconfig.js';
import {
  type Compiled,
  type CompileOptions,
  compile,
  compileWithEsbuild,
  toCommonJs,
  toOlderSyntax,
} from './compile.js';
import { toError, toWarning, withInlineMap } from './esbuild.js';
import { type FileImport, findFileImports, loadsOfWasm, withoutFileImports } from './file-imports.js';
import { lexModule, type ModuleSyntax } from './lexer.js';
import type { OwnUses } from './own/own-uses.js';
import { withoutRepeats } from './scan/loads.js';
import { type Scan, scan } from './scan.js';
import { stringsIn, stringsInTree } from './strings.js';
import { assertShallow } from './syntax/nesting.js';
import { unlessUnreadable } from './syntax/parse.js';
import { type Node, parseNodes } from './syntax/syntax.js';
import { declaredConstantsIn } from './typescript/declared-constants.js';
import { asFunction, findSuspects, warningsFor } from './warnings.js';

/** `interop` is written with `import`, but tsx would run it as CommonJS. `data` is what Node has no rule for. */
export type Format = 'commonjs' | 'module' | 'interop' | 'json' | 'addon' | 'data';

/** What one file loads and names. */
export interface SourceModule extends Omit<Scan, 'signs' | 'nodes' | 'isModule'>, Omit<Compiled, 'warnings'> {
  file: string;
  /** Nothing for the user's own files. */
  owner: Package | undefined;
  format: Format;
  syntax: ModuleSyntax;
  fileImports: FileImport[];
  /** These two are for the user's own files alone. */
  strings: string[];
  uses?: OwnUses;
  warnings: Warning[];
  /** What `checkModules` is still to show to esbuild. */
  unchecked?: string;
  /** Why it cannot be read as code. */
  error?: PolyglotError;
}

export interface Surroundings extends CompileOptions {
  project: Project;
  resolver: Resolver;
  tsconfigs: Tsconfigs;
  /** As Node's type stripping does, and `verbatimModuleSyntax`. */
  keepsImports?: boolean;
}

const NO_SYNTAX: ModuleSyntax = { statements: [], calls: [], metas: [], exports: [], isModule: false };
/** `node:fs/promises`, `fs-extra`, `graceful-fs`, `path` */
const FOR_FILES = /^(?!\.).*\b(fs|path)\b/;
const DECORATOR = /(^[ \t]*|[({,;}][ \t]*|\bexport[ \t]+)@[\w$]/m;

export const hasModuleSyntax = ({ format }: SourceModule): boolean => format === 'module' || format === 'interop';
export const isCode = (module: SourceModule): boolean => module.format === 'commonjs' || hasModuleSyntax(module);

/** Whether the file's name or package.json says that it is an ES module. */
export const isDeclaredModule = (project: Project, file: string): boolean =>
  /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && project.nearestJson(file).type === 'module');

/** A linked package's TypeScript was never published, so it counts as the user's. */
export function ownerOf(project: Project, file: string): Package | undefined {
  const owner = project.packageOf(file);
  return owner?.isLinked && needsCompiling(file) ? undefined : owner;
}

/** Where an offset in a module's code lies in the file as it was written. */
export function positionOf({ file, code, mappings }: SourceModule, offset: number): Position {
  const position = positionIn(file, code, offset);
  if (mappings === undefined) return position;
  const map = new SourceMap({ mappings, sources: [file] } as never);
  const found = map.findEntry(position.line - 1, position.column - 1);
  return 'originalLine' in found
    ? { ...position, line: found.originalLine + 1, column: found.originalColumn + 1 }
    : position;
}

function formatOf(project: Project, file: string, isModule: boolean, isOwn: boolean): Format {
  // `require` takes a file with no ending for CommonJS, whatever package.json says.
  const isBareCommonJs = !extname(file) && file !== project.entry && !isModule;
  if (isDeclaredModule(project, file) && !isBareCommonJs) return 'module';
  if (file.endsWith('.cjs') || !isModule) return 'commonjs';
  return needsCompiling(file) || (isOwn && needsCompiling(project.entry)) ? 'interop' : 'module';
}

const sourceOf = (file: string, isOwn: boolean): string => readText(file, !isOwn).replace(/^#!/, '//');

/** What Bun and Vite have on `import.meta`, in Node's terms. */
const META_OF_BUN = {
  'import.meta.env': 'globalThis.process.env',
  'import.meta.dir': 'import.meta.dirname',
  'import.meta.path': 'import.meta.filename',
};

const withMetaOfBun = (source: string, define: CompileOptions['define']): CompileOptions['define'] =>
  /\bimport\.meta\??\.(env|dir|path)\b/.test(source) ? { ...META_OF_BUN, ...define } : define;

async function compiledSource(file: string, isOwn: boolean, around: Surroundings): Promise<Compiled> {
  let source = sourceOf(file, isOwn);
  const define = isOwn && source.includes('import.meta') ? withMetaOfBun(source, around.define) : around.define;
  const declared = isOwn && needsCompiling(file) ? declaredConstantsIn(source) : undefined;
  if (isOwn) assertShallow(file, source);
  const tsconfig = needsCompiling(file) ? around.tsconfigs.of(file) : undefined;
  const { emitDecoratorMetadata, experimentalDecorators } = tsconfig?.compilerOptions ?? {};
  if (tsconfig && emitDecoratorMetadata && experimentalDecorators && DECORATOR.test(source)) {
    const { withDecoratorMetadata } = await import('./typescript/decorator-metadata.js');
    source = await withDecoratorMetadata(file, source, tsconfig, around);
  }
  const verbatim = {
    ...tsconfig,
    compilerOptions: { ...tsconfig?.compilerOptions, verbatimModuleSyntax: true },
  } as Tsconfig;
  const options = { node: around.node, define };
  const compiled = await compile(
    file,
    source,
    options,
    around.keepsImports && !file.endsWith('.cts') ? verbatim : tsconfig,
  );
  return { ...compiled, declared };
}

/** Where our parser objects, esbuild judges: it words the mistake, or turns syntax that is too new into older. */
async function scanAnyway(file: string, code: string, syntax: ModuleSyntax | undefined, isOwn: boolean): Promise<Scan> {
  const found = syntax && unlessUnreadable(() => scan(code, syntax, isOwn, true));
  if (found) return found;
  assertShallow(file, code);
  const lowered = await toOlderSyntax(code);
  const again =
    syntax &&
    (unlessUnreadable(() => scan(code, syntax, isOwn)) ??
      unlessUnreadable(() => ({ ...scan(lowered, syntax, isOwn), nodes: [] })));
  if (again) return again;
  const message = syntax
    ? 'it is nested too deeply to be read. Split its longest expression or chain of `else if`.'
    : 'its imports cannot be told.';
  throw new PolyglotError(message, { position: positionIn(file, '', 0) });
}

async function readCode(module: SourceModule, around: Surroundings, compiled?: Compiled): Promise<SourceModule> {
  const { file, owner } = module;
  const { code, mappings, warnings, declared } = compiled ?? (await compiledSource(file, !owner, around));
  const lexed = await lexModule(code);
  const { nodes, signs, isModule, ...found } = await scanAnyway(file, code, lexed, !owner);
  const syntax = lexed ?? NO_SYNTAX;
  const format = formatOf(around.project, file, isModule, !owner);
  // import a from './a'; module.exports = a
  const isMixed = format === 'interop' && syntax.metas.length === 0 && signs.has('exports');
  if (isMixed && !compiled) return readCode(module, around, await toCommonJs(withInlineMap(code, 'source', mappings)));
  const fileImports = findFileImports(code, syntax, around.loaders);
  const read = {
    ...module,
    ...found,
    loads: withoutFileImports(found.loads, syntax, fileImports),
    code,
    mappings,
    syntax,
    format,
    fileImports,
    declared,
  };
  if (owner) return read;

  read.strings = nodes.length > 0 ? stringsInTree(nodes) : stringsIn(code);
  if (warnings) read.warnings = warnings.map((message) => toWarning(message, file));
  else read.unchecked = asFunction(code, nodes, isModule);
  const usesCommonJsNames = format !== 'commonjs' && found.free.size > 0;
  const usesFiles = found.loads.some(({ specifier }) => FOR_FILES.test(specifier));
  const isPlain = found.traits.size === 0 && !usesFiles && !signs.has('script start') && !usesCommonJsNames;
  return isPlain || nodes.length === 0 ? read : withOwnUses(read, nodes);
}

/** Adds what takes following each name. If that fails, as on very deep nesting or over its budget, the scan's coarser findings stand. */
export async function withOwnUses(module: SourceModule, nodes?: Node[]): Promise<SourceModule> {
  const { findOwnUses } = await import('./own/own-uses.js');
  const { file, code, syntax } = module;
  const uses = unlessUnreadable(() => findOwnUses(file, code, nodes ?? parseNodes(code, syntax.isModule)));
  if (!uses) return module;
  const traits = new Set(module.traits);
  if (!uses.computesLoads) traits.delete('computes');
  const loads = withoutRepeats([
    ...uses.loads,
    ...module.loads.filter((load) => !load.isOptional || uses.computesLoads),
  ]);
  return { ...module, uses, traits, loads: withoutFileImports(loads, syntax, module.fileImports) };
}

/** Gives the user's modules the warnings and errors that esbuild has for them, if it has not compiled them itself. */
export async function checkModules(modules: SourceModule[], around: Surroundings): Promise<void> {
  const suspects = await findSuspects(modules, ({ unchecked }) => unchecked);
  async function check(module: SourceModule): Promise<void> {
    const { file, code } = module;
    try {
      const warnings = needsCompiling(file)
        ? (await compileWithEsbuild(file, sourceOf(file, true), around, around.tsconfigs.of(file))).warnings
        : await warningsFor(code);
      module.warnings = (warnings ?? []).map((message) => toWarning(message, file));
    } catch (error) {
      module.error = toError(error, file);
    }
  }
  await Promise.all(suspects.map(check));
  for (const module of modules) module.unchecked = undefined;
}

export async function readModule(file: string, around: Surroundings): Promise<SourceModule> {
  const format = ({ '.json': 'json', '.node': 'addon' } as const)[extname(file)] ?? 'data';
  const findings = {
    loads: [],
    prefixes: [],
    fileImports: [],
    strings: [],
    warnings: [],
    traits: new Set<never>(),
    free: new Set<never>(),
  };
  const module: SourceModule = {
    file,
    owner: ownerOf(around.project, file),
    format,
    code: '',
    syntax: NO_SYNTAX,
    ...findings,
  };
  if (file.endsWith('.wasm')) return { ...module, loads: loadsOfWasm(file) };
  if (!isScript(file) && extname(file) !== '' && file !== around.project.entry) return module;
  // require.resolve('@tool/cli-linux-x64/tool')
  if (file !== around.project.entry && platformsOf(file)) return module;
  return readCode(module, around).catch((error) => {
    if (isBug(error)) throw error;
    return { ...module, error: error instanceof PolyglotError ? error : toError(error, file) };
  });
}

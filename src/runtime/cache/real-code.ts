// Starts real CommonJS from the store. Node still makes each module and its cache entry.

import { dirname, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { seemsToImport } from '../../contract/seems-to-import.js';
import type { Host } from '../boot/host.js';
import type { Stored } from './code-store.js';
import type { Compiler } from './compiler.js';
import type { RealModule, ResolveOptions } from './plain-loader.js';

const WRAPPER = '(function (exports, require, module, __filename, __dirname) {';
const UNWRAPPER = '\n})';

/** Node warns of a package whose `main` names no file, and must do so on a warm run too. */
function noticingWarnings(resolve: () => string): [file: string, hasWarned: boolean] {
  const { emitWarning } = process;
  let hasWarned = false;
  process.emitWarning = (...args: unknown[]) => {
    hasWarned = true;
    Reflect.apply(emitWarning, process, args);
  };
  try {
    return [resolve(), hasWarned];
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Answers each `require` from the tree as it was answered before. */
function rememberResolutions(Module: ReturnType<NodeJS.Require>, { tree, store, plain, markDue }: Compiler): void {
  const { resolutions } = store.facts;
  const native = Module._resolveFilename;
  Module._resolveFilename = function (
    request: string,
    parent: RealModule | undefined,
    isMain: boolean,
    options?: ResolveOptions,
  ) {
    const isPlain = plain.resolves(request, parent, options) && (parent?.filename ?? request).startsWith(tree);
    if (!isPlain || Module.isBuiltin(request)) return native.call(this, request, parent, isMain, options);
    const key = `${parent && dirname(parent.filename).slice(tree.length)} ${request}`;
    const known = resolutions[key];
    if (known) return tree + known;
    const [found, hasWarned] = noticingWarnings(() => native.call(this, request, parent, isMain, options));
    if (found.startsWith(tree) && !hasWarned) {
      resolutions[key] = found.slice(tree.length);
      markDue();
    }
    return found;
  };
}

/** The `require` that Node would give the module. */
function requireFor(Module: ReturnType<NodeJS.Require>, module: RealModule): NodeJS.Require {
  const require = (id: string): unknown => module.require(id);
  const resolve = (id: string, options?: object): string => Module._resolveFilename(id, module, false, options);
  resolve.paths = (id: string): string[] => Module._resolveLookupPaths(id, module);
  return Object.assign(require, {
    resolve,
    main: process.mainModule,
    extensions: Module._extensions,
    cache: Module._cache,
  });
}

export function cacheRealCode(host: Host, folder: string, compiler: Compiler): void {
  const { tree, store, plain, compile } = compiler;
  const Module = host.require('module');
  const { root, start } = host.manifest;
  const seemingImporters = new Set(start.seemingImporters?.map((path) => join(root, path)));
  if (start.leavesCodeToNode) Module.enableCompileCache?.(join(folder, 'carried'));
  rememberResolutions(Module, compiler);

  /** Set between the two steps of a plain load. */
  let loading: { module: RealModule; stored: Stored | undefined } | undefined;
  const readFromDisk = Module._extensions['.js'];
  Module._extensions['.js'] = function (module: RealModule, filename: string) {
    const isPlain = filename.startsWith(tree) && plain.compiles(module);
    const stored = isPlain ? store.read(filename.slice(tree.length)) : undefined;
    loading = isPlain ? { module, stored } : undefined;
    // Only what Node has found to be CommonJS is ever stored.
    return stored ? module._compile('', filename) : readFromDisk.call(this, module, filename);
  };

  function wrapped(source: string, name: string, format = 'commonjs'): string | undefined {
    // Code that `vm` compiles cannot `import()` on every Node, and neither can code that it makes from text.
    const isStorable = format === 'commonjs' && (seemingImporters.has(name) || !seemsToImport(source));
    return isStorable ? WRAPPER + source.replace(/^\uFEFF?#!/, '//') + UNWRAPPER : undefined;
  }

  const compileByNode = Module.prototype._compile;
  Module.prototype._compile = function (this: RealModule, ...args: Parameters<RealModule['_compile']>) {
    const [source, filename, format] = args;
    const load = loading?.module === this ? loading : undefined;
    loading = undefined;
    const name = filename?.slice(tree.length);
    const text = load && (load.stored?.source ?? wrapped(source, name, format));
    // On a syntax error, Node reports it or finds that the file is an ES module.
    const body =
      text &&
      attempt(() => compile(name, text, filename, load.stored, { columnOffset: -WRAPPER.length }).runInThisContext());
    if (!body)
      return compileByNode.apply(
        this,
        load?.stored ? [load.stored.source.slice(WRAPPER.length, -UNWRAPPER.length), filename] : args,
      );
    return body.call(this.exports, this.exports, requireFor(Module, this), this, filename, dirname(filename));
  };
}

// Starts real CommonJS from the store. Node still makes each module and its cache entry, and other hooks wrap these.
import { join, sep } from 'node:path';
import { seemsToImport } from '../../contract/seems-to-import.js';
import type { Host } from '../boot/host.js';
import type { Stored } from './code-store.js';
import type { Compiler } from './compiler.js';

interface RealModule extends NodeJS.Module {
  _compile(source: string, filename: string, format?: string): unknown;
}

const WRAPPER = '(function (exports, require, module, __filename, __dirname) {';
const UNWRAPPER = '\n})';

/** Answers each `require` from the tree as it was answered before. */
function rememberResolutions(Module: ReturnType<NodeJS.Require>, { tree, store, markDue }: Compiler): void {
  const { resolutions } = store.facts;
  const native = Module._resolveFilename;
  Module._resolveFilename = function (
    request: string,
    parent: RealModule | undefined,
    isMain: boolean,
    options?: { paths?: string[] },
  ) {
    if (options?.paths || !(parent ? parent.filename : request)?.startsWith(tree) || Module.isBuiltin(request))
      return native.call(this, request, parent, isMain, options);
    // A program may add to where Node looks, and to the endings that it tries.
    const surroundings = request[0] === '.' ? '' : parent?.paths?.length;
    const key = `${parent?.path.slice(tree.length)} ${request} ${surroundings}${Object.keys(Module._extensions).length}`;
    const known = resolutions[key];
    if (known) return tree + known;
    const found = native.call(this, request, parent, isMain, options);
    if (found.startsWith(tree)) {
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
  const { tree, store, compile } = compiler;
  const Module = host.require('module');
  const { root, start } = host.manifest;
  const seemingImporters = new Set(start.seemingImporters?.map((path) => join(root, path)));
  if (start.leavesCodeToNode) Module.enableCompileCache?.(join(folder, 'carried'));
  rememberResolutions(Module, compiler);

  let loading: Stored | undefined;
  const readFromDisk = Module._extensions['.js'];
  Module._extensions['.js'] = function (module: RealModule, filename: string) {
    loading = filename.startsWith(tree) ? store.read(filename.slice(tree.length)) : undefined;
    if (!loading) return readFromDisk.call(this, module, filename);
    return module._compile(loading.source.slice(WRAPPER.length, -UNWRAPPER.length), filename);
  };

  const compileByNode = Module.prototype._compile;
  Module.prototype._compile = function (this: RealModule, source: string, filename: string, format?: string) {
    const name = filename.slice(tree.length);
    const stored = loading;
    loading = undefined;
    // Another hook may have changed it on its way here.
    const isAsStored = stored?.source.slice(WRAPPER.length, -UNWRAPPER.length) === source;
    // Code that `vm` compiles cannot `import()` on every Node.
    const isStorable = (): boolean =>
      filename.startsWith(tree) &&
      (!format || format === 'commonjs') &&
      !stored &&
      (seemingImporters.has(name) || !seemsToImport(source));
    let body: ((...args: unknown[]) => unknown) | undefined;
    try {
      const wrapped = isAsStored
        ? stored.source
        : isStorable() && WRAPPER + source.replace(/^\uFEFF?#!/, '//') + UNWRAPPER;
      if (wrapped)
        body = compile(name, wrapped, filename, stored, { columnOffset: -WRAPPER.length }).runInThisContext();
    } catch {
      // Node reports the syntax error itself, or finds that the file is an ES module.
    }
    if (!body) return compileByNode.call(this, source, filename, format);
    return body.call(
      this.exports,
      this.exports,
      requireFor(Module, this),
      this,
      filename,
      filename.slice(0, filename.lastIndexOf(sep)),
    );
  };
}

import type { Script } from 'node:vm';
import type { Host } from '../boot/host.js';

type Compile = (this: Record<symbol, unknown>, source: string, filename: string, ...rest: unknown[]) => unknown;

const BODY = Symbol.for('polyglot.body');
const CALL_BODY = 'return module[Symbol.for("polyglot.body")].apply(this, arguments)';
const WRAPPER = '(function (exports, require, module, __filename, __dirname) {';
/** Code compiled by `vm` cannot `import()` on these Nodes, so files that might are left to Node. */
const MAY_IMPORT = /\bimport\s*\(|\beval\b|\bFunction\(/;

/** Caches the code of carried packages: through Node where it can (22.8 and later), else CommonJS by a hook. */
export function cacheCarriedCode(
  host: Host,
  folder: string,
  compile: (name: string, source: string, filename: string, columnOffset: number) => Script,
  isCached: (name: string) => boolean,
): void {
  const Module = host.require('module');
  if (Module.enableCompileCache) {
    Module.enableCompileCache(`${folder}/carried`);
    return;
  }
  const original: Compile = Module.prototype._compile;
  const hooked: Compile = function (source, filename, ...rest) {
    const name = `${filename.slice(folder.length)} ${source.length}`;
    const isSafe = filename.startsWith(folder) && rest[0] !== 'module' && (isCached(name) || !MAY_IMPORT.test(source));
    if (!isSafe) return original.call(this, source, filename, ...rest);
    try {
      const wrapped = `${WRAPPER}${source.replace(/^#!/, '//')}\n})`;
      const value = compile(name, wrapped, filename, -WRAPPER.length).runInThisContext();
      Object.defineProperty(this, BODY, { value, configurable: true });
    } catch {
      // Node reports the syntax error itself, or finds that the file is an ES module.
      return original.call(this, source, filename, ...rest);
    }
    // Node still makes the `require` and the other arguments.
    return original.call(this, CALL_BODY, filename, ...rest);
  };
  Module.prototype._compile = hooked;
}

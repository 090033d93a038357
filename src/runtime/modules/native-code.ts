import { Module } from 'node:module';
import type { NativeCode } from '../../contract/linker.js';

const SOURCE = `return {
  import: (specifier, options) => import(specifier, options),
  Function: function (...texts) { return Function(...texts); },
}`;

/** Code that `vm` compiles has no `import()` that works on every Node. These are compiled on first use. */
export function nativeCodeAt(filename: string): () => NativeCode {
  let compiled: NativeCode | undefined;
  return () => {
    compiled ??= (new Module(filename) as Module & { _compile(source: string, filename: string): NativeCode })._compile(
      SOURCE,
      filename,
    );
    return compiled;
  };
}

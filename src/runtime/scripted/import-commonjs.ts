import { Module } from 'node:module';

const loader = Module as unknown as {
  _load(file: string, parent?: unknown, ...rest: unknown[]): unknown;
  _cache: Record<string, NodeJS.Module | undefined>;
};

/** Node's loader of ES modules asks for CommonJS with no parent, which tells it from `require`. */
function answerImports(file: string, outcome: () => unknown): void {
  const { _load } = loader;
  loader._load = function (request, parent, ...rest) {
    if (request !== file || parent) return _load.call(this, request, parent, ...rest);
    const module = loader._cache[file];
    delete loader._cache[file];
    return Object.assign(module ?? {}, { exports: outcome(), loaded: true }).exports;
  };
}

/** `import` runs a file once, even one that throws or takes itself out of `require.cache`, and so would run again. */
export function importCommonJs(file: string): unknown {
  try {
    const exports = loader._load(file, undefined, false);
    if (!loader._cache[file]) answerImports(file, () => exports);
    return exports;
  } catch (error) {
    answerImports(file, () => {
      throw error;
    });
    throw error;
  }
}

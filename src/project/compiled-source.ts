import { join, relative, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { isFile, isScript, isWithin, listFiles } from './files.js';
import { type Tsconfig, Tsconfigs } from './tsconfig.js';

const SOURCE_ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

const compilerOptionsIn = (folder: string): Tsconfig['compilerOptions'] | undefined =>
  attempt(() => new Tsconfigs(undefined, new Set()).of(join(folder, 'index.ts')))?.compilerOptions;

/**
 * `src/cli.ts` for `dist/cli.js`, which need not exist. The tsconfig in the package's `folder` tells by its `outDir` and
 * `rootDir`. Where it does not, the usual `src/` is tried.
 */
export function sourceOfCompiled(file: string, folder: string): string | undefined {
  const options = compilerOptionsIn(folder);
  const outDir = options?.outDir && resolve(folder, options.outDir);
  const roots = [...(options?.rootDir ? [options.rootDir] : []), 'src', 'source', '.'].map((root) =>
    resolve(folder, root),
  );
  const parts = relative(folder, file).split('/');
  // The output may have a folder for each format, as in `dist/esm/cli.js`.
  const usual = [1, 2].filter((depth) => depth < parts.length).map((depth) => parts.slice(depth).join('/'));
  const paths = [...(outDir && isWithin(file, outDir) ? [relative(outDir, file)] : []), ...usual, parts.join('/')];
  return paths
    .flatMap((path) => roots.map((root) => join(root, path.replace(/\.[cm]?js$/, ''))))
    .flatMap((stem) => [stem, join(stem, 'index')].flatMap((base) => SOURCE_ENDINGS.map((ending) => base + ending)))
    .find((source) => source !== file && isFile(source));
}

/** `src/index.ts`, where `bin/cli.js` loads `../dist/index.js` and nothing has been compiled there. */
export function sourceBehindStub(path: string, stub: string, folder: string): string | undefined {
  const outputs = [compilerOptionsIn(folder)?.outDir ?? [], 'dist', 'build', 'lib', 'out'].flat();
  const output = outputs.map((name) => resolve(folder, name)).find((each) => isWithin(path, each));
  if (!output || isWithin(stub, output) || listFiles(output).some(isScript)) return;
  const source = sourceOfCompiled(resolve(path) === output ? join(output, 'index.js') : path, folder);
  return source === stub ? undefined : source;
}

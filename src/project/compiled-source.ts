import { join, relative, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { isFile, isWithin } from './files.js';
import { Tsconfigs } from './tsconfig.js';

const SOURCE_ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

/**
 * `src/cli.ts` for `dist/cli.js`, which need not exist. The tsconfig in the package's `folder` tells by its `outDir` and
 * `rootDir`. Where it does not, the usual `src/` is tried.
 */
export function sourceOfCompiled(file: string, folder: string): string | undefined {
  const options = attempt(() => new Tsconfigs(undefined, new Set()).of(join(folder, 'index.ts')))?.compilerOptions;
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

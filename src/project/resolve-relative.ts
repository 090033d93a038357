import { isFile } from './path-patterns.js';

const EXTENSIONS = ['.js', '.json', '.node', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '.mts', '.cts'];

/** The TypeScript source that a name ending in `.js` stands for. */
export function typescriptTwin(path: string): string | undefined {
  return [path.replace(/js(x?)$/, 'ts$1'), path.replace(/\.js$/, '.tsx')].find((twin) => twin !== path && isFile(twin));
}

/** The file that Node or tsx would load for an absolute path that may lack its ending. */
export function resolveRelative(path: string): string | undefined {
  const candidates = [
    path,
    ...EXTENSIONS.map((end) => path + end),
    ...EXTENSIONS.map((end) => `${path.replace(/\/$/, '')}/index${end}`),
  ];
  return candidates.find(isFile) ?? typescriptTwin(path);
}

import { isFile } from './files.js';
import type { Project } from './project.js';
import { readText } from './read-text.js';
import type { Tsconfigs } from './tsconfig.js';

const RUNNER = /^(tsx|ts-node|ts-node-dev|jiti|esno|bun|bun-types|@types\/bun|vite-node|tsup|tsdown|esbuild)$/;
const RELATIVE_IMPORT = /\b(?:from|import)\s*["'](\.[^"']*)["']/g;

/** Whether Node runs the project's TypeScript by itself. It then keeps an import that a compiler would drop as unused. */
export function isRunByTypeStripping(project: Project, tsconfigs: Tsconfigs): boolean {
  const { entry, json } = project;
  if (!/\.[cm]?ts$/.test(entry) || !isFile(entry)) return false;
  const source = readText(entry, true);
  const specifiers = [...source.matchAll(RELATIVE_IMPORT)].map(([, specifier]) => `${specifier}`);
  // Node finds nothing by `./jobs` or `./jobs.js`.
  if (!specifiers.every((specifier) => /\.\w+$/.test(specifier) && isFile(`${project.entryFolder}/${specifier}`)))
    return false;
  const { outDir, erasableSyntaxOnly } = (tsconfigs.of(entry)?.compilerOptions ?? {}) as Record<string, unknown>;
  const isStartedByNode = Object.values(json.scripts ?? {}).some((script) =>
    /(?<![\w-])node( --(?!import|loader|require)\S+)* \S+\.[cm]?ts\b/.test(`${script}`),
  );
  const hasCompiler =
    !!outDir || Object.keys({ ...json.dependencies, ...json.devDependencies }).some((name) => RUNNER.test(name));
  const needsNewNode = /^\D*(2[2-9]|[3-9]\d)\b/.test(`${json.engines?.node}`);
  return isStartedByNode || (!hasCompiler && (needsNewNode || !!erasableSyntaxOnly || /^#!.*\bnode\b/.test(source)));
}

import type { Loader, Message, TransformOptions } from 'esbuild';
import type { Loaders } from '../contract/linker.js';
import type { NodeRequirement } from '../contract/manifest.js';
import { needsCompiling } from '../project/files.js';
import type { Tsconfig } from '../project/tsconfig.js';
import { esbuild } from './esbuild.js';
import { stripTypes } from './typescript/strip-types.js';

export interface CompileOptions {
  node: NodeRequirement;
  define?: Record<string, string>;
  loaders?: Loaders;
}

export interface Compiled {
  code: string;
  /** Absent if the code is the source itself. */
  mappings?: string;
  /** The constants that TypeScript only declares. */
  declared?: string[];
  /** Absent if esbuild has not seen the source. */
  warnings?: Message[];
}

/** How esbuild renames: `parse2` for a name that hides another, and `_Shape` for a class that it rebuilds. */
const RENAMED = /\b(?:function\*?|class|const|let|var) ([\w$]*\d|(?<=class )_[\w$]+)\b/g;
/** The fifth number in a segment of a source map is for a list of names, which we do not keep. */
const SEGMENT_WITH_NAME = /(?<![^,;])((?:[g-z\d+/]*[A-Za-f]){4})[^,;]+/g;
/** Syntax that Node 18 lacks. */
const NEW_SYNTAX = /^[ \t]*(await )?using [\w$]+ =/m;

const withoutNames = (mappings: string): string => mappings.replace(SEGMENT_WITH_NAME, '$1');

function loaderFor(file: string): Loader {
  if (/\.[cm]?ts$/.test(file)) return 'ts';
  return /\.[jt]sx$/.test(file) ? (file.slice(-3) as Loader) : 'js';
}

/** Transforms code, and keeps the names of its functions and classes. */
export async function transformKeepingNames(code: string, options: TransformOptions): Promise<Compiled> {
  const all = { ...options, sourcemap: 'external', sourcesContent: false, logLevel: 'silent' } as const;
  let result = await esbuild.transform(code, all);
  const isRenamed = [...result.code.matchAll(RENAMED)].some(([, name]) => !code.includes(`${name}`));
  if (isRenamed) {
    result = await esbuild.transform(code, { ...all, keepNames: true });
    result.code = (await import('./syntax/plain-names.js')).withPlainNames(result.code);
  }
  return {
    code: result.code,
    mappings: withoutNames(JSON.parse(result.map).mappings),
    warnings: result.warnings,
  };
}

/** Makes a source plain JavaScript. JavaScript stays as it was written, unless `--define` or the target changes it. */
export async function compile(
  file: string,
  source: string,
  options: CompileOptions,
  tsconfig: Tsconfig | undefined,
): Promise<Compiled> {
  const isDefined = Object.keys(options.define ?? {}).some((name) =>
    name.split('.').every((part) => source.includes(part)),
  );
  if (isDefined || (source.includes('using ') && NEW_SYNTAX.test(source)))
    return compileWithEsbuild(file, source, options, tsconfig);
  if (!needsCompiling(file)) return { code: source };
  const stripped = await stripTypes(file, source, tsconfig);
  if (!stripped) return compileWithEsbuild(file, source, options, tsconfig);
  return { code: stripped.code, mappings: withoutNames(stripped.mappings) };
}

export function compileWithEsbuild(
  file: string,
  source: string,
  { node, define = {} }: CompileOptions,
  tsconfig: Tsconfig | undefined,
): Promise<Compiled> {
  return transformKeepingNames(source, {
    loader: loaderFor(file),
    target: `node${node.major}.${node.minor}`,
    // These are ours to deal with, whatever the target.
    supported: { 'import-attributes': true, 'import-assertions': true },
    define,
    legalComments: 'inline',
    tsconfigRaw: JSON.stringify({ compilerOptions: tsconfig?.compilerOptions }),
  });
}

/** It rejects with esbuild's errors if the syntax is wrong. */
export async function toOlderSyntax(code: string): Promise<string> {
  return (await esbuild.transform(code, { target: 'es2022', logLevel: 'silent' })).code;
}

/** Turns an ES module into CommonJS, as tsx does. Its `import.meta` becomes `__meta`. */
export async function toCommonJs(source: string): Promise<Compiled> {
  const options = { format: 'cjs', platform: 'node', define: { 'import.meta': '__meta' } } as const;
  const { code, mappings } = await transformKeepingNames(source, options);
  // In a block, it may declare a `__dirname` of its own.
  return { code: `"use strict"; { ${code}}\n`, mappings };
}

// esbuild takes over a millisecond for each file, however small. So oxc, in this process, takes the plain ones: ES
// modules whose types only have to be dropped, which both do alike. All others are esbuild's.
import type * as oxc from 'oxc-transform';
import type { Tsconfig } from '../../project/tsconfig.js';

/** oxc ends the process on very deep nesting, which takes more text than this. */
const LONGEST_SOURCE = 16_000;

const MORE_THAN_TYPES = [
  // What makes code, or depends on tsconfig.
  /\b(class|enum|namespace|declare|using)\s|\bclass\b|@[\w$(]+\s*\(|\bexport\s*=|\bimport\s+(type\s+)?[\w$]+\s*=/,
  // What esbuild rewrites, as it does import(isNew ? 'a' : 'b'), or judges by the kind of module.
  /\b(require|module|exports)\b|\bimport\s*\(|sourceMappingURL/,
  // Where the two differ on whether the module is still loaded: import {} from 'a', export { type A } from 'a'.
  /\b(im|ex)port\s*\{\s*\}|\bexport\s*\{[^}]*\btype\s/,
];

/** oxc marks a file whose imports were all types as a module, and esbuild leaves it a script. */
const EMPTY_EXPORT = /^export \{\}/m;
const MODULE_STATEMENT = /^(im|ex)port\b/m;

let loading: Promise<typeof oxc | undefined> | undefined;

function isPlain(file: string, source: string, tsconfig: Tsconfig | undefined): boolean {
  const { importsNotUsedAsValues, preserveValueImports } = tsconfig?.compilerOptions ?? {};
  if (!/\.m?ts$/.test(file) || source.length > LONGEST_SOURCE || importsNotUsedAsValues || preserveValueImports)
    return false;
  return /\b(im|ex)port\b/.test(source) && !MORE_THAN_TYPES.some((sign) => sign.test(source));
}

/** Gives nothing unless the file is plain and right. */
export async function stripTypes(
  file: string,
  source: string,
  tsconfig: Tsconfig | undefined,
): Promise<{ code: string; mappings: string } | undefined> {
  if (!isPlain(file, source, tsconfig)) return;
  // npm installs no binary of it on Node 18.
  loading ??= import('oxc-transform').catch(() => undefined);
  const result = (await loading)?.transformSync(file, source, {
    typescript: { onlyRemoveTypeImports: !!tsconfig?.compilerOptions.verbatimModuleSyntax },
    sourcemap: true,
  });
  if (!result?.map || result.errors.length > 0) return;
  const { code, map } = result;
  return MODULE_STATEMENT.test(code) && !EMPTY_EXPORT.test(code) ? { code, mappings: map.mappings } : undefined;
}

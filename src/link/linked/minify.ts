import remapping from '@jridgewell/remapping';
import { minify } from 'oxc-minify';
import type { Piece } from './piece.js';

/** Shortens a piece that is one function expression. esbuild could keep names only by a helper call for each. */
export async function minifyPiece({ code, sources, mappings }: Piece, hasMaps: boolean): Promise<Piece> {
  const result = await minify('piece.cjs', `_=${code}`, {
    compress: false,
    mangle: { keepNames: true },
    codegen: { asciiOnly: true, legalComments: 'inline' },
    sourcemap: hasMaps,
  });
  if (result.errors.length > 0) return { code, sources, mappings };
  // The two spaces keep the columns that `_=` took.
  const shortened = `  ${result.code.slice(2).replace(/;\n?$/, '')}`;
  if (!result.map) return { code: shortened, sources };
  // The source is the code less its opening line. Each step is relative to the last, so one step back moves them all.
  if (mappings === undefined) return { code: shortened, sources, mappings: `AADA,${result.map.mappings}` };
  const merged = remapping([result.map as never, { version: 3, names: [], sources, mappings }], () => null, true);
  return { code: shortened, sources: merged.sources.map(String), mappings: `${merged.mappings}` };
}

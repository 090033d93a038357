import { esbuild, sharedOptions } from '../analysis/esbuild.js';
import type { Plan } from '../plan/plan.js';

/** A run of lines in the program, with its source map. Without `mappings`, only its file is known. */
export interface Piece {
  code: string;
  sources: string[];
  mappings?: string;
}

/** A package's file this large is squeezed and left unmapped: its map would be a third of the output. */
const SQUEEZE_ABOVE_BYTES = 500_000;

/**
 * Compiles a CommonJS file as a function of its own, as Node does. It then lies outside the ES modules' strict
 * scope, and so keeps its own mode and all its names.
 */
export async function compileCommonJs(plan: Plan, file: string, source: string, isOwn: boolean): Promise<Piece> {
  const path = plan.project.pathOf(file);
  const isSqueezed = !isOwn && source.length > SQUEEZE_ABOVE_BYTES;
  const sourcemap = plan.options.sourcemap && !isSqueezed;
  const { code, map } = await esbuild.transform(source, {
    ...sharedOptions(plan.options),
    sourcefile: path,
    minifyWhitespace: isSqueezed,
    sourcemap: sourcemap && 'external',
  });
  return { code, sources: [path], mappings: sourcemap ? JSON.parse(map).mappings : undefined };
}

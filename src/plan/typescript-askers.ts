// A package that loads the user's files may first ask whether the process can load TypeScript. Under tsx it could.
import type { Start } from '../contract/start.js';
import type { Warning } from '../options/polyglot-error.js';
import { needsCompiling } from '../project/files.js';
import type { Context } from './context.js';
import type { Gathered } from './gather.js';

type Sign = NonNullable<Start['typeScriptSigns']>[number];

/** The signs that a built file can give as tsx does. */
const ASKS: Record<Sign, RegExp> = {
  preload: /^(?=.*\b_preload_modules\b).*\btsx\b/s,
  extension: /extensions\[["']\.ts["']\](?!\s*=[^=])|["']\.ts["'] in \w*\.?_?extensions/,
};
const ASKS_FOR_TSX = /\b(execArgv|argv)\b[^;\n]{0,100}["']tsx\b/;
const ASKS_FOR_TS_NODE = /ts-node\.register\.instance|\b(execArgv|argv)\b[^;\n]{0,100}["']ts-node\b/;

/** Only where TypeScript is embedded as files, which such a package could load. */
export function answerTypeScriptAskers(
  { project, keepsImports }: Context,
  { graph, real }: Gathered,
): { signs: Sign[]; warnings: Warning[] } {
  const hasLoadable =
    real.has(undefined) && graph.own.some(({ module, reach }) => reach !== 'certain' && needsCompiling(module.file));
  const modules =
    hasLoadable && needsCompiling(project.entry) && !keepsImports
      ? graph.all.flatMap(({ module }) => (module.owner ? module : []))
      : [];
  const asking = (sign: RegExp) =>
    new Set(
      modules.flatMap(
        ({ code, owner }) => (/ts-node|tsx|\.ts["']/.test(code) && sign.test(code) ? owner?.name : []) ?? [],
      ),
    );
  const answered = Object.entries(ASKS).map(([sign, asks]) => ({ sign: sign as Sign, names: asking(asks) }));
  // Under tsx, too, the answer about ts-node is no.
  const usesTsNode = /ts-node|tsnd/.test(JSON.stringify(project.json));
  const others = new Set([...asking(ASKS_FOR_TSX), ...(usesTsNode ? asking(ASKS_FOR_TS_NODE) : [])]);
  const unanswered = [...others].filter((name) => !answered.some(({ names }) => names.has(name)));
  return {
    signs: answered.flatMap(({ sign, names }) => (names.size > 0 ? sign : [])),
    warnings: unanswered.map((name) => ({
      message: `${name} asks whether tsx or ts-node is running. In the built file neither is, so it may pass over your TypeScript. Compile the project, and build from its JavaScript.`,
    })),
  };
}

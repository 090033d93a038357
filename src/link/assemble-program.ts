import type { MapSection } from '../executable/format/manifest.js';
import type { BundleOptions, Program } from '../plan/types.js';
import type { Piece } from './commonjs-piece.js';

export interface LinkedEntry extends Pick<Program, 'path' | 'kind' | 'exports'> {
  /** esbuild's output: the ES modules, and a stub for each CommonJS file. */
  linked: Piece;
  commonjs: Piece[];
}

/** V8 compiles a function in parentheses at once, which spares a large one a second scan. */
const EAGER_ABOVE_BYTES = 100_000;

const countLines = (text: string): number => text.split(/\n|\r(?!\n)|[\u2028\u2029]/).length - 1;

function asFunction(opening: string, { code, sources, mappings }: Piece): Piece {
  return { code: `${opening}\n${code}}`, sources, mappings: mappings === undefined ? undefined : `;${mappings}` };
}

/** A function returns what a module would export. */
function returningExports(code: string): string {
  const last = code.lastIndexOf('\nexport ') + 1;
  const tail = code.slice(last);
  if (/^export default [\w$]+\(\);\n$/.test(tail))
    return code.slice(0, last) + tail.replace('export default', 'return');
  if (!/^export \{[^{}]*\};\n$/.test(tail)) return code;
  return (
    code.slice(0, last) +
    tail.replace('export {', 'return { __esModule: true,').replace(/(\S+) as (.+?)(,?)$/gm, '$2: $1$3')
  );
}

/** In Node, `require` of an ES module gives its export named "module.exports", if it has one. */
const withRequireInterop = (code: string): string =>
  code.replace(/^var __toCommonJS = \(mod\) => /m, '$&"module.exports" in mod ? mod["module.exports"] : ');

/** Joins the pieces into one function expression, and notes the line at which each starts. */
export async function assembleProgram(
  { linked, commonjs, ...facts }: LinkedEntry,
  options: BundleOptions,
): Promise<Program> {
  let body = withRequireInterop(returningExports(linked.code));
  if (/\b(__name\(|__require\("|await init_)/.test(body)) body = (await import('./mend-output.js')).mendOutput(body);
  const shorten = options.minify ? (await import('./minify.js')).minifyPiece : (piece: Piece) => piece;
  const opening = `${facts.kind === 'commonjs' ? '' : 'async '}function () { "use strict";`;
  const [main, modules] = await Promise.all([
    shorten(asFunction(opening, { ...linked, code: body })),
    Promise.all(
      commonjs.map((piece) =>
        shorten(asFunction('function (exports, require, module, __filename, __dirname, __here) {', piece)),
      ),
    ),
  ]);

  const texts: string[] = [];
  const maps: MapSection[] = [];
  let line = 0;
  function add(text: string, piece?: Piece): void {
    if (piece && options.sourcemap) maps.push({ line, sources: piece.sources, mappings: piece.mappings });
    texts.push(text);
    line += countLines(text) + 1;
  }
  // The last four are never passed. They hide those of the code that compiles this.
  add(
    '(function (__polyglot, require, module, exports, __filename, __dirname) {\nconst __imported = {}, __commonjs = {};',
  );
  modules.forEach((piece, at) => {
    const isEager = piece.code.length > EAGER_ABOVE_BYTES;
    add(
      `__commonjs[${JSON.stringify(commonjs[at]?.sources[0]).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`)}] =${isEager ? ' (' : ''}`,
    );
    add(`${piece.code}${isEager ? ')' : ''};`, piece);
  });
  add('return (');
  add(main.code, main);
  add(');\n})');
  return { ...facts, code: texts.join('\n'), maps };
}

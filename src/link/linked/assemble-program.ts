import { LINKER_NAME } from '../../contract/linker.js';
import type { MapSection } from '../../contract/manifest.js';
import type { ParsedOptions } from '../../options/declarations.js';
import type { Linked } from './link-program.js';
import type { Piece } from './piece.js';

/** V8 compiles a function in parentheses at once, which spares a large one a second scan. */
const EAGER_ABOVE_BYTES = 100_000;
const COMMONJS_OPENING = 'function (exports, require, module, __filename, __dirname, __import, __ownRequire) {';

const countLines = (text: string): number => text.split(/\n|\r(?!\n)|[\u2028\u2029]/).length - 1;

function asFunction(opening: string, { code, sources, mappings }: Piece): Piece {
  return { code: `${opening}\n${code}\n}`, sources, mappings: mappings === undefined ? undefined : `;${mappings}` };
}

/** The program is a function, which can export nothing. */
const withoutExports = (code: string): string =>
  code.replace(/^export default ([\w$]+\(\);\n)(?![\s\S])/m, '$1').replace(/^export \{[^{}]*\};\n(?![\s\S])/m, '');

/** Makes two of esbuild's helpers act as Node does. */
function withNodesInterop(code: string): string {
  return (
    code
      // `require` of an ES module gives its export named "module.exports", if it has one. It gives one object each time.
      .replace(
        /^var __toCommonJS = \(mod\) => (.*);$/m,
        'var __required = new WeakMap(), __toCommonJS = (mod) => "module.exports" in mod ? mod["module.exports"] : __required.get(mod) ?? __required.set(mod, $1).get(mod);',
      )
      // `import` of a namespace gives that namespace.
      .replace(/^var __toESM = \(mod, isNodeMode, target\) => /m, '$&mod?.[Symbol.toStringTag] === "Module" ? mod : ')
  );
}

/** Joins the pieces into an expression for a ProgramFactory, and notes the line at which each starts. */
export async function assembleProgram(
  linked: Linked,
  isAsync: boolean,
  options: ParsedOptions,
): Promise<{ code: string; maps: MapSection[] }> {
  let body = withNodesInterop(withoutExports(linked.main.code));
  if (/\b(__name\(|await init_)/.test(body)) body = (await import('./mend-output.js')).mendOutput(body);
  const hasMaps = options.sourcemap !== false;
  const shorten = async (piece: Piece): Promise<Piece> =>
    options.minify ? (await import('./minify.js')).minifyPiece(piece, hasMaps) : piece;
  const [main, modules] = await Promise.all([
    shorten(asFunction(`${isAsync ? 'async ' : ''}function () { "use strict";`, { ...linked.main, code: body })),
    Promise.all(linked.commonjs.map((piece) => shorten(asFunction(COMMONJS_OPENING, piece)))),
  ]);

  const texts: string[] = [];
  const maps: MapSection[] = [];
  let line = 0;
  function add(text: string, piece?: Piece): void {
    if (piece && hasMaps) maps.push({ line, sources: piece.sources, mappings: piece.mappings });
    texts.push(text);
    line += countLines(text) + 1;
  }
  // The last five are never passed. They hide those of the code that compiles this.
  add(
    `(function (${LINKER_NAME}, require, module, exports, __filename, __dirname) {\nconst __awaited = {}, __commonjs = {};`,
  );
  modules.forEach((piece, at) => {
    const isEager = piece.code.length > EAGER_ABOVE_BYTES;
    add(`__commonjs[${JSON.stringify(linked.commonjs[at]?.sources[0])}] =${isEager ? ' (' : ''}`);
    add(`${piece.code}${isEager ? ')' : ''};`, piece);
  });
  add('return (');
  add(main.code, main);
  add(');\n})');
  return { code: texts.join('\n'), maps };
}

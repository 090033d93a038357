// A tree of all 9 MB of TypeScript's compiler takes seconds and hundreds of MB, and the scan needs little of it.

const TOKEN_START = /[{}"'`/]/g;
const STRING = { '"': /(?:[^"\\\n]+|\\[\s\S])*"?/y, "'": /(?:[^'\\\n]+|\\[\s\S])*'?/y };
const TEMPLATE_TEXT = /(?:[^`\\$]+|\\[\s\S]|\$(?!\{))*(?:`|\$\{)?/y;
const COMMENT = /\/.*|\*[\s\S]*?\*\//y;
/** After a value, a slash divides. This goes by the token before it, which is nearly always right. */
const REGULAR_EXPRESSION =
  /(?<=(?:[^\w$)\]"'`\s]|\b(?:return|typeof|case|in|of|else|void))\s*\/)(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y;

/** In the list of open braces, the `${` of a template. */
const IN_TEMPLATE = -1;

/** Calls back with the inside of each pair of braces, inner pairs first. */
function forEachBlock(code: string, visit: (start: number, end: number) => void): void {
  const open: number[] = [];
  const endOf = (token: RegExp, from: number): number | undefined => {
    token.lastIndex = from;
    return token.test(code) ? token.lastIndex : undefined;
  };
  for (let at = endOf(TOKEN_START, 0); at !== undefined; at = endOf(TOKEN_START, at)) {
    const char = code[at - 1];
    const start = char === '}' ? open.pop() : undefined;
    if (char === '{') open.push(at);
    else if (char === '"' || char === "'") at = endOf(STRING[char], at) ?? at;
    else if (char === '/') at = endOf(COMMENT, at) ?? endOf(REGULAR_EXPRESSION, at) ?? at;
    else if (char === '`' || start === IN_TEMPLATE) {
      at = endOf(TEMPLATE_TEXT, at) ?? at;
      if (code[at - 1] === '{') open.push(IN_TEMPLATE);
    } else if (start !== undefined) visit(start, at - 1);
  }
}

/**
 * Empties each pair of braces that holds none of the words. If it takes a wrong pair, the result will hardly parse,
 * and in no case is one of the words lost.
 */
export function abridge(code: string, words: RegExp, keepsOffsets = false): string {
  const offsets = Array.from(code.matchAll(words), ({ index }) => index);
  const cuts: { start: number; end: number }[] = [];
  let passed = 0;
  forEachBlock(code, (start, end) => {
    while ((offsets[passed] ?? Infinity) < end) passed++;
    if ((offsets[passed - 1] ?? -1) >= start) return;
    while ((cuts.at(-1)?.start ?? -1) > start) cuts.pop();
    cuts.push({ start, end });
  });
  const kept = cuts.map(
    ({ start, end }, at) => code.slice(cuts[at - 1]?.end ?? 0, start) + (keepsOffsets ? ' '.repeat(end - start) : ''),
  );
  return kept.join('') + code.slice(cuts.at(-1)?.end ?? 0);
}

// esbuild dies of very deep nesting, with a dump of its stack. So depth is measured first, without parsing.
import { PolyglotError } from '../../options/polyglot-error.js';
import { positionIn } from '../../project/read-text.js';

const DEEPEST = 10_000;

const PASSED_OVER = /\/\/.*|\/\*[\s\S]*?\*\/|"[^"\\\n]*(?:\\.[^"\\\n]*){0,1000}"|'[^'\n]*'|\\.|\?[.?:]|[=!]==?/;
/** Each nests what follows it, until the statement or the item of a list ends. */
const NESTS =
  /=>|[?!~]|[-+](?= [-+])|=(?=\s{0,99}[\w$]+\s{0,99}=[^=>])|<(?=[\w>])|\b(?:else|if|while|for|await|typeof|void|new)\b/;
const ENDS = /,|;(?!\s{0,99}else\b)|(?<!\b(?:else|await)|[>?:=!~(+-])\n(?!\s{0,99}(?:else\b|[?:]))/;
const TOKEN = new RegExp(`${PASSED_OVER.source}|([([{])|([)\\]}])|(${ENDS.source})|(<\\/|\\/>)|(${NESTS.source})`, 'g');

export function assertShallow(file: string, source: string): void {
  if (source.length <= DEEPEST) return;
  /** The depth just inside each open bracket. */
  const open = [0];
  let depth = 0;
  for (const { 1: opens, 2: closes, 3: ends, 4: closesTag, 5: nests, index } of source.matchAll(TOKEN)) {
    if (opens) open.push(++depth);
    else if (closes) depth = open.length > 1 ? (open.pop() ?? 1) - 1 : 0;
    else if (ends) depth = open.at(-1) ?? 0;
    else if (closesTag) depth = Math.max(depth - 1, open.at(-1) ?? 0);
    else if (nests) depth++;
    if (depth > DEEPEST) {
      throw new PolyglotError('this is nested too deeply to be read: the limit is 10,000 levels. Split it up.', {
        position: positionIn(file, source, index),
      });
    }
  }
}

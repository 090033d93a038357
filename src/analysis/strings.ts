import { lastNameOf, textIn } from './scan/scanned-tree.js';
import { isCall, type Node, parentOf, stringOf } from './syntax/syntax.js';

const SPECIFIER = /(?:require\s*\(|\bimport\s*\(|\bfrom|\bimport)\s*(["'`])[^"'`\n]{1,200}\1(?!\s*[+.])/g;
/** Each quote may open a string, so a quote inside a regular expression cannot put the rest out of step. */
const QUOTED = /["'`]([^"'`\n\\]{1,200})(?=["'`])/g;
const MAY_BE_A_NAME = /^[\p{L}\p{N} _.@/*{}%$~+#[\]-]*$/u;

/** The strings in code or JSON that could name a file or a package, except those that an import names. */
export function stringsIn(text: string): string[] {
  const strings = [...text.replace(SPECIFIER, '').matchAll(QUOTED)].map((match) => `${match[1]}`);
  // A path may be one word of a command line.
  const words = strings.flatMap((each) =>
    each.includes(' ') ? each.split(/[ =]/).filter((word) => /\/|\w\.\w/.test(word)) : [],
  );
  return [...new Set([...strings, ...words])].filter((each) => MAY_BE_A_NAME.test(each));
}

function isSpecifier(node: Node): boolean {
  const parent = parentOf(node);
  if (isCall(parent)) return parent.arguments[0] === node && lastNameOf(parent.callee).endsWith('require');
  return 'source' in parent && parent.source === node;
}

/** The same from a syntax tree, where no comment can pass for a string. */
export function stringsInTree(nodes: Node[]): string[] {
  const quoted: string[] = [];
  for (const node of nodes) {
    const text = textIn(node);
    const whole = node.type === 'TemplateElement' && node.tail && stringOf(parentOf(node)) ? parentOf(node) : node;
    if (text && !isSpecifier(whole)) quoted.push(`"${text}"`);
  }
  return quoted.length > 0 ? stringsIn(quoted.join('\n')) : [];
}

/** `NAME=value`, or `NAME: value` as the dotenv package also takes. */
const NAME = /^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*(?:=|:(?=[ \t]))[ \t]*/;
const ESCAPED = /"((?:\\[\s\S]|[^"\\])*)"/;
/** `"C:\dir\"`: a quote that ends its line closes the value, unless a later one ends a line and can be its end. */
const ENDS_IN_BACKSLASH = /"((?:\\[^"\n]|[^"\\\n])*\\)"(?=[ \t]*(?:#.*)?$)/;
const ENDS_LATER = /(?:\\[\s\S]|[^"\\])*(?<!^[ \t]*(?:export[ \t]+)?[\w.-]+[ \t]*[=:][ \t]*)"[ \t]*(?:#.*)?$/;
const VALUES = [
  `(?!"${ENDS_LATER.source})${ENDS_IN_BACKSLASH.source}`,
  ESCAPED.source,
  "'([^']*)'",
  '`([^`]*)`',
  '(.*)',
];
const ASSIGNMENT = new RegExp(`${NAME.source}(?:${VALUES.join('|')})`, 'gm');
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', '"': '"', '\\': '\\' };

/** Reads `NAME=value` lines. Nothing in them is expanded or run. Throws if the encoding is unknown. */
export function parseDotenv(bytes: Buffer): Record<string, string> {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  if (text.includes('\0')) throw new Error('it is not UTF-8 text');
  const values: Record<string, string> = {};
  for (const [, name = '', path, double, single, backtick, bare = ''] of text.matchAll(ASSIGNMENT)) {
    const unescaped = double?.replace(/\\(.)/g, (whole, character) => ESCAPES[character] ?? whole);
    values[name] = path ?? unescaped ?? single ?? backtick ?? bare.replace(/(^|\s)#.*/, '').trim();
  }
  return values;
}

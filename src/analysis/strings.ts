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

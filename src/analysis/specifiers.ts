const LOADED =
  /(?:\b\w*[rR]equire(?:\.resolve)?\s*\(|\bimport(?:\.meta\.resolve)?\s*\(|\bfrom|\bimport)\s*(["'`])([^"'`\s$]{1,200})\1/g;

/** Every name that the text seems to load. It may hold some from comments and strings, and costs no parse. */
export const specifiersIn = (text: string): string[] => [
  ...new Set([...text.matchAll(LOADED)].map((match) => `${match[2]}`)),
];

/** The strings in the text that look like a package or a relative path, and that no import or `require` names. */
export function namesInStrings(text: string): string[] {
  const strings = text.replace(LOADED, '').matchAll(/(["'`])((?:@|\.\.?\/)?[\w.][\w./-]{0,200})\1/g);
  return [...new Set([...strings].map((match) => `${match[2]}`))];
}

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

/** `Function("return this")` holds no import, but `Function(text)` may. */
const MAY_IMPORT =
  /\b(?:import\s*|eval\)?)\(|\b(?:Async)?Function\)?\((?!(?:\s*(["'])(?:(?!import)[^"'\n])*\1\s*,?)*\))/g;

/** Whether code may call `import()`, or make code that does, outside a line of comment. It is quick enough to ask at run time. */
export function seemsToImport(code: string): boolean {
  return [...code.matchAll(MAY_IMPORT)].some(({ index }) => {
    const line = code.slice(code.lastIndexOf('\n', index) + 1, index);
    return !/^\s*(\/\/|\/?\*(?!.*\*\/))/.test(line);
  });
}

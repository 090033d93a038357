/** Whether code has `import(` or `eval(` outside a line of comment. It is quick enough to ask at run time. */
export function seemsToImport(code: string): boolean {
  return [...code.matchAll(/\b(import\s*|eval\)?)\(/g)].some(({ index }) => {
    const line = code.slice(code.lastIndexOf('\n', index) + 1, index);
    return !/^\s*(\/\/|\/?\*(?!.*\*\/))/.test(line);
  });
}

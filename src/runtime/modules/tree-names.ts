/** Where the built form of a worker or forked script lies, from the project's folder, less its `.cjs` or `.mjs`. */
export const builtEntryPath = (path: string): string => `.polyglot/entries/${path.replaceAll('../', '__/')}`;

/** What all the names of one module have in common: `a`, `a.js`, `a.ts` and `a/index.js`. */
export const moduleStem = (path: string): string =>
  path.replace(/\.([cm]?[jt]sx?|json|node)$/, '').replace(/\/(index)?$/, '');

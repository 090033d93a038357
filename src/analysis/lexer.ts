import { createRequire } from 'node:module';
import type * as commonJsLexer from 'cjs-module-lexer';
import type * as moduleLexer from 'es-module-lexer';
import { attempt } from '../contract/attempt.js';
import { withoutAssertions } from './syntax/parse.js';

export type { DynamicImport, Export, StaticImport } from 'es-module-lexer';

export interface ModuleSyntax {
  statements: moduleLexer.StaticImport[];
  calls: moduleLexer.DynamicImport[];
  metas: moduleLexer.ImportMetaRef[];
  exports: readonly moduleLexer.Export[];
  isModule: boolean;
}

const require = createRequire(import.meta.url);

/** Finds each `import` and `export`. Gives nothing if the code is not JavaScript. */
export async function lexModule(code: string): Promise<ModuleSyntax | undefined> {
  if (!/\b(im|ex)port\b/.test(code)) return { statements: [], calls: [], metas: [], exports: [], isModule: false };
  const lexer: typeof moduleLexer = require('es-module-lexer');
  await lexer.init();
  return attempt(() => {
    const [imports, exports, , isModule] = lexer.parse(withoutAssertions(code));
    return {
      statements: imports.flatMap((each) => (each.type === 'dynamic' || each.type === 'import-meta' ? [] : each)),
      calls: imports.filter((each) => each.type === 'dynamic'),
      metas: imports.filter((each) => each.type === 'import-meta'),
      exports,
      isModule,
    };
  });
}

/** The names that Node gives a CommonJS file when it is imported, and the modules whose names it takes too. */
export function lexCommonJs(code: string): { exports: string[]; reexports: string[] } {
  const lexer: typeof commonJsLexer = require('cjs-module-lexer');
  return attempt(() => lexer.parse(code)) ?? { exports: [], reexports: [] };
}

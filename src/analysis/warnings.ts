// esbuild warns of slips such as a key that is given twice. To ask it about each file would take most of a build, so
// it is asked about many at once, and then about each alone only if it has something to say.
import type { Message } from 'esbuild';
import { esbuild } from './esbuild.js';
import { endOf, type Node, startOf } from './syntax/syntax.js';

const FILES_AT_ONCE = 200;

const OPTIONS = {
  minifyWhitespace: true,
  logLevel: 'silent',
  logOverride: { 'direct-eval': 'silent', 'commonjs-variable-in-esm': 'silent' },
} as const;

/** It rejects with esbuild's errors if the syntax is wrong. */
export const warningsFor = async (code: string): Promise<Message[]> =>
  (await esbuild.transform(code, OPTIONS)).warnings;

/** What stands for a statement inside a function, where there is no `import` or `export`. */
function withoutModuleSyntax(code: string, statement: Node): string {
  const textOf = (node: Node): string => code.slice(startOf(node), endOf(node));
  switch (statement.type) {
    case 'ImportDeclaration':
      return statement.specifiers.map(({ local }) => `const ${local.name} = imported;`).join('');
    case 'ExportNamedDeclaration':
      return statement.declaration ? textOf(statement.declaration) : '';
    case 'ExportDefaultDeclaration':
      return `(${textOf(statement.declaration)})`;
    case 'ExportAllDeclaration':
      return '';
    default:
      return textOf(statement);
  }
}

/** A file as a function, so that it can be joined to others. */
export function asFunction(code: string, [program]: Node[], isModule: boolean): string {
  if (!isModule || program?.type !== 'Program') return `(function () {\n${code}\n});`;
  const statements = program.body.map((statement) => withoutModuleSyntax(code, statement));
  return `(async function () { "use strict";\n${statements.join(';\n')}\n});`;
}

/** The files that esbuild may have a message for. `functionOf` gives what `asFunction` made, if it is to be asked. */
export async function findSuspects<File>(
  files: File[],
  functionOf: (file: File) => string | undefined,
): Promise<File[]> {
  const asked = files.filter((file) => functionOf(file) !== undefined);
  const groups = Array.from({ length: Math.ceil(asked.length / FILES_AT_ONCE) }, (_, at) =>
    asked.slice(at * FILES_AT_ONCE, (at + 1) * FILES_AT_ONCE),
  );
  async function suspectsIn(group: File[]): Promise<File[]> {
    const warnings = await warningsFor(group.map(functionOf).join('\n')).catch(() => undefined);
    return warnings?.length === 0 ? [] : group;
  }
  return (await Promise.all(groups.map(suspectsIn))).flat();
}

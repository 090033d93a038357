// Replaces each import that gives a file's contents, in linked and real modules alike.
import { bindingsOf } from '../analysis/import-bindings.js';
import type { SourceModule } from '../analysis/source-module.js';
import { fileOfImport } from '../plan/own/imported-files.js';
import type { Plan } from '../plan/plan.js';
import { call, literal } from './calls.js';
import { type Edits, wholeOf } from './edits.js';

/** Statements that give an import statement's names their values, from an expression for the namespace. */
export function declarationsFor(statement: string, holder: string, namespace: string): string {
  const declarations = bindingsOf(statement).flatMap(({ imported, local, exported }, at) => {
    const name = local ?? `${holder}_${at}`;
    const value = imported === undefined ? holder : `${holder}[${literal(imported)}]`;
    return [`const ${name} = ${value};`, ...(exported ? [`export { ${name} as ${literal(exported)} };`] : [])];
  });
  return [`const ${holder} = ${namespace};`, ...declarations].join(' ');
}

/** `isHoisted` is false for code that is yet to become CommonJS, since what opens a module is added after that. */
export function replaceFileImports({ context }: Plan, module: SourceModule, edits: Edits, isHoisted: boolean): void {
  for (const each of module.fileImports) {
    const { syntax, loader } = each;
    const file = fileOfImport(context, module, each);
    if (!file) continue;
    const namespace = call('contents', context.project.pathOf(file), loader);
    if (syntax.type === 'dynamic') edits.replace(wholeOf(syntax), `Promise.resolve().then(() => ${namespace})`);
    else {
      const declarations = declarationsFor(
        module.code.slice(syntax.importStart, syntax.importEnd),
        `__contents${syntax.importStart}`,
        namespace,
      );
      edits.replace(wholeOf(syntax), isHoisted ? '' : declarations);
      if (isHoisted) edits.opening.push(declarations);
    }
  }
}

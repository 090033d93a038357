import type { Plan } from '../plan/plan.js';
import { escapeRegExp } from '../project/path-patterns.js';

/** The three helpers that oxc's output calls, doing what TypeScript's own do. */
const HELPERS = `
function __decoratorHelpers() { return {
  decorate(decorators, target, key, descriptor) {
    const isClass = arguments.length < 3;
    let result = isClass ? target : descriptor === null ? Object.getOwnPropertyDescriptor(target, key) : descriptor;
    for (const decorator of decorators.filter(Boolean).reverse()) result = (isClass ? decorator(result) : decorator(target, key, result)) || result;
    if (!isClass && result) Object.defineProperty(target, key, result);
    return result;
  },
  decorateParam: (index, decorator) => (target, key) => { decorator(target, key, index); },
  decorateMetadata: (key, value) => Reflect.metadata?.(key, value),
}; }`;

/** Marks the imports that an earlier pass found to be types, which a file-by-file compiler cannot tell. */
function markTypeImports(plan: Plan, file: string, source: string): string {
  const names = [...plan.typeImports]
    .filter((key) => key.startsWith(`${file}\0`))
    .map((key) => escapeRegExp(key.slice(file.length + 1)));
  const specifier = new RegExp(`(?<=[{,]\\s*)(${names.join('|')})\\b`, 'g');
  return names.length === 0
    ? source
    : source.replace(/\bimport\b[^;'"{]*\{[^}]*\}/g, (clause) => clause.replace(specifier, 'type $1'));
}

/** Compiles a file's decorators if its tsconfig asks for `emitDecoratorMetadata`, which esbuild cannot do. */
export async function withDecoratorMetadata(plan: Plan, file: string, source: string): Promise<string> {
  if (!/(^[ \t]*|[({,;}][ \t]*|\bexport[ \t]+)@[\w$]/m.test(source)) return source;
  const { getTsconfig, parseTsconfig } = await import('get-tsconfig');
  const { tsconfig } = plan.options;
  const options = (tsconfig ? parseTsconfig(tsconfig) : getTsconfig(file)?.config)?.compilerOptions;
  if (!options?.emitDecoratorMetadata || !options.experimentalDecorators) return source;

  const { transform } = await import('oxc-transform');
  const assignsFields = !(options.useDefineForClassFields ?? /^es(next|202[2-9])$/i.test(`${options.target}`));
  const { code, map, errors } = await transform(file, markTypeImports(plan, file, source), {
    decorator: {
      legacy: true,
      emitDecoratorMetadata: true,
      strictNullChecks: !!(options.strictNullChecks ?? options.strict),
    },
    typescript: {
      removeClassFieldsWithoutInitializer: assignsFields,
      onlyRemoveTypeImports: !!options.verbatimModuleSyntax,
    },
    assumptions: { setPublicClassFields: assignsFields },
    helpers: { mode: 'External' as never },
    jsx: 'preserve',
    sourcemap: true,
  });
  // esbuild meets the same mistake, and words it better.
  if (errors.length > 0 && !code) return source;
  const inlineMap = Buffer.from(JSON.stringify({ ...map, sourcesContent: undefined })).toString('base64');
  const calls = code.replaceAll('babelHelpers.', '__decoratorHelpers().');
  return `${calls}${HELPERS}\n//# sourceMappingURL=data:application/json;base64,${inlineMap}\n`;
}

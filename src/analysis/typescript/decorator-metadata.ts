import MagicString from 'magic-string';
import { transform } from 'oxc-transform';
import type { Project } from '../../project/project.js';
import type { Resolver } from '../../project/resolver.js';
import type { Tsconfig } from '../../project/tsconfig.js';
import { unlessUnreadable } from '../syntax/parse.js';
import { closest, endOf, type Node, parentOf, startOf } from '../syntax/syntax.js';
import { DeclaredTypes } from './declared-types.js';
import { TypeFiles } from './type-files.js';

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

const isInMember = (node: Node): boolean =>
  closest(node, ({ type }) => /^(Class(Body|Declaration)|BlockStatement)$/.test(type)).type === 'ClassBody';

/** Whether the reference is a whole annotation, or an alternative in one. */
function isAnnotation(node: Node): boolean {
  const parent = parentOf(node);
  return (
    parent.type === 'TSTypeAnnotation' || (/^TS(Union|Parenthesized)Type$/.test(parent.type) && isAnnotation(parent))
  );
}

/** oxc sees one file, and takes every name for a class. This writes out what the other names stand for. */
function withTypesSpeltOut(file: string, source: string, files: TypeFiles, types: DeclaredTypes): string {
  const edited = new MagicString(source);
  const references = files.nodesOf(file, source).filter((node) => node.type === 'TSTypeReference');
  let doneUntil = 0;
  for (const node of references
    .filter((each) => isAnnotation(each) && isInMember(each))
    .sort((a, b) => startOf(a) - startOf(b))) {
    const kind = startOf(node) < doneUntil ? undefined : types.kindOf(node, file);
    if (!kind || kind === 'class') continue;
    edited.update(startOf(node), endOf(node), kind + source.slice(startOf(node), endOf(node)).replace(/[^\n]/g, ''));
    doneUntil = endOf(node);
  }
  return edited.toString();
}

/** Compiles a file's decorators with `emitDecoratorMetadata`, which esbuild cannot do. */
export async function withDecoratorMetadata(
  file: string,
  source: string,
  { compilerOptions: options }: Tsconfig,
  { project, resolver }: { project: Project; resolver: Resolver },
): Promise<string> {
  const strictNullChecks = !!(options.strictNullChecks ?? options.strict);
  const files = TypeFiles.of(project, resolver);
  const speltOut = unlessUnreadable(() =>
    withTypesSpeltOut(file, source, files, new DeclaredTypes(files, strictNullChecks)),
  );
  const assignsFields = !(options.useDefineForClassFields ?? /^es(next|202[2-9])$/i.test(`${options.target}`));
  const { code, map, errors } = await transform(file, speltOut ?? source, {
    decorator: {
      legacy: true,
      emitDecoratorMetadata: true,
      strictNullChecks,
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

import type { Value } from './syntax/evaluate.js';
import type { ParsedFile } from './syntax/parsed-file.js';
import {
  type Call,
  isCall,
  isImportMeta,
  isInsideTry,
  isMember,
  keyOf,
  type Node,
  parentOf,
  stringOf,
  unwrap,
} from './syntax/syntax.js';

export interface Load {
  node: Call;
  kind: 'require' | 'import' | 'require.resolve' | 'import.meta.resolve';
  specifier: Value;
  /** A plain `require('name')` or `import('name')`, which esbuild follows by itself. An absolute path is not plain. */
  isPlain: boolean;
  isOptional: boolean;
}

/** Code that could load anything. `what` completes "it …". */
export interface Escape {
  node: Node;
  what: string;
}

export const HIDDEN_IMPORT = /\bimport\s*\(/;

function kindOf(parsed: ParsedFile, call: Call): Load['kind'] | undefined {
  const callee = unwrap(call.callee);
  if (callee.type === 'Import') return 'import';
  if (parsed.isRequire(callee)) return 'require';
  if (!isMember(callee) || keyOf(callee) !== 'resolve') return;
  if (isImportMeta(callee.object)) return 'import.meta.resolve';
  return parsed.isRequire(callee.object) ? 'require.resolve' : undefined;
}

/** Whether `require` is used here in a way that is followed, or that loads nothing. */
function isTame(parsed: ParsedFile, node: Node): boolean {
  const parent = parentOf(node);
  if (parsed.isRequire(parent) || parsed.scopes.bindingOf(node)?.id === node) return true;
  if (isCall(parent)) return parent.callee === node;
  if (isMember(parent))
    return keyOf(parent) === 'main' || (keyOf(parent) === 'resolve' && (parentOf(parent) as Call).callee === parent);
  if (parent.type === 'AssignmentExpression') return !!parsed.scopes.bindingOf(parent.left);
  if (parent.type === 'VariableDeclarator')
    return parent.id.type === 'Identifier' && parentOf(parentOf(parent)).type !== 'ExportNamedDeclaration';
  return /^(Unary|Binary|Logical|Conditional)Expression$|^IfStatement$/.test(parent.type);
}

/** The source text inside `eval('…')` or `new Function('…')`, if it has an `import()`. */
export function hiddenImportIn(parsed: ParsedFile, node: Node): Node | undefined {
  if (!isCall(node) || !/^(eval|\w*Function)$/.test(parsed.scopes.nameOf(node.callee))) return;
  const code = node.arguments.at(-1);
  const text = code && (parsed.scopes.constantOf(code) ?? code);
  return text && HIDDEN_IMPORT.test(parsed.evaluate(text).text) ? text : undefined;
}

function escapeAt(parsed: ParsedFile, node: Node): string | undefined {
  const parent = parentOf(node);
  if (parsed.isRequire(node) && !isTame(parsed, node)) {
    return isMember(parent) ? `uses require.${keyOf(parent) ?? '…'}` : 'passes its require on';
  }
  if (hiddenImportIn(parsed, node)) return 'calls import() from a string';
  if (!parsed.scopes.isGlobal(node, 'module')) return;
  if (isMember(parent) && /^(paths|children|constructor)$/.test(`${keyOf(parent)}`))
    return `uses module.${keyOf(parent)}`;
  if (isMember(parent) && keyOf(parent) === 'parent' && isMember(parentOf(parent)))
    return 'looks at the module that loaded it';
  return isCall(parent) && parsed.scopes.moduleOf(parent.callee) ? 'passes its module on' : undefined;
}

export function findLoads(parsed: ParsedFile): { loads: Load[]; escapes: Escape[] } {
  const escapes = parsed.nodes.flatMap((node) => {
    const what = escapeAt(parsed, node);
    return what ? [{ node, what }] : [];
  });
  // A UMD wrapper passes `require` to a factory that takes it under the same name.
  const isPassedRequire = (callee: Node): boolean =>
    escapes.length > 0 && !!parsed.scopes.bindingOf(callee)?.isParameter && parsed.textOf(callee) === 'require';
  const loads = parsed.nodes.filter(isCall).flatMap((node) => {
    const kind = kindOf(parsed, node) ?? (isPassedRequire(node.callee) ? 'require' : undefined);
    if (!kind) return [];
    const isDirect = kind === 'import' || parsed.scopes.isGlobal(node.callee, 'require');
    const isPlain = isDirect && /^(?!\/|file:)./.test(stringOf(node.arguments[0]) ?? '');
    const isCaught = isMember(parentOf(node)) && /^(catch|then)$/.test(`${keyOf(parentOf(node))}`) && kind === 'import';
    return [
      { node, kind, specifier: parsed.evaluate(node.arguments[0]), isPlain, isOptional: isCaught || isInsideTry(node) },
    ];
  });
  return { loads, escapes };
}

import { hiddenImportIn, type Load } from '../analysis/find-loads.js';
import type { ParsedFile } from '../analysis/syntax/parsed-file.js';
import {
  closest,
  isCall,
  isFunction,
  isImportMeta,
  isMember,
  keyOf,
  type Node,
  parentOf,
  unwrap,
} from '../analysis/syntax/syntax.js';
import type { Rewriter } from './rewriter.js';

/** The function, defined for each rewritten file, that gives that file's place at run time. */
export const HERE = '__here()';

interface Role {
  isEntry: boolean;
  isDeclaredModule: boolean;
}

/** Whether the comparison asks "is this file the entry?". */
function isEntryGuard(parsed: ParsedFile, one: Node, other: Node): boolean {
  const { scopes } = parsed;
  if (scopes.isGlobal(unwrap(one), 'module'))
    return /^(require\.main|process\.mainModule)$/.test(parsed.textOf(unwrap(other)));
  const otherText = parsed.textOf(scopes.constantOf(other) ?? other);
  return parsed.evaluate(one).text === parsed.file && /\bargv(\[1\]|\.at\(1\))|require\.main\b/.test(otherText);
}

function replacementFor(parsed: ParsedFile, node: Node, { isEntry, isDeclaredModule }: Role): string | undefined {
  const { scopes, isCommonJs } = parsed;
  if (node.type === 'BinaryExpression' && /^[=!]==?$/.test(node.operator)) {
    const isGuard = isEntryGuard(parsed, node.left, node.right) || isEntryGuard(parsed, node.right, node.left);
    return isGuard ? `${isEntry === node.operator.startsWith('=')}` : undefined;
  }
  // Code that asks which kind of module it is gets Node's answer.
  if (isDeclaredModule && node.type === 'UnaryExpression' && node.operator === 'typeof') {
    if (['require', '__dirname', '__filename'].some((name) => scopes.isGlobal(node.argument, name)))
      return '"undefined"';
  }
  if (isImportMeta(node)) return `${HERE}.meta`;
  if (parsed.makesRequire(node)) return `${HERE}.require`;
  if (isMember(node) && keyOf(node) === 'mainModule' && scopes.isGlobal(node.object, 'process')) {
    return parentOf(node).type === 'AssignmentExpression' ? undefined : `${HERE}.require.main`;
  }
  // A CommonJS file stays a function, and gets the rest as its arguments.
  if (isCommonJs) return;
  if (isMember(node) && keyOf(node) === 'parent' && scopes.isGlobal(node.object, 'module'))
    return isEntry ? 'null' : `${HERE}.require.main`;
  if (isMember(node) && scopes.isGlobal(node.object, 'module') && /^(id|filename|path)$/.test(`${keyOf(node)}`)) {
    return `${HERE}.${keyOf(node) === 'path' ? 'dirname' : 'filename'}`;
  }
  if (scopes.isGlobal(node, '__dirname')) return `${HERE}.dirname`;
  if (scopes.isGlobal(node, '__filename')) return `${HERE}.filename`;
  if (scopes.isGlobal(node, 'require')) return `${HERE}.require`;
  // The table of bundled loads is appended to the file, and needs the real `require`.
  const binding = node.type === 'Identifier' && node.name === 'require' ? scopes.bindingOf(node) : undefined;
  const isTopLevel = binding && closest(binding.id, isFunction).type === 'Program';
  return isTopLevel && !binding.from && !parsed.exportedName(binding) ? '__declaredRequire' : undefined;
}

/** Points everything by which a file knows its place, or loads by a computed name, at the runtime. */
export function rewriteLocations(parsed: ParsedFile, loads: Load[], rewriter: Rewriter, role: Role): void {
  const followedByEsbuild = new Set<Node>(
    parsed.isCommonJs ? [] : loads.filter((load) => load.isPlain).map(({ node }) => node.callee),
  );
  for (const node of parsed.nodes) {
    if (followedByEsbuild.has(node)) continue;
    const replacement = node.type === 'Import' ? `${HERE}.import` : replacementFor(parsed, node, role);
    if (replacement && parentOf(node).type === 'ExportSpecifier') {
      if ((parentOf(node) as { local?: Node }).local === node)
        rewriter.replace(parentOf(node), `${replacement} as require`);
    } else if (replacement) rewriter.replace(node, replacement);
    if (isCall(node) && hiddenImportIn(parsed, node))
      rewriter.wrap(node.arguments.at(-1) as Node, `${HERE}.withImport`);
  }
}

import { type Call, isCall, isImportMeta, isMember, keyOf, type Node, unwrap } from '../syntax/syntax.js';
import {
  beginningOf,
  isEvaluatedRequire,
  LIKE_REQUIRE,
  lastNameOf,
  onlyStringOf,
  type ScannedTree,
  textIn,
  writtenOut,
} from './scanned-tree.js';

export type LoadKind = 'import' | 'import()' | 'require' | 'require.resolve' | 'import.meta.resolve';

/** A load by a name that is written out. */
export interface Load {
  specifier: string;
  kind: LoadKind;
  /** It only looks like a load, or the code is ready for it to fail. */
  isOptional?: boolean;
  /** It lies in a branch that a run may never take. Known only for the user's own code. */
  isConditional?: boolean;
}

/** These two are for code inside a string, as in eval('require("a")'). */
const REQUIRE_IN_TEXT = /[rR]equire[\w$]*(\.resolve)?\(["']([^"'\\\n]+)["'][,)]/g;
const IMPORT_IN_TEXT = /\bimport\(["']([^"'\\]+)["']\)/g;

/** Keeps the first of each. */
export function withoutRepeats(loads: Load[]): Load[] {
  const seen = new Set<string>();
  return loads.filter(({ kind, specifier }) => !seen.has(kind + specifier) && seen.add(kind + specifier));
}

/** For `load(name)` and for `load.resolve(name)`, the loader is `load`. */
function loaderOf(call: Call): { loader: Node; kind: LoadKind } {
  const callee = unwrap(call.callee);
  if (!isMember(callee) || keyOf(callee) !== 'resolve') return { loader: callee, kind: 'require' };
  return { loader: callee.object, kind: isImportMeta(callee.object) ? 'import.meta.resolve' : 'require.resolve' };
}

/** require('a'), require.resolve('a') and import.meta.resolve('a'). */
export function writtenLoads(tree: ScannedTree): Load[] {
  return tree.nodes.filter(isCall).flatMap((call) => {
    const { loader, kind } = loaderOf(call);
    const isDirect = call.callee.type !== 'SequenceExpression';
    const specifier = isDirect && (tree.isRequire(loader) || isImportMeta(loader)) ? onlyStringOf(call) : undefined;
    return specifier === undefined ? [] : { specifier, kind };
  });
}

/** createRequire(import.meta.url), under whatever name that was imported. */
function makesRequire(tree: ScannedTree, node: Node): boolean {
  const [place, other] = isCall(node) ? node.arguments : [];
  if (!place || other) return false;
  return (
    tree.freeNameOf(place) === '__filename' || (isMember(place) && isImportMeta(place.object) && keyOf(place) === 'url')
  );
}

/** `load` in `load = require` and in `load = createRequire(import.meta.url)`. */
export function requireAliases(tree: ScannedTree): Set<string> {
  const aliases = new Set<string>();
  function add(name: Node, value: Node | null): void {
    if (value && (tree.isRequire(value) || makesRequire(tree, value))) aliases.add(lastNameOf(name));
  }
  for (const node of tree.nodes) {
    if (node.type === 'VariableDeclarator') add(node.id, node.init);
    else if (node.type === 'AssignmentExpression') add(node.left, node.right);
  }
  aliases.delete('');
  return aliases;
}

/** __require, eval('require'), (isBundled ? __non_webpack_require__ : require) */
function seemsRequire(node: Node): boolean {
  if (node.type === 'ConditionalExpression') return seemsRequire(node.consequent) || seemsRequire(node.alternate);
  if (node.type === 'LogicalExpression') return seemsRequire(node.right);
  return LIKE_REQUIRE.test(lastNameOf(node)) || isEvaluatedRequire(node);
}

/** What looks like a load in code that has other names for `require`, or that evaluates strings. */
export function seemingLoads(tree: ScannedTree, evaluates: boolean): Load[] {
  const aliases = requireAliases(tree);
  function byCall(call: Call): Load[] {
    const { loader, kind } = loaderOf(call);
    const isAlias = (loader.type === 'Identifier' && aliases.has(loader.name)) || makesRequire(tree, loader);
    const specifier = seemsRequire(loader) ? writtenOut(call.arguments[0]) : isAlias ? onlyStringOf(call) : undefined;
    return specifier === undefined ? [] : [{ specifier, kind }];
  }
  function inText(text: string): Load[] {
    const required = [...text.matchAll(REQUIRE_IN_TEXT)].map(
      ([, resolves, specifier = '']): Load => ({ specifier, kind: resolves ? 'require.resolve' : 'require' }),
    );
    const imported = evaluates ? [...text.matchAll(IMPORT_IN_TEXT)] : [];
    return [...required, ...imported.map(([, specifier = '']): Load => ({ specifier, kind: 'import()' }))];
  }
  return tree.nodes
    .flatMap((node) => {
      const text = textIn(node);
      return isCall(node) ? byCall(node) : text?.includes('(') ? inText(text) : [];
    })
    .map((load) => ({ ...load, isOptional: true }));
}

/** How computed loads begin, as `./rules/` does in require('./rules/' + name). */
export function computedPrefixes({ nodes }: ScannedTree): string[] {
  return nodes.flatMap((node) => {
    const isLikeRequire = isCall(node) && LIKE_REQUIRE.test(lastNameOf(node.callee));
    const name = node.type === 'ImportExpression' ? node.source : isLikeRequire ? node.arguments[0] : undefined;
    const beginning = beginningOf(name);
    return beginning && !beginning.isWhole ? beginning.text : [];
  });
}

/** register('./hooks.mjs', import.meta.url), whose module Node loads in another thread. */
export function registeredLoads({ nodes }: ScannedTree): Load[] {
  return nodes.filter(isCall).flatMap((call) => {
    const specifier = lastNameOf(call.callee) === 'register' ? writtenOut(call.arguments[0]) : undefined;
    return specifier ? { specifier, kind: 'import.meta.resolve' } : [];
  });
}

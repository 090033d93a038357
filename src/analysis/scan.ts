import { compileFunction } from 'node:vm';
import { escapeRegExp } from '../project/path-patterns.js';
import type { ModuleSyntax } from './lexer.js';
import { abridge } from './scan/abridge.js';
import {
  computedPrefixes,
  type Load,
  registeredLoads,
  requireAliases,
  seemingLoads,
  withoutRepeats,
  writtenLoads,
} from './scan/loads.js';
import { type FreeName, ScannedTree } from './scan/scanned-tree.js';
import { findSigns, type Sign, TELLING_WORDS } from './scan/signs.js';
import { parse, unlessUnreadable } from './syntax/parse.js';
import { isTopLevelAwait, type Node, nodesIn, parseNodes } from './syntax/syntax.js';
import { type Trait, traitsOf } from './traits.js';

export type { Load, LoadKind } from './scan/loads.js';

export interface Scan {
  loads: Load[];
  /** How its computed loads begin, as `./rules/` does in require('./rules/' + name). */
  prefixes: string[];
  traits: Set<Trait>;
  free: Set<FreeName>;
  signs: Set<Sign>;
  /** It has `import` or `export`, or awaits at the top. */
  isModule: boolean;
  /** Of a package's file, only those that may matter, and with wrong offsets. */
  nodes: Node[];
}

const ABRIDGED_ABOVE = 4000;

/** Without one of these, an ES module can do nothing but import. */
const WORTH_PARSING =
  /[rR]equire(?![a-z])|__(dir|file)name|\b(eval|Function|argv|exports|punycode)\b|["':]module["']|\bmodule[.[),;]|node_modules|mainModule|getFileName|getCallSites|dlopen|\.stack\b|runIn|Buffer\(|[uU]rl\w*\.(parse|resolve)/;

function onlyImports(code: string, { isModule, metas, calls }: ModuleSyntax): boolean {
  const isComputed = calls.some(({ specifier, glob }) => !specifier || glob);
  return isModule && metas.length === 0 && !isComputed && !WORTH_PARSING.test(code);
}

/** 0 && require('a'), by which compilers tell Node's lexer of their exports. */
function isNeverRun(node: Node): boolean {
  const isAnd = node.type === 'LogicalExpression' && node.operator === '&&';
  return isAnd && node.left.type === 'Literal' && !('regex' in node.left) && !node.left.value;
}

const treeFrom = (code: string, isModule: boolean, checksNames = false): ScannedTree =>
  new ScannedTree(nodesIn(parse(code, isModule, checksNames), isNeverRun));

/** It throws unless all is well. Mistakes in what is left out are found by V8 here, or in a module when it is linked. */
function abridgedTree(code: string, isModule: boolean): ScannedTree {
  if (!isModule) compileFunction(code);
  const tree = treeFrom(abridge(code, TELLING_WORDS), isModule);
  // After `r = createRequire(import.meta.url)`, each `r("fs")` tells too.
  const aliases = [...requireAliases(tree)].filter((name) => !/[rR]equire(?![a-z])/.test(name)).map(escapeRegExp);
  if (aliases.length === 0) return tree;
  const words = new RegExp(`${TELLING_WORDS.source}|(?<![\\w$.])(?:${aliases.join('|')})(?:\\(["'\`]|\\.resolve)`, 'g');
  return treeFrom(abridge(code, words), isModule);
}

function treeOf(code: string, syntax: ModuleSyntax, isOwn: boolean, checksNames: boolean): ScannedTree {
  if (!isOwn && onlyImports(code, syntax)) return new ScannedTree([]);
  const isAbridged = !isOwn && code.length > ABRIDGED_ABOVE;
  return (
    (isAbridged && unlessUnreadable(() => abridgedTree(code, syntax.isModule))) ||
    treeFrom(code, syntax.isModule, checksNames)
  );
}

/** Finds what JavaScript loads and does. It throws if the code cannot be parsed. */
export function scan(code: string, syntax: ModuleSyntax, isOwn: boolean, checksNames = false): Scan {
  const tree = treeOf(code, syntax, isOwn, checksNames);
  const signs = findSigns(tree);
  if (syntax.calls.length > 0) signs.add('import()');
  const traits = traitsOf(signs);
  const computes = traits.has('computes');
  const loads: Load[] = [
    ...syntax.statements.map(({ specifier }): Load => ({ specifier, kind: 'import' })),
    ...syntax.calls.flatMap(({ specifier, glob }): Load[] =>
      specifier && !glob ? [{ specifier, kind: 'import()' }] : [],
    ),
    ...writtenLoads(tree),
    ...(traits.has('registers') ? registeredLoads(tree) : []),
    ...(computes ? seemingLoads(tree, signs.has('evaluation')) : []),
  ];
  const free = new Set<FreeName>();
  for (const node of tree.nodes) {
    const name = tree.freeNameOf(node);
    if (name) free.add(name);
  }
  return {
    loads: withoutRepeats(loads),
    prefixes: computes ? computedPrefixes(tree) : [],
    traits,
    free,
    signs,
    isModule: syntax.isModule || tree.isModule,
    nodes: tree.nodes,
  };
}

/** Whether an ES module has an `await` outside every function. */
export const awaitsAtTop = (code: string): boolean =>
  /\bawait\b/.test(code) && !!unlessUnreadable(() => parseNodes(code, true).some(isTopLevelAwait));

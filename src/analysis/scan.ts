import type { Program } from 'oxc-parser';
import { attempt } from '../contract/attempt.js';
import { escapeRegExp } from '../project/path-patterns.js';
import type { ModuleSyntax } from './lexer.js';
import { liveNodes, nodesNear } from './scan/branches.js';
import {
  computedPrefixes,
  type Load,
  requireAliases,
  seemingLoads,
  withoutRepeats,
  writtenLoads,
} from './scan/loads.js';
import { type FreeName, ScannedTree } from './scan/scanned-tree.js';
import { findSigns, type Sign, TELLING_WORDS } from './scan/signs.js';
import { parse } from './syntax/parse.js';
import { isTopLevelAwait, type Node, parseNodes } from './syntax/syntax.js';
import { type Trait, traitsOf } from './traits.js';

export type { Load, LoadKind } from './scan/loads.js';

export interface Scan {
  loads: Load[];
  /** How its computed loads begin, as `./rules/` does in require('./rules/' + name). */
  prefixes: string[];
  traits: Set<Trait>;
  free: Set<FreeName>;
  signs: Set<Sign>;
  /** Of a package's file, only those that may matter. */
  nodes: Node[];
}

/** Without one of these, an ES module can do nothing but import. */
const WORTH_PARSING =
  /require|__(dir|file)name|\b(eval|Function|argv)\b|["'](node:)?module["']|mainModule|getFileName|getCallSites|dlopen/i;

function onlyImports(code: string, { isModule, metas, calls }: ModuleSyntax): boolean {
  const isComputed = calls.some(({ specifier, glob }) => !specifier || glob);
  return isModule && metas.length === 0 && !isComputed && !WORTH_PARSING.test(code);
}

function treeOfPackage(code: string, program: Program): ScannedTree {
  const tree = new ScannedTree(nodesNear(program, code, TELLING_WORDS));
  // After `r = createRequire(import.meta.url)`, each `r("fs")` tells too.
  const aliases = [...requireAliases(tree)].filter((name) => !name.includes('equire')).map(escapeRegExp);
  if (aliases.length === 0) return tree;
  const words = new RegExp(`${TELLING_WORDS.source}|(?<![\\w$.])(?:${aliases.join('|')})\\s*(?:\\(|\\.resolve)`, 'g');
  return new ScannedTree(nodesNear(program, code, words));
}

function treeOf(code: string, syntax: ModuleSyntax, isOwn: boolean, checksNames: boolean): ScannedTree {
  if (!isOwn && onlyImports(code, syntax)) return new ScannedTree([]);
  const program = parse(code, syntax.isModule, checksNames);
  return isOwn ? new ScannedTree(liveNodes(program)) : treeOfPackage(code, program);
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
    nodes: tree.nodes,
  };
}

/** Whether an ES module has an `await` outside every function. */
export const awaitsAtTop = (code: string): boolean =>
  /\bawait\b/.test(code) && !!attempt(() => parseNodes(code, true).some(isTopLevelAwait));

import { normalize } from 'node:path';
import { HOLE } from '../../project/path-patterns.js';
import type { ParsedFile } from '../syntax/parsed-file.js';
import {
  isCall,
  isImportMeta,
  isMember,
  keyOf,
  type Node,
  parentOf,
  type Span,
  spanOf,
  startOf,
} from '../syntax/syntax.js';

/** A path that the code builds from the file's own place. */
export interface NamedPath {
  /** Absolute, with a hole for each part that is not known. */
  text: string;
  offset: number;
}

export interface OwnPaths {
  paths: NamedPath[];
  /** It hands on `import.meta` whole. */
  passesMeta: boolean;
  /** Scripts that it starts by a path from the working folder, as in fork('./child.js'). */
  startedScripts: string[];
  /** Expressions that may build a path, and that do not go straight to `fs` or a loader. */
  pathBuilders: (Span & { isFromPlace: boolean })[];
}

/** Whether the expression only feeds a name, whose own uses are what counts. */
function definesName(parsed: ParsedFile, node: Node): boolean {
  const parent = parentOf(node);
  const target =
    parent.type === 'VariableDeclarator' ? parent.id : parent.type === 'AssignmentExpression' && parent.left;
  if (!target) return parsed.scopes.bindingOf(node)?.id === node;
  return target === node || (!!parsed.scopes.constantOf(target) && !parsed.isExported(target));
}

function isOnlyCompared(node: Node): boolean {
  const parent = parentOf(node);
  return parent.type === 'UnaryExpression' || (parent.type === 'BinaryExpression' && parent.operator !== '+');
}

/** In a command line such as `node ${__dirname}/job.js`, the path goes on in the text that follows. */
function restInTemplate(node: Node): string {
  const parent = parentOf(node);
  if (parent.type !== 'TemplateLiteral') return '';
  const following = parent.quasis[(parent.expressions as Node[]).indexOf(node) + 1];
  const text = (following?.value.cooked ?? '') + (following?.tail ? '' : HOLE);
  return /^\/[^\s'"]*/.exec(text)?.[0] ?? '';
}

function namedPathAt(parsed: ParsedFile, node: Node): NamedPath[] {
  const { text, form } = parsed.evaluate(node);
  const parent = parentOf(node);
  if (!form || parsed.evaluate(parent).form) return [];
  const goesNowhere = isOnlyCompared(node) || parsed.makesRequire(parent) || definesName(parsed, node);
  return goesNowhere ? [] : [{ text: normalize(text + restInTemplate(node)), offset: startOf(node) }];
}

function isBareMeta(node: Node): boolean {
  const parent = parentOf(node);
  const isTakenApart = isMember(parent) || (parent.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern');
  return isImportMeta(node) && !isTakenApart;
}

function buildsPath(parsed: ParsedFile, node: Node): boolean {
  if (isCall(node)) {
    const isPathCall = /^(join|resolve|fileURLToPath)$/.test(parsed.scopes.nameOf(node.callee));
    return isPathCall && /^(node:)?(path|url)\b/.test(parsed.scopes.moduleOf(node.callee) ?? '');
  }
  const isConcatenation =
    node.type === 'TemplateLiteral' || (node.type === 'BinaryExpression' && node.operator === '+');
  if (isConcatenation)
    return parentOf(node).type !== 'TaggedTemplateExpression' && /["'`}]\//.test(parsed.textOf(node));
  return isMember(node) && keyOf(node) === 'pathname' && !!parsed.evaluate(node).form;
}

function staysInNode(parsed: ParsedFile, node: Node): boolean {
  const parent = parentOf(node);
  if (buildsPath(parsed, parent) || (parent.type === 'BinaryExpression' && parent.operator === '+')) return true;
  if (!isCall(parent)) return parent.type === 'ImportExpression';
  return parsed.isRequire(parent.callee) || /^(node:)?fs\b/.test(parsed.scopes.moduleOf(parent.callee) ?? '');
}

/** The paths that others are built from, as `file` is in join(dirname(file), 'views'). They must keep their place. */
function climbedFrom(parsed: ParsedFile): Set<Node> {
  const climbs = parsed.nodes.filter(isCall).filter((call) => parsed.scopes.nameOf(call.callee) === 'dirname');
  const isContinued = (call: Node): boolean => !!parsed.evaluate(call).form && !!parsed.evaluate(parentOf(call)).form;
  const starts = climbs.filter(isContinued).flatMap((call) => call.arguments.slice(0, 1));
  return new Set(starts.map((start) => parsed.scopes.constantOf(start) ?? start));
}

export function findPaths(parsed: ParsedFile): OwnPaths {
  const { nodes, scopes } = parsed;
  const starts = nodes.filter(isCall).filter((call) => /^(Worker|fork)$/.test(scopes.nameOf(call.callee)));
  const climbed = climbedFrom(parsed);
  return {
    paths: nodes.flatMap((node) => namedPathAt(parsed, node)),
    passesMeta: nodes.some(isBareMeta),
    startedScripts: starts
      .map((call) => parsed.evaluate(call.arguments[0]).text)
      .filter((text) => /^[^/\0][^\0]*$/.test(text)),
    pathBuilders: nodes
      .filter((node) => buildsPath(parsed, node) && !staysInNode(parsed, node) && !climbed.has(node))
      .map((node) => ({ ...spanOf(node), isFromPlace: !!parsed.evaluate(node).form })),
  };
}

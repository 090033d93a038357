import { HOLE } from '../project/path-patterns.js';
import type { Location, Value } from './syntax/evaluate.js';
import type { ParsedFile } from './syntax/parsed-file.js';
import { closest, isMember, keyOf, type Node, parentOf } from './syntax/syntax.js';
import { type Sink, sinksOf, strongestUse, type Use } from './uses.js';

/** A place where the code uses a path that derives from a file's own location. */
export interface Site extends Required<Value> {
  node: Node;
  use: Use;
  sinks: Sink[];
}

/** The name under which other files can import this expression's value. */
function exportOf(parsed: ParsedFile, node: Node): string | undefined {
  const parent = parentOf(node);
  const isExports = (target: Node): boolean => /^(module\.)?exports$/.test(parsed.textOf(target));
  if (parent.type === 'ExportSpecifier') return parsed.textOf(parent.exported);
  if (parent.type === 'VariableDeclarator') {
    const binding = parsed.scopes.bindingOf(parent.id);
    return binding && parsed.exportedName(binding);
  }
  if (parent.type === 'AssignmentExpression')
    return isMember(parent.left) && isExports(parent.left.object) ? keyOf(parent.left) : undefined;
  if (parent.type !== 'ObjectProperty') return;
  const holder = closest(parent, ({ type }) => !/^(Object|TS)/.test(type));
  const isExported =
    holder.type === 'ExportDefaultDeclaration' ||
    (holder.type === 'AssignmentExpression' && isExports(holder.left)) ||
    (holder.type === 'VariableDeclarator' && parentOf(parentOf(holder)).type === 'ExportNamedDeclaration');
  return isExported ? keyOf(parent) : undefined;
}

/** Whether the expression only feeds a name, whose own uses are the sites. */
function definesName(parsed: ParsedFile, node: Node): boolean {
  const parent = parentOf(node);
  if (parent.type === 'VariableDeclarator') return parent.id === node || !!parsed.scopes.constantOf(parent.id);
  if (parent.type === 'AssignmentExpression') return parent.left === node || !!parsed.scopes.constantOf(parent.left);
  return parsed.scopes.bindingOf(node)?.id === node;
}

/** In a command line such as `node ${__dirname}/job.js`, the path goes on in the text that follows. */
function restInTemplate(node: Node): string {
  const parent = parentOf(node);
  if (parent.type !== 'TemplateLiteral') return '';
  const following = parent.quasis[(parent.expressions as Node[]).indexOf(node) + 1]?.value.cooked ?? '';
  return /^\/[^\s'"]*/.exec(following)?.[0] ?? '';
}

export function findSites(parsed: ParsedFile): { sites: Site[]; exported: Map<string, Location> } {
  const sites: Site[] = [];
  const exported = new Map<string, Location>();
  for (const node of parsed.nodes) {
    const { text, form, base } = parsed.evaluate(node);
    if (!form || !base || parsed.evaluate(parentOf(node)).form) continue;
    const isComputed = text.includes(HOLE);
    const name = isComputed ? undefined : exportOf(parsed, node);
    if (name) exported.set(name, { text, form });
    if (!isComputed && definesName(parsed, node)) continue;
    const sinks = sinksOf(parsed, node);
    const use = strongestUse(parsed, sinks);
    const rest = restInTemplate(node);
    // What an export is used for is decided where it is imported.
    const parent = parentOf(node);
    // An object of settings may also be handed on whole, so a path in one counts as used.
    const isSetting = parent.type === 'ObjectProperty' && !parent.shorthand;
    const isJustExported = name && !isSetting && use === 'other' && sinks.every(({ call }) => !call);
    sites.push({
      node,
      text: text + rest,
      form,
      base,
      sinks,
      use: isJustExported ? 'none' : rest && use === 'run' ? 'other' : use,
    });
  }
  return { sites, exported };
}

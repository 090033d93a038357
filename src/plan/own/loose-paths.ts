// The net under the evaluator: paths that are built from the program's location in a way that it cannot work out.
import { dirname, join } from 'node:path';
import type { ParsedFile } from '../../analysis/syntax/parsed-file.js';
import {
  childrenOf,
  closest,
  isCall,
  isFunction,
  isImportMeta,
  type Node,
  parentOf,
} from '../../analysis/syntax/syntax.js';
import { sinksOf, strongestUse } from '../../analysis/uses.js';
import { HERE } from '../../link/rewrite-locations.js';
import { asPattern, fixedFolder, HOLE, isFile, isFolder } from '../../project/path-patterns.js';
import { embedHandedOn, filesNamedBy } from './named-files.js';
import type { OwnFile } from './own-file.js';

const ENTRY_LOCATION = /^(process\.argv\[1\]|(require\.main|process\.mainModule)\??\.(filename|path))$/;
const MOST_NODES = 300;
const MOST_STEPS = 4;

/** All that a name may hold: its values, the list that it loops over, or its function's arguments. */
function sourcesOf({ scopes }: ParsedFile, node: Node): Node[] {
  const binding = scopes.bindingOf(node);
  if (!binding || binding.from) return [];
  const loop = parentOf(parentOf(parentOf(binding.id)));
  if (loop.type === 'ForOfStatement' && !binding.isParameter && binding.values.length === 0) return [loop.right];
  if (!binding.isParameter) return binding.values.filter((value) => !isFunction(value));
  const owner = closest(binding.id, isFunction);
  const holder = owner.type === 'FunctionDeclaration' ? owner : parentOf(owner);
  if (isCall(holder)) return [holder.callee];
  const index = (owner as { params?: Node[] }).params?.indexOf(binding.id) ?? -1;
  const calls = ('id' in holder && holder.id && scopes.bindingOf(holder.id)?.references.map(parentOf)) || [];
  return calls.filter(isCall).flatMap((call) => call.arguments[index] ?? []);
}

/** The strings that go into an expression, if the program's own location does too. */
function stringsIn(parsed: ParsedFile, expression: Node): string[] | undefined {
  const slice = new Set([expression]);
  const strings = new Set<string>();
  let isLocated = false;
  for (const node of slice) {
    if (slice.size > MOST_NODES) break;
    // What a call reads from a file is not part of its path.
    if (isCall(node) && /^(read|require)/.test(parsed.scopes.nameOf(node.callee))) continue;
    isLocated ||=
      !!parsed.evaluate(node).form ||
      isImportMeta(node) ||
      (node.type === 'MemberExpression' && ENTRY_LOCATION.test(parsed.textOf(node)));
    if (node.type === 'StringLiteral') strings.add(node.value);
    if (node.type === 'TemplateElement') strings.add(node.value.cooked ?? '');
    for (const next of [...childrenOf(node), ...sourcesOf(parsed, node)]) slice.add(next);
  }
  return isLocated ? [...strings].filter((text) => /[^/]/.test(text) && !text.includes(HOLE)) : undefined;
}

function buildsPath(parsed: ParsedFile, node: Node): boolean {
  if (isCall(node))
    return (
      /^(join|resolve|URL)$/.test(parsed.scopes.nameOf(node.callee)) && parsed.textOf(node.callee) !== 'Promise.resolve'
    );
  const isConcatenation =
    node.type === 'TemplateLiteral' || (node.type === 'BinaryExpression' && node.operator === '+');
  return isConcatenation && /["'`}]\/|\bsep\b/.test(parsed.textOf(node));
}

/** The files that the strings lead to, one after another, or failing that the folders. */
function spelledPaths(own: OwnFile, strings: string[]): string[] {
  const steps = new Map([own.folder, dirname(own.plan.project.entry)].map((folder) => [folder, 0]));
  const files = new Set<string>();
  for (const [folder, count] of steps) {
    for (const path of count < MOST_STEPS ? strings.map((text) => asPattern(join(folder, text))) : []) {
      if (isFile(path)) files.add(path);
      else if (isFolder(path) && !steps.has(path)) steps.set(path, count + 1);
    }
  }
  return files.size > 0
    ? [...files]
    : [...steps].flatMap(([folder, count]) => (count > 0 && !own.isTooWide(folder) ? folder : []));
}

/** Whether the evaluator knows the expression no better than as "something in the project". */
function isLoose(own: OwnFile, node: Node): boolean {
  const { text, form } = own.parsed.evaluate(node);
  const folder = fixedFolder(text);
  return !form || (text.includes(HOLE) && own.isTooWide(folder) && !/[^\0/]/.test(text.slice(folder.length)));
}

/** Embeds the files that such a path's strings spell out, to be used where none lies beside the executable. */
export function applyLoosePathRules(own: OwnFile): void {
  const { parsed, findings, plan } = own;
  const sites = parsed.nodes.flatMap((node) => {
    const strings =
      buildsPath(parsed, node) && !buildsPath(parsed, parentOf(node)) && isLoose(own, node) && stringsIn(parsed, node);
    const sinks = strings ? sinksOf(parsed, node) : [];
    return strings ? [{ node, sinks, use: strongestUse(parsed, sinks), paths: spelledPaths(own, strings) }] : [];
  });
  for (const { use, paths } of sites)
    if (use === 'write') for (const path of paths) findings.written.set(path, own.folder);
  for (const site of sites.filter(({ use }) => !['write', 'load', 'none'].includes(use))) {
    const files = site.paths.flatMap((path) => filesNamedBy(own, site, path));
    if (site.use === 'read' || site.use === 'probe') for (const file of files) findings.files.add(file);
    else embedHandedOn(own, files);
    if (files.length + own.listed.length + plan.rules.includedFiles.length > 0)
      own.rewriter.wrap(site.node, `${HERE}.orEmbedded`);
    else if (site.paths.length === 0 && site.use === 'read') own.warnOfUnknownRead(site.node);
  }
}

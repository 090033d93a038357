// A call may get the program's folder and a name under it apart, as in glob('jobs/*.js', { cwd: __dirname }).
import { join } from 'node:path';
import type { Site } from '../../analysis/find-sites.js';
import type { ParsedFile } from '../../analysis/syntax/parsed-file.js';
import { type Call, childrenOf, keyOf, type Node, stringOf } from '../../analysis/syntax/syntax.js';
import { WRITTEN_KEYS } from '../../analysis/uses.js';
import { asPattern, filesMatching, HOLE, isFolder } from '../../project/path-patterns.js';
import { filesNamedBy } from './named-files.js';
import type { OwnFile } from './own-file.js';

/** The call's arguments, and every value in the lists and options among them. */
function valuesIn({ scopes }: ParsedFile, call: Call): Node[] {
  const values = new Set<Node>(call.arguments);
  for (const node of values) {
    const isHolder = /^(Object|Array|Spread|TS)/.test(node.type) && node.type !== 'ObjectMethod';
    const inner =
      node.type === 'ObjectProperty' ? [node.value] : isHolder ? childrenOf(node) : [scopes.constantOf(node)];
    for (const value of inner) if (value) values.add(value);
  }
  return [...values];
}

/** With a destination under the same base, moving the base would lose what is written there. */
function hasDestination(call: Call, values: Node[]): boolean {
  const keys = values.map((node) => (node.type === 'ObjectProperty' && keyOf(node)) || '');
  const hasSecondName = call.arguments.slice(1).some((argument) => stringOf(argument)) && !!stringOf(call.arguments[0]);
  return hasSecondName || keys.some((key) => WRITTEN_KEYS.test(key) || /^(to|target)$/.test(key));
}

/** The files that go with a base folder. None if anything named there must stay beside the executable. */
export function filesUnderBase(own: OwnFile, site: Site, base: string): string[] {
  const calls = site.sinks.flatMap(({ call, key }) => (call && (key || own.packageCalledBy(call)) ? call : []));
  const groups = calls.flatMap((call) => {
    const values = valuesIn(own.parsed, call);
    if (hasDestination(call, values)) return [[]];
    return values.flatMap((node) => {
      const { text, form } = own.parsed.evaluate(node);
      if (form || !/^[^/]/.test(text) || !/[^\0./]/.test(text)) return [];
      const pattern = asPattern(join(base, text));
      // A single file that is handed on in this way is most often a log or a store.
      const isSource = site.use === 'read' || isFolder(pattern) || (text.includes('*') && !text.includes(HOLE));
      return isSource && filesMatching(pattern).length > 0 ? [filesNamedBy(own, site, pattern)] : [];
    });
  });
  return groups.every((files) => files.length > 0) ? groups.flat() : [];
}

import { statSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { ORIGINALS } from '../contract/layout.js';
import type { Plan } from '../plan/plan.js';
import { readStart } from '../project/files.js';
import { ancestors } from '../project/package-json.js';
import { decodeText, readText, utf16Encoding } from '../project/read-text.js';
import type { RealModule } from './real-module.js';

/** One entry of the tree that is unpacked at run time. `source` is a path or the contents. */
export type TreeItem = { path: string; platforms?: string[] } & (
  | { type: 'file' | 'program'; source: string | Buffer }
  | { type: 'link'; target: string }
  | { type: 'folder' }
);

export interface Tree {
  items: TreeItem[];
  /** Where the project's folder lies in the tree, so that no path begins with `..`. */
  root: string;
}

function ownContentsOf({ graph, substitutes }: Plan, file: string, source: string): string | Buffer {
  // Node reads a package.json, and JSON that is imported, as UTF-8 alone.
  const isForNode = basename(file) === 'package.json' || graph.get(file)?.module.format === 'json';
  const substitute = substitutes.get(file);
  if (!isForNode || !utf16Encoding(substitute ?? readStart(file, 4))) return substitute ?? source;
  return Buffer.from(substitute ? decodeText(substitute) : readText(file));
}

/** Lays out the real files as they lie around the project. `prepared` has the modules that were edited or compiled. */
export function buildTree(plan: Plan, prepared: Map<string, RealModule>, isAlwaysNeeded: boolean): Tree {
  const { files, links, selection } = plan;
  const { project } = plan.context;
  if (files.size === 0 && !isAlwaysNeeded) return { items: [], root: '' };
  const depthOf = (file: string): number => (/^(\.\.\/)*/.exec(`${project.pathOf(file)}/`)?.[0].length ?? 0) / 3;
  const depth = [...files.keys(), ...links.keys(), ...selection.folders].reduce(
    (deepest, file) => Math.max(deepest, depthOf(file)),
    0,
  );
  const root = depth === 0 ? '' : project.folder.split('/').slice(-depth).join('/');
  const pathOf = (file: string): string => join(root, project.pathOf(file));
  const isUnderLink = (file: string): boolean => links.size > 0 && ancestors(file).some((path) => links.has(path));

  const items: TreeItem[] = [];
  for (const [place, { source, owner, isBinary, platforms }] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (isUnderLink(place)) continue;
    const type = isBinary || statSync(source).mode & 0o100 ? 'program' : 'file';
    const add = (path: string, contents: string | Buffer) => items.push({ path, type, source: contents, platforms });
    const module = prepared.get(place);
    if (module) add(pathOf(module.file), Buffer.from(module.code));
    if (module?.file !== place) add(pathOf(place), owner ? source : ownContentsOf(plan, place, source));
    else if (!owner) add(join(ORIGINALS, pathOf(place)), source);
  }
  for (const [link, target] of [...links].filter(([path]) => !isUnderLink(dirname(path))).sort()) {
    items.push({ path: pathOf(link), type: 'link', target: relative(dirname(link), target) });
  }
  for (const folder of [...selection.folders].filter((each) => pathOf(each) !== '.' && !isUnderLink(each)).sort()) {
    items.push({ path: pathOf(folder), type: 'folder' });
  }
  // Stops a search for package.json before it leaves the tree.
  if (!items.some(({ path }) => path === 'package.json'))
    items.push({ path: 'package.json', type: 'file', source: Buffer.from('{}\n') });
  return { items, root };
}

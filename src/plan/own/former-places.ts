// In a file of format 1, every module acted as if it lay in the executable's folder. Deployments have data there.

import { dirname, join, relative } from 'node:path';
import type { FormerPlace, FormerPlaces } from '../../contract/layout.js';
import { asPattern, fixedPart } from '../../project/path-patterns.js';
import { isRelative } from '../../project/resolver.js';
import type { Context } from '../context.js';
import type { GraphNode, ModuleGraph } from '../module-graph.js';
import type { Selection } from './selection.js';

function pathsNamedBy({ module, edges }: GraphNode): string[] {
  const folder = dirname(module.file);
  const named = (module.uses?.paths ?? []).map(({ text }) => fixedPart(asPattern(text)));
  const resolved = edges.filter(({ kind, specifier }) => kind.endsWith('resolve') && isRelative(specifier));
  const isUnfollowed = module.uses ? module.uses.passesMeta : module.traits.has('place');
  const paths = [
    ...named,
    ...resolved.map(({ specifier }) => join(folder, specifier)),
    ...(isUnfollowed ? [folder] : []),
  ];
  return paths.map((path) => (path === module.file ? folder : path));
}

/** join(__dirname, 'state.json') in `lib/store.js` is now `lib/state.json`, and was `state.json`. */
export function findFormerPlaces(
  { project, options }: Context,
  graph: ModuleGraph,
  selection: Selection,
): FormerPlaces {
  const moved = new Map<string, FormerPlace>();
  const unmoved = new Set<string>();
  for (const node of options.dataDir ? [] : graph.running) {
    const folder = dirname(node.module.file);
    for (const named of pathsNamedBy(node)) {
      const isWide = selection.isTooWide(named) || `${folder}/`.startsWith(`${named}/`);
      const place = { path: project.pathOf(named), was: relative(folder, named), isWide };
      if (folder !== project.entryFolder) moved.set(JSON.stringify(place), place);
      else if (!isWide) unmoved.add(place.path);
    }
  }
  const mostExactFirst = (a: FormerPlace, b: FormerPlace): number =>
    Number(a.isWide) - Number(b.isWide) || b.path.length - a.path.length;
  return { moved: [...moved.values()].sort(mostExactFirst), unmoved: moved.size > 0 ? [...unmoved] : [] };
}

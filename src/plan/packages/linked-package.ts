// A package of a workspace, or from `npm link`, is a checkout. It goes in as it would be published.
import { join } from 'node:path';
import { readPackList } from '../../project/declared/pack-list.js';
import { isScript, isWithin, listFiles } from '../../project/files.js';
import { ancestors } from '../../project/package-json.js';
import { escapeRegExp } from '../../project/path-patterns.js';
import type { Package } from '../../project/project.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { isClutter } from '../own/selection.js';

const OWN_ADDON = /^(build\/Release|prebuilds)\/.*\.node$/;

/** What npm would pack, less what git ignores, and its build output. */
export async function filesOfLinked(
  { rules: { git } }: Context,
  graph: ModuleGraph,
  owner: Package,
): Promise<string[]> {
  const { folder, json } = owner;
  const packed = await readPackList(folder, json);
  const modules = graph.all.flatMap(({ module }) => (module.owner === owner ? module : []));
  const isIgnored = (path: string): boolean => git.isIgnored(path) && !git.isIgnored(join(folder, 'package.json'));
  const isInside = (path: string): boolean => isWithin(path, folder) && path !== folder;
  const outputs = modules.flatMap(({ file }) => ancestors(file).slice(1).filter(isInside).findLast(isIgnored) ?? []);
  const named = new Map<string, boolean>();
  /** In its workspace, a package finds the `templates/` that its `files` has forgotten. */
  function isNamed(path: string): boolean {
    const [top = ''] = path.split('/');
    const mention = new RegExp(`["'\`/]${escapeRegExp(top)}["'\`/]`);
    if (!named.has(top))
      named.set(
        top,
        modules.some(({ code }) => mention.test(code)),
      );
    return !!named.get(top) && !isClutter(path);
  }
  return listFiles(folder).filter((file) => {
    const path = file.slice(folder.length + 1);
    if (!isIgnored(file)) return packed.has(file) || packed.omits(file) || isNamed(path);
    const isOutput = outputs.some((each) => isWithin(file, each)) || (isScript(file) && !isIgnored(join(file, '..')));
    return OWN_ADDON.test(path) || (json.files ? packed.has(file) && (isOutput || isNamed(path)) : isOutput);
  });
}

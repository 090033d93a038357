// A package of a workspace, or from `npm link`, is a checkout. It goes in as it would be published.
import { basename, dirname, join } from 'node:path';
import type { SourceModule } from '../../analysis/source-module.js';
import { readPackList } from '../../project/declared/pack-list.js';
import { isLog, isScript, isWithin, listFiles } from '../../project/files.js';
import { ancestors } from '../../project/package-json.js';
import { escapeRegExp } from '../../project/path-patterns.js';
import type { Package } from '../../project/project.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { WRITES_FILES } from '../own/path-uses.js';
import { isClutter, type Selection } from '../own/selection.js';

const OWN_ADDON = /^(build\/Release|prebuilds)\/.*\.node$/;

/** Gives a test for the names that stand in a string, alone or as part of a path. */
function mentionsIn(modules: SourceModule[]): (name: string) => boolean {
  const known = new Map<string, boolean>();
  return (name) => {
    const mention = (code: string): boolean =>
      code.includes(name) && new RegExp(`["'\`/]${escapeRegExp(name)}["'\`/]`).test(code);
    if (!known.has(name))
      known.set(
        name,
        modules.some(({ code }) => mention(code)),
      );
    return !!known.get(name);
  };
}

/**
 * What npm would pack, less what git ignores, and its build output. In its workspace a package also finds the
 * `templates/` that its `files` has forgotten, so what the code names goes in too. `selection` learns of the rest.
 */
export async function filesOfLinked(
  { rules }: Context,
  graph: ModuleGraph,
  selection: Selection,
  owner: Package,
): Promise<string[]> {
  const { git } = rules;
  const { folder, json } = owner;
  const packed = await readPackList(folder, json);
  const modules = graph.all.flatMap(({ module }) => (module.owner === owner ? module : []));
  const isMentioned = mentionsIn([...modules, ...graph.running.map(({ module }) => module)]);
  const isMentionedByItself = mentionsIn(modules);
  const writes = modules.some(({ code }) => WRITES_FILES.test(code));
  const isIgnored = (path: string): boolean => git.isIgnored(path) && !git.isIgnored(join(folder, 'package.json'));
  const isInside = (path: string): boolean => isWithin(path, folder) && path !== folder;
  const outputs = modules.flatMap(({ file }) => ancestors(dirname(file)).filter(isInside).findLast(isIgnored) ?? []);

  function isPublishedOrNamed(file: string, path: string): boolean {
    const isInNamedFolder = isMentioned(`${path.split('/')[0]}`) && !isClutter(path);
    if (!isIgnored(file)) return packed.has(file) || packed.omits(file) || isInNamedFolder;
    const isOutput = outputs.some((each) => isWithin(file, each)) || (isScript(file) && !isIgnored(dirname(file)));
    return OWN_ADDON.test(path) || (json.files ? packed.has(file) && (isOutput || isInNamedFolder) : isOutput);
  }

  return listFiles(folder).filter((file) => {
    const path = file.slice(folder.length + 1);
    const isWanted = isPublishedOrNamed(file, path);
    if (!isWanted && git.isTracked(file) && !rules.reasonAsPrivate(file)) selection.unneeded.add(file);
    if (!isMentionedByItself(basename(file)) || isLog(path) || rules.includedFiles.has(file)) return isWanted;
    if (rules.reasonAsPrivate(file) === 'may be a secret') selection.leaveOut(file, 'may be a secret');
    else if (isWanted || !isIgnored(file)) return isWanted;
    else if (writes) selection.leaveOut(file, 'ignored by git, and given to a package that writes files');
    else selection.ignoredInPackages.add(file);
    return selection.ignoredInPackages.has(file);
  });
}

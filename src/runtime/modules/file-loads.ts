import { existsSync } from 'node:fs';
import { builtinModules, createRequire, Module } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../project/attempt.js';
import type { FilePaths } from '../files/file-paths.js';
import { toPath } from '../files/file-urls.js';
import type { LoadTable } from './linker.js';
import { moduleStem } from './tree-names.js';

export type Import = (specifier: string, options?: unknown) => Promise<unknown>;

export interface FileLoadsOptions {
  inTree: string;
  paths: FilePaths;
  isOwn: boolean;
  requires: LoadTable;
  imports: LoadTable;
  /** These resolve from the executable. */
  requireBeside: NodeJS.Require;
  importBeside: Import;
}

const isPathLike = (id: string): boolean => /^(\.\.?(\/|$)|\/|file:)/.test(id);
const isBuiltin = (id: string): boolean => id.startsWith('node:') || builtinModules.includes(id);

/** Gives an `import()` that resolves from `filename`. Code compiled by `vm` has none that works on every Node. */
export function importFrom(filename: string): Import {
  const module = new Module(filename) as Module & { _compile(source: string, filename: string): Import };
  return module._compile('return (specifier, options) => import(specifier, options)', filename);
}

/** One bundled file's `require` and `import()`. They try what is bundled, then the tree, then the executable's folder. */
export function createFileLoads({
  inTree,
  paths,
  isOwn,
  requires,
  imports,
  requireBeside,
  importBeside,
}: FileLoadsOptions) {
  const requireInTree = createRequire(inTree);
  const fallback = (id: string): NodeJS.Require => (!isOwn && isPathLike(id) ? requireInTree : requireBeside);
  const outOfTree = (id: string): string => (isOwn && paths.isInTree(toPath(id)) ? `${paths.orBeside(id)}` : id);

  function findBundled(table: LoadTable, id: string): (() => unknown) | undefined {
    if (Object.hasOwn(table, id)) return table[id];
    if (!isPathLike(id)) return;
    const wanted = isAbsolute(toPath(id)) ? paths.fromHere(toPath(id)) : join(id);
    const keys = Object.keys(table).filter(isPathLike);
    const key =
      keys.find((name) => join(name) === wanted) ?? keys.find((name) => moduleStem(join(name)) === moduleStem(wanted));
    return key ? table[key] : undefined;
  }

  function findEmbedded(id: string): string | undefined {
    const found = attempt(() => requireInTree.resolve(id));
    return found && paths.isInTree(found) ? found : undefined;
  }

  /** Unlike `findEmbedded`, this also sees a package that only `import` can resolve. */
  function isCarried(id: string): boolean {
    const name = id.split('/', id.startsWith('@') ? 2 : 1).join('/');
    return !!requireInTree.resolve
      .paths(name)
      ?.some((folder) => paths.isInTree(folder) && existsSync(join(folder, name)));
  }

  function load(id: string): unknown {
    const bundled = findBundled(requires, id);
    return bundled ? bundled() : fallback(id)(findEmbedded(id) ?? outOfTree(id));
  }

  const resolve = (id: string, options?: { paths?: string[] }): string =>
    (!options && findEmbedded(id)) || fallback(id).resolve(id, options);

  const dynamicImport: Import = async (specifier, options) => {
    const id = `${specifier}`;
    const bundled = findBundled(imports, id);
    if (bundled) return bundled();
    if (!isPathLike(id)) return (isCarried(id) ? importFrom(inTree) : importBeside)(id, options);
    const embedded = id.startsWith('.') && findEmbedded(id);
    return importBeside(embedded ? pathToFileURL(embedded).href : outOfTree(id), options);
  };

  /** `import.meta.resolve`, for a file whose URL is `base`. */
  function resolveUrl(id: string, base: string): string {
    if (isBuiltin(id)) return id.startsWith('node:') ? id : `node:${id}`;
    return isPathLike(id) && !findEmbedded(id) ? new URL(id, base).href : pathToFileURL(resolve(id)).href;
  }

  const { cache, extensions } = requireBeside;
  const require = Object.assign(load, {
    cache,
    extensions,
    resolve: Object.assign(resolve, { paths: requireBeside.resolve.paths }),
  });
  return { require, dynamicImport, resolveUrl };
}

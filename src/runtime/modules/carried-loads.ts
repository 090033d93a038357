import { Module } from 'node:module';
import { dirname } from 'node:path';
import type { Places } from './linker.js';

const loader = Module as unknown as { _nodeModulePaths(folder: string): string[] };

/** Readies Node to load carried packages, and gives the module that they see as the program's main one. */
export function prepareForCarried({ executable, tree, entry }: Places): Module {
  const main = Object.assign(new Module('.'), { filename: entry, path: dirname(entry) });
  if (tree === executable) return main;
  // Above the cache lie strangers' node_modules, in /tmp anyone's. The search goes on beside the executable instead.
  const allPaths = loader._nodeModulePaths;
  const isInTree = (path: string): boolean => `${path}/`.startsWith(`${tree}/`);
  loader._nodeModulePaths = (folder) =>
    isInTree(folder) ? [...allPaths(folder).filter(isInTree), ...allPaths(dirname(executable))] : allPaths(folder);
  // Packages look for the program's package.json from its main module, and must not find a stranger's.
  main.paths = loader._nodeModulePaths(main.path);
  process.mainModule = main;
  return main;
}

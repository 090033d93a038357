import { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';
import type { Layout } from '../../contract/layout.js';
import { entryFileOf, type Roots } from '../modules/roots.js';
import { guardChildren } from './guard-children.js';
import { guardFs } from './guard-fs.js';
import { ModuleMap } from './guard-modules.js';
import { Lending } from './lending.js';
import { Overlay } from './overlay.js';
import { ProjectPaths } from './project-paths.js';

/** What the rest of the runtime asks the guard. A `path` starts from the project's folder, and a `file` is absolute. */
export interface Guard {
  placeOf(path: string): string;
  /** The place of the module that Node loads from `file`. */
  placeOfModule(file: string): string;
  besideOf(path: string): string;
  readable(file: string): string;
  handOver(file: string): string;
  locate(specifier: unknown): string | undefined;
  redirect(path: string, specifier: string): string | undefined;
}

/** Wraps `fs`, `child_process`, workers and `require`. A worker or child process is told `isAliased` by its parent. */
export function installGuard(roots: Roots, layout: Layout, isAliased?: boolean): Guard {
  const paths = new ProjectPaths(roots, layout, isAliased);
  const overlay = new Overlay(paths);
  const lending = new Lending(overlay);
  const placeOf = (path: string): string => paths.placeOf(path);
  const entryFile = entryFileOf(roots, placeOf);
  const modules = new ModuleMap(overlay, entryFile);
  const executableFor = (file: string): string | undefined =>
    resolve(file) === entryFile ? roots.executable : undefined;

  guardFs(overlay, lending, executableFor);
  guardChildren({ overlay, lending, modules, executableFor });
  if (paths.hasTree) modules.hookRequire();
  syncBuiltinESMExports();

  return {
    placeOf,
    placeOfModule(file) {
      const path = modules.pathOf(resolve(file));
      return path && paths.kindOf(path) ? (path === roots.start.entry ? entryFile : placeOf(path)) : file;
    },
    besideOf: (path) => paths.besideOf(path),
    readable(file) {
      const spot = overlay.spotOf(file);
      return spot ? overlay.readable(spot) : file;
    },
    handOver(file) {
      const spot = /^(\/|\w:\\)/.test(file) && !file.includes('\0') ? overlay.spotOf(file) : undefined;
      if (!spot || modules.scriptFor(file)) return file;
      // An alias is what leads to the sealed files in a folder.
      if (paths.isFolder(spot.path) && (spot.via === 'beside' || paths.isAliased)) return file;
      const real = lending.handOver(spot, false);
      return real === resolve(file) ? file : real;
    },
    locate: (specifier) => modules.locate(specifier),
    redirect: (path, specifier) => modules.redirect(path, specifier),
  };
}

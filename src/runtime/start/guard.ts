import { syncBuiltinESMExports } from 'node:module';
import { isAbsolute } from 'node:path';
import type { Layout } from '../../contract/layout.js';
import { CommandFolder } from '../children/command-folder.js';
import { guardChildren } from '../children/guard-children.js';
import { Loans } from '../children/loans.js';
import { unguarded } from '../files/disk.js';
import { guardFs } from '../files/guard-fs.js';
import { ModuleMap } from '../files/guard-modules.js';
import { Overlay } from '../files/overlay.js';
import { ProjectPaths } from '../files/project-paths.js';
import { Writes } from '../files/writes.js';
import { leadsTo, type Roots } from '../modules/roots.js';

/** What the rest of the runtime asks the guard. A `path` starts from the project's folder, and a `file` is absolute. */
export interface Guard {
  overlay: Overlay;
  modules: ModuleMap;
  /** Makes a file that the code has built good for native code, which the guard cannot see. */
  handOver(file: string): string;
  unguarded: typeof unguarded;
}

/** Wraps `fs`, `child_process`, workers and `require`. `isFirst` is false in a run's workers and child processes. */
export function installGuard(roots: Roots, layout: Layout, isFirst: boolean): Guard {
  const overlay = new Overlay(new ProjectPaths(roots, layout));
  const writes = new Writes(overlay);
  const modules = new ModuleMap(overlay);
  const provider = roots.privateTop ? new CommandFolder(overlay, writes) : new Loans(overlay, writes);
  if (isFirst) {
    overlay.paths.startedAs = process.argv[1];
    provider.begin();
  }
  guardFs(overlay, writes);
  guardChildren(overlay, modules, provider);
  if (roots.hasTree) modules.hookRequire();
  if (roots.hasTree && roots.start.registersHooks) modules.hookRegister();
  syncBuiltinESMExports();

  function handOver(file: string): string {
    const spot = isAbsolute(file) && !file.includes('\0') ? overlay.spotOf(file) : undefined;
    if (!spot || modules.scriptFor(file)) return file;
    const real = unguarded(() => provider.fileFor(spot.path));
    return leadsTo(file, real) ? file : real + (file.endsWith('/') ? '/' : '');
  }
  return { overlay, modules, handOver, unguarded };
}

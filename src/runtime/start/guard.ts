import { syncBuiltinESMExports } from 'node:module';
import { isAbsolute } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { CHECK_VARIABLE } from '../../contract/checked-run.js';
import type { Layout } from '../../contract/layout.js';
import { guardChildren } from '../children/guard-children.js';
import { unguarded } from '../disk/disk.js';
import { guardFs } from '../files/guard-fs.js';
import { ModuleMap } from '../files/guard-modules.js';
import { Links } from '../files/links.js';
import type { Overlay } from '../files/overlay.js';
import { Writes } from '../files/writes.js';
import { leadsTo, type Roots } from '../modules/roots.js';
import { tellOfMovedState } from '../rooms/moved-state.js';
import { overlayFor, providerFor } from './variants.js';

/** What the rest of the runtime asks the guard. A `path` starts from the project's folder, and a `file` is absolute. */
export interface Guard {
  overlay: Overlay;
  modules: ModuleMap;
  /** Makes a path that the code has built good for native code, which the guard cannot see. */
  handOver(name: string): string;
  unguarded: typeof unguarded;
}

/** Wraps `fs`, `child_process`, workers and `require`. `isFirst` is false in a run's workers and child processes. */
export function installGuard(roots: Roots, layout: Layout, isFirst: boolean): Guard {
  const overlay = overlayFor(roots, layout);
  const writes = new Writes(overlay);
  const links = new Links(overlay, writes);
  const modules = new ModuleMap(overlay);
  const provider = providerFor(overlay, writes);
  if (isFirst) {
    overlay.paths.startedAs = process.argv[1];
    // Under `polyglot check` the earlier place is the real one.
    if (roots.dataDir && !process.env[CHECK_VARIABLE]) attempt(() => tellOfMovedState(overlay.paths, overlay.room));
    attempt(() => links.renew());
    provider.begin();
  }
  guardFs(overlay, writes, links);
  guardChildren(overlay, modules, provider);
  if (roots.hasTree) modules.hookRequire();
  if (roots.hasTree) modules.hookFindPackageJson();
  if (roots.hasTree && roots.start.registersHooks) modules.hookRegister();
  if (layout.omitted?.packages.length)
    process.on('uncaughtExceptionMonitor', (error) => overlay.omissions.noteError(error));
  syncBuiltinESMExports();

  function handOver(name: string): string {
    const isPath = !/[\0\n]|:\/\//.test(name) && (isAbsolute(name) || layout.hasAddons);
    const spot = isPath ? overlay.spotOf(name) : undefined;
    if (!spot || modules.scriptFor(name)) return name;
    // A relative name may be a URL's or a key's, so it is never changed.
    if (!isAbsolute(name) && !overlay.paths.kindOf(spot.path) && !/\.\w+$/.test(name)) return name;
    const real = unguarded(() => provider.handOver(spot));
    return !isAbsolute(name) || leadsTo(name, real) ? name : real + (name.endsWith('/') ? '/' : '');
  }
  return { overlay, modules, handOver, unguarded };
}

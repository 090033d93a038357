import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import type { MapSection } from '../../executable/format/manifest.js';
import { mappingFormatter } from '../boot/stack.js';
import * as locations from '../files/locations.js';
import { createLinker, type ProgramFactory } from './linker.js';

interface BuiltEntry {
  path: string;
  code: string;
  maps: MapSection[];
}

/** Runs a worker or forked script from the unpacked tree, and gives its exports. */
export function runEntry(tree: string, project: string, { path, code, maps }: BuiltEntry): unknown {
  const entry = join(project, path);
  const executable = process.env._POLYGLOT_EXECUTABLE ?? entry;
  const load = createRequire(executable);
  if (maps.length > 0) Error.prepareStackTrace = mappingFormatter(load, entry, maps, Error.prepareStackTrace);
  const factory: ProgramFactory = runInThisContext(code, { filename: entry });
  return factory(
    createLinker({ executable, tree, project, entry }, load, () => locations),
    load,
  )();
}

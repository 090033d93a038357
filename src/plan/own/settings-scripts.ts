// A settings script is loaded from the server, but what it imports is the program's, and must be there for it.
import { readModule } from '../../analysis/source-module.js';
import { isFile, isModuleFile } from '../../project/files.js';
import type { Resolution } from '../../project/resolver.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';

/** For each such script, what the author's copy loads, by specifier. */
export type SettingsImports = Map<string, Map<string, Resolution>>;

export async function findSettingsImports(context: Context, graph: ModuleGraph): Promise<SettingsImports> {
  const { rules, resolver, isExternal } = context;
  const targets = graph.own.flatMap(({ edges }) => edges.map(({ target }) => target));
  const scripts = new Set(
    targets.flatMap((target) => (target.is === 'beside' && isModuleFile(target.file) ? target.file : [])),
  );
  const found: SettingsImports = new Map();
  for (const script of scripts) {
    if (!isFile(script) || rules.matchesExclude(script)) continue;
    const imports = new Map<string, Resolution>();
    for (const { specifier, kind } of (await readModule(script, context)).loads) {
      const resolution = resolver.resolve(specifier, script, kind.startsWith('require') ? 'require' : 'import');
      if (!resolution?.file.startsWith('/') || isExternal(specifier)) continue;
      if (resolution.found || !rules.reasonToLeave(resolution.file)) imports.set(specifier, resolution);
      else if (isModuleFile(resolution.file)) scripts.add(resolution.file);
    }
    found.set(script, imports);
  }
  return found;
}

import type { Loader, Plugin } from 'esbuild';
import type { ResolveImport } from '../../plan/own/own-loads.js';
import type { Plan } from '../../plan/plan.js';
import { type LoadedSource, loadSource } from '../load-source.js';

/** Loaded sources, kept from pass to pass with the knowledge that each was loaded under. */
export type SourceCache = Map<string, { knowledge: number; loaded: Promise<LoadedSource> }>;

function loaderFor(file: string): Loader {
  if (/\.[cm]?ts$/.test(file)) return 'ts';
  return /\.[jt]sx$/.test(file) ? (file.slice(-3) as Loader) : 'js';
}

/** Reads every source through `loadSource`, and notes each in `sources`. */
export function sourceFiles(
  plan: Plan,
  entry: string,
  cache: SourceCache,
  sources: Map<string, LoadedSource>,
  inputs: Set<string>,
): Plugin {
  return {
    name: 'sources',
    setup(build) {
      const resolveImport: ResolveImport = async (specifier, resolveDir) =>
        (await build.resolve(specifier, { resolveDir, kind: 'import-statement' })).path || undefined;

      build.onLoad({ filter: /^/, namespace: 'file' }, async ({ path: file }) => {
        inputs.add(file);
        if (file !== entry && !/\.[cm]?[jt]sx?$|\/[^./]+$/.test(file)) return;
        const key = `${file === entry} ${file}`;
        const knowledge = file.includes('/node_modules/') ? 0 : plan.ownKnowledge;
        let cached = cache.get(key);
        if (cached?.knowledge !== knowledge)
          cached = { knowledge, loaded: loadSource(plan, file, file === entry, resolveImport) };
        cache.set(key, cached);
        const loaded = await cached.loaded;
        sources.set(file, loaded);
        return { contents: loaded.contents, loader: loaderFor(file) };
      });
    },
  };
}

// Readies a process or worker for a program that has embedded files, or that asks where it lies.
import { createRequire, Module } from 'node:module';
import { dirname, join } from 'node:path';
import { type CoreLinker, LINKER_NAME } from '../../contract/linker.js';
import type { Host } from '../boot/host.js';
import { isUnder, Roots } from '../modules/roots.js';
import { teachRequire } from './file-contents.js';
import type * as guarding from './guard.js';
import type { Guard } from './guard.js';
import { createPlacesLinker, nodesLoader } from './places-linker.js';
import type * as stepsBefore from './steps-before.js';

export interface Parts {
  guard: typeof guarding;
  'steps-before': typeof stepsBefore;
}

export interface Places {
  /** The project's folder in the tree. */
  project: string;
  /** Loads what must come before the entry, then calls `next`. */
  preload(next: () => void): void;
  /** Lets Node start a real entry as its main module. */
  runMain(): void;
}

/** Above the cache lie strangers' node_modules, in /tmp anyone's. The search goes on beside the executable instead. */
function confineSearch({ tree, executable }: Roots): void {
  const allPaths = nodesLoader._nodeModulePaths;
  const beside = allPaths(dirname(executable));
  nodesLoader._nodeModulePaths = (folder) =>
    isUnder(folder, tree) ? [...allPaths(folder).filter((path) => isUnder(path, tree)), ...beside] : allPaths(folder);
}

/** The guard leads a load of `a.ts` to its compiled twin, so the process can load TypeScript. */
function answerAsTsx(signs: string[]): void {
  const { _extensions: extensions } = Module as unknown as { _extensions: Record<string, unknown> };
  if (signs.includes('preload')) Reflect.get(process, '_preload_modules')?.push('tsx');
  if (signs.includes('extension')) extensions['.ts'] ??= extensions['.js'];
}

/** Completes the linker, and readies Node to load real modules. `mainPath` is the script that this thread starts with. */
export function setUpPlaces(roots: Roots, core: CoreLinker, guard: Guard | undefined, mainPath: string): Places {
  const { start } = roots;
  const linker = Object.assign(core, createPlacesLinker(roots, core, guard, mainPath));
  Object.defineProperty(globalThis, LINKER_NAME, { value: linker, configurable: true });
  if (roots.hasTree) confineSearch(roots);
  if (start.loaders) teachRequire(start.loaders);
  if (start.typeScriptSigns) answerAsTsx(start.typeScriptSigns);

  async function importFirst(paths: string[], required: string[]): Promise<void> {
    for (const path of paths) await linker.importReal(path);
    for (const path of required) {
      const file = roots.inTree(path);
      const namespace = (await linker.importReal(path)) as object;
      const exports = Object.create(namespace, {
        ...Object.getOwnPropertyDescriptors({ ...namespace }),
        __esModule: { value: true },
      });
      createRequire(file).cache[file] = Object.assign(new Module(file), { filename: file, exports, loaded: true });
    }
  }

  function preload(next: () => void): void {
    const { preloads = [], requiredModules = [] } = start;
    const pathsFor = (wanted: string): string[] => preloads.flatMap(([flag, path]) => (flag === wanted ? path : []));
    for (const path of pathsFor('--require')) linker.requireReal(path);
    const required = process.features.require_module ? [] : requiredModules;
    if (pathsFor('--import').length + required.length === 0) return next();
    importFirst(pathsFor('--import'), required).then(() => process.nextTick(next));
  }

  return {
    project: roots.project,
    preload,
    runMain: () => nodesLoader.runMain(roots.inTree(start.main ?? start.entry)),
  };
}

/** Sets up the program's own process. `folder` is the build's folder in the cache. */
export function openPlaces(host: Host<Parts>, folder: string | undefined, core: CoreLinker): Places {
  const { root, start, trees, sections, settings } = host.manifest;
  const roots = new Roots(host.file, trees ? join(`${folder}`, 'files') : host.file, root, start);
  const isMainThread = (): boolean => !start.startsWorkers || host.require('worker_threads').isMainThread;
  const guard = sections.includes('layout')
    ? host.part('guard').installGuard(roots, JSON.parse(`${host.section('layout')}`), isMainThread())
    : undefined;
  host.unguarded = guard?.unguarded;
  // A program with no embedded files takes its own folder for granted.
  if (roots.isRelocated && !guard) host.require('fs').mkdirSync(dirname(roots.entryFile), { recursive: true });
  if (start.kind === 'real' && start.entry.includes('node_modules/'))
    process.argv[1] = roots.inTree(start.main ?? start.entry);
  // This file is the main module so far. A real entry replaces it, and a linked ES module leaves none.
  delete process.mainModule;
  const places = setUpPlaces(roots, core, guard, start.entry);
  if (!settings?.before) return places;
  return {
    ...places,
    preload: (next) => host.part('steps-before').runStepsBefore(host, roots, () => places.preload(next)),
  };
}

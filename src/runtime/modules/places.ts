import { existsSync, readFileSync } from 'node:fs';
import { createRequire, isBuiltin, Module } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  type CoreLinker,
  type Import,
  LINKER_NAME,
  type ModuleVariables,
  type Place,
  type PlacesLinker,
} from '../../contract/linker.js';
import type { Host } from '../boot/host.js';
import type * as guarding from '../files/guard.js';
import type { Guard } from '../files/guard.js';
import { countsAsOverride } from '../files/overrides.js';
import { nativeCodeAt } from './native-code.js';
import { entryFileOf, isUnder, Roots } from './roots.js';

export interface Parts {
  guard: typeof guarding;
}

export interface Places {
  /** The project's folder in the tree. */
  project: string;
  /** Loads what must come before the entry, then calls `next`. */
  preload(next: () => void): void;
  /** Lets Node start a real entry as its main module. */
  runMain(): void;
}

interface NodesLoader {
  _nodeModulePaths(folder: string): string[];
  runMain(file: string): void;
}

const loader = Module as unknown as NodesLoader;
const urlOf = (file: string): string => pathToFileURL(file).href;

/** Above the cache lie strangers' node_modules, in /tmp anyone's. The search goes on beside the executable instead. */
function confineSearch({ tree, executable }: Roots): void {
  const allPaths = loader._nodeModulePaths;
  const beside = allPaths(dirname(executable));
  loader._nodeModulePaths = (folder) =>
    isUnder(folder, tree) ? [...allPaths(folder).filter((path) => isUnder(path, tree)), ...beside] : allPaths(folder);
}

function createPlacesLinker(roots: Roots, core: CoreLinker, guard: Guard | undefined): PlacesLinker {
  const { executable, start } = roots;
  const load = createRequire(executable);
  const atExecutable = nativeCodeAt(executable);
  const importExternal: Import = (...args) => atExecutable().import(...args);
  const beside = (path: string): string => guard?.besideOf(path) ?? roots.beside(path);
  /** A secret that was written in TypeScript is put back as JavaScript. */
  const moduleBeside = (path: string): string => [beside(path.replace(/ts$/, 'js'))].find(existsSync) ?? beside(path);
  const entryModule = { id: '.', parent: null };

  function placeOf(path: string): Place {
    const at = guard?.placeOf ?? beside;
    const file = path === start.entry ? entryFileOf(roots, at) : at(path);
    return { __filename: file, __dirname: dirname(file) };
  }

  function metaOf(path: string, { __filename: filename, __dirname: dirname }: Place) {
    return { url: urlOf(filename), filename, dirname, main: path === start.entry };
  }

  function withVariables(path: string, require: (id: string) => unknown, meta: object): ModuleVariables {
    const place = placeOf(path);
    const located = { filename: place.__filename, path: place.__dirname };
    const { __filename: mainFile, __dirname: mainFolder } = placeOf(start.entry);
    const main =
      (start.kind === 'commonjs' && process.mainModule) ||
      Object.assign(entryModule, { filename: mainFile, path: mainFolder });
    const module = path === start.entry ? main : { id: place.__filename, parent: main, ...located };
    return {
      ...place,
      module,
      meta: Object.assign(meta, metaOf(path, place)),
      require: Object.assign(require, { main }) as NodeJS.Require,
    };
  }

  function data(path: string, embedded?: () => unknown): unknown {
    const isOverridden = countsAsOverride(beside(path), path, executable);
    if (embedded && !isOverridden) return embedded();
    if (path.endsWith('.css')) return {};
    const file =
      embedded || !existsSync(roots.inTree(path))
        ? beside(path)
        : (guard?.readable(roots.inTree(path)) ?? roots.inTree(path));
    return path.endsWith('.txt') ? readFileSync(file, 'utf8') : load(file);
  }

  async function importFor(
    path: string,
    native: Import,
    specifier: unknown,
    options?: Parameters<Import>[1],
  ): Promise<unknown> {
    const id = `${specifier}`;
    const isRelative = /^\.\.?(\/|$)/.test(id);
    const isBare = !isRelative && !/^([/#]|\w+:)/.test(id) && !isBuiltin(id);
    const absolute = isRelative ? new URL(id, urlOf(placeOf(path).__filename)).href : id;
    const located = `${guard?.redirect(path, id) ?? guard?.locate(absolute) ?? id}`;
    const name = id.split('/', id.startsWith('@') ? 2 : 1).join('/');
    const isEmbedded = (folder: string): boolean => isUnder(folder, roots.tree) && existsSync(join(folder, name));
    const isExternal =
      isBare && located === id && !loader._nodeModulePaths(dirname(roots.inTree(path))).some(isEmbedded);
    if (located.endsWith('.json') && !isExternal) {
      return core.namespace(
        createRequire(roots.inTree(path))(located.startsWith('file:') ? load('url').fileURLToPath(located) : located),
      );
    }
    const namespace = (await (isExternal ? importExternal : native)(located, options)) as {
      default?: { __esModule?: boolean };
    };
    // As under tsx, TypeScript gets the `default` of compiled CommonJS.
    return /\.[cm]?tsx?$/.test(path) && namespace.default?.__esModule ? namespace.default : namespace;
  }

  return {
    placeOf,
    variablesOf: (path, requires) => withVariables(path, (id) => (requires[id] || load)(id), {}),
    adopt(self, path) {
      if (!(self instanceof Module)) return withVariables(path, createRequire(roots.inTree(path)), self);
      function resolve(id: string): string {
        if (isBuiltin(id)) return id.replace(/^(node:)?/, 'node:');
        return /^[./]/.test(id)
          ? new URL(id, urlOf(placeOf(path).__filename)).href
          : urlOf(createRequire(roots.inTree(path)).resolve(id));
      }
      const variables = withVariables(path, () => {}, { resolve });
      Object.assign(self, { filename: variables.__filename, path: variables.__dirname });
      return variables;
    },
    requireReal: (path) => load(roots.inTree(path)),
    importReal: (path) => importExternal(urlOf(roots.inTree(path))),
    requireBeside: (path) => (path.endsWith('.txt') ? data(path) : load(moduleBeside(path))),
    importBeside: (path) => importExternal(urlOf(moduleBeside(path))),
    importExternal,
    data,
    importFor,
    locate: (specifier) => guard?.locate(specifier) ?? specifier,
    handOver: (path) => (guard && typeof path === 'string' ? guard.handOver(path) : path),
  };
}

/** Completes the linker, and readies Node to load real modules. */
export function setUpPlaces(roots: Roots, core: CoreLinker, guard: Guard | undefined): Places {
  const { start } = roots;
  const linker = Object.assign(core, createPlacesLinker(roots, core, guard));
  if (guard) Object.defineProperty(globalThis, LINKER_NAME, { value: linker, configurable: true });
  if (roots.tree !== roots.executable) confineSearch(roots);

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

  return { project: roots.project, preload, runMain: () => loader.runMain(roots.inTree(start.main ?? start.entry)) };
}

/** Sets up the program's own process. `folder` is the build's folder in the cache. */
export function openPlaces(host: Host<Parts>, folder: string | undefined, core: CoreLinker): Places {
  const { root, start, trees, sections } = host.manifest;
  const roots = new Roots(host.file, trees ? join(`${folder}`, 'files') : host.file, root, start);
  const guard = sections.includes('layout')
    ? host.part('guard').installGuard(roots, JSON.parse(`${host.section('layout')}`))
    : undefined;
  // For code that compares it with its own path. It names a link, or a launcher, if the file was started by one.
  if (start.argv) process.argv[1] = entryFileOf(roots, guard?.placeOf ?? ((path) => roots.beside(path)));
  if (start.kind === 'real' && start.entry.includes('node_modules/'))
    process.argv[1] = roots.inTree(start.main ?? start.entry);
  // This file is the main module so far. A real entry replaces it, and a linked ES module leaves none.
  delete process.mainModule;
  return setUpPlaces(roots, core, guard);
}

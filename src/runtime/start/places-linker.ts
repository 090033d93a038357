// What the user's bundled modules call for their `__dirname`, their data and their computed loads.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire, isBuiltin, Module } from 'node:module';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  type CoreLinker,
  type Import,
  type Loader,
  loaderFor,
  type ModuleVariables,
  type Place,
  type PlacesLinker,
} from '../../contract/linker.js';
import { countsAsOverride } from '../disk/overrides.js';
import { nativeCodeAt } from '../modules/native-code.js';
import { isUnder, type Roots } from '../modules/roots.js';
import { readContents } from './file-contents.js';
import type { Guard } from './guard.js';
import { importFromServer } from './server-modules.js';

interface NodesLoader {
  _nodeModulePaths(folder: string): string[];
  runMain(file: string): void;
}

export const nodesLoader = Module as unknown as NodesLoader;
const urlOf = (file: string): string => pathToFileURL(file).href;

/** Spells the executable as the entry's `__filename`, in whichever form the code has it: a path, a URL or a name. */
function asEntry({ executable, entryFile }: Roots, value: unknown): unknown {
  const forms = [(file: string) => file, urlOf, (file: string) => `file://${file}`, dirname, basename];
  const form = forms.find((spell) => [executable, `${process.argv[1]}`].some((file) => spell(file) === value));
  return form ? form(entryFile) : value;
}

export function createPlacesLinker(
  roots: Roots,
  core: CoreLinker,
  guard: Guard | undefined,
  mainPath: string,
): PlacesLinker {
  const { executable, start } = roots;
  const load = createRequire(executable);
  const atExecutable = nativeCodeAt(executable);
  const importExternal: Import = (...args) => atExecutable().import(...args);
  const beside = (path: string): string => guard?.overlay.room.outsideOf({ path }) ?? roots.beside(path);
  /** Settings that were written in TypeScript are put on the server as JavaScript. */
  const asJavaScript = (path: string): string | undefined =>
    path.endsWith('ts') ? [beside(path.replace(/ts$/, 'js'))].find(existsSync) : undefined;
  function moduleBeside(path: string): string {
    const file = asJavaScript(path) ?? beside(path);
    guard?.modules.adoptFile(file, path);
    return file;
  }
  const embeddedDefault = (path: string): string | undefined =>
    guard?.overlay.isServed({ path }) && !asJavaScript(path) ? guard.modules.fileFor(path) : undefined;
  const fromServer = new Map<string, Promise<unknown>>();
  const entryModule = { id: '.', parent: null };

  /** The files that modules were told they are, and the folders above. Other paths are built from these, so they stay. */
  const startingPoints = new Set<string>();

  function placeOf(path: string): Place {
    const file = path === start.entry ? roots.entryFile : roots.placeOf(path);
    for (let up = file; !startingPoints.has(up); up = dirname(up)) startingPoints.add(up);
    return { __filename: file, __dirname: dirname(file) };
  }

  function metaOf(path: string, { __filename: filename, __dirname: dirname }: Place) {
    return { url: urlOf(filename), filename, dirname, main: path === mainPath };
  }

  function withVariables(path: string, require: (id: string) => unknown, meta: object): ModuleVariables {
    const place = placeOf(path);
    const located = { filename: place.__filename, path: place.__dirname };
    const { __filename: mainFile, __dirname: mainFolder } = placeOf(mainPath);
    const main =
      (start.kind === 'commonjs' && process.mainModule) ||
      Object.assign(entryModule, { filename: mainFile, path: mainFolder });
    const module = path === mainPath ? main : { id: place.__filename, parent: main, ...located };
    return {
      ...place,
      module,
      // CommonJS never asks, and a URL takes time to make.
      get meta() {
        return Object.assign(meta, metaOf(path, place));
      },
      require: Object.assign(require, { main }) as NodeJS.Require,
    };
  }

  function data(path: string, embedded?: () => unknown): unknown {
    const isOverridden = guard?.overlay.isOverridden({ path }) ?? countsAsOverride(beside(path), path, roots);
    if (embedded && !isOverridden) return embedded();
    if (path.endsWith('.css')) return {};
    const file =
      embedded || !existsSync(roots.inTree(path))
        ? beside(path)
        : (guard?.overlay.readable({ path, isInTree: true }) ?? roots.inTree(path));
    return path.endsWith('.txt') ? readFileSync(file, 'utf8') : load(file);
  }

  /** It is called with `new` too. */
  function makeFunction(...texts: string[]): unknown {
    return atExecutable().Function(...texts);
  }

  const namespaces = new Map<string, { default: unknown }>();
  function contentsOf(file: string, loader: Loader): { default: unknown } {
    const key = `${loader} ${file}`;
    const namespace =
      namespaces.get(key) ?? Object.assign(Object.create(null), { default: readContents(file, loader) });
    namespaces.set(key, namespace);
    return namespace;
  }

  function contents(path: string, loader: Loader): { default: unknown } {
    const unguarded = (): string =>
      roots.hasTree && existsSync(roots.inTree(path)) ? roots.inTree(path) : beside(path);
    return contentsOf(
      guard && !path.includes('node_modules/') ? guard.overlay.readable({ path }) : unguarded(),
      loader,
    );
  }

  async function importFor(
    path: string,
    native: Import,
    specifier: unknown,
    options?: Parameters<Import>[1],
  ): Promise<unknown> {
    const contentsLoader = loaderFor(`${specifier}`, options?.with?.type, start.loaders);
    const id = contentsLoader ? `${specifier}`.replace(/\?raw$/, '') : `${specifier}`;
    const isRelative = /^\.\.?(\/|$)/.test(id);
    const isBare = !isRelative && !/^([/#]|\w+:)/.test(id) && !isBuiltin(id);
    const absolute = isRelative ? new URL(id, urlOf(placeOf(path).__filename)).href : id;
    const redirected = guard?.modules.redirect(path, id);
    if (contentsLoader) {
      const file = absolute.startsWith('file:') ? fileURLToPath(absolute) : isAbsolute(id) ? id : undefined;
      return contentsOf(redirected ?? file ?? createRequire(roots.inTree(path)).resolve(id), contentsLoader);
    }
    // A relative name starts from where the module is told that it lies, and may climb to a user's file.
    const asGiven = path.includes('node_modules/') || !guard ? id : absolute;
    const located = redirected ? urlOf(redirected) : (guard?.modules.locate(absolute) ?? asGiven);
    const name = id.split('/', id.startsWith('@') ? 2 : 1).join('/');
    const isEmbedded = (folder: string): boolean => isUnder(folder, roots.tree) && existsSync(join(folder, name));
    const isExternal =
      isBare && located === id && !nodesLoader._nodeModulePaths(dirname(roots.inTree(path))).some(isEmbedded);
    if (located.endsWith('.json') && !isExternal) {
      return core.namespace(
        createRequire(roots.inTree(path))(located.startsWith('file:') ? fileURLToPath(located) : located),
      );
    }
    const loading = (isExternal ? importExternal : native)(located, options);
    if (isExternal) loading.catch((error) => guard?.overlay.omissions.noteError(error));
    const namespace = (await loading) as {
      default?: { __esModule?: boolean };
    };
    // As under tsx, TypeScript gets the `default` of compiled CommonJS.
    return /\.[cm]?tsx?$/.test(path) && namespace.default?.__esModule ? namespace.default : namespace;
  }

  return {
    placeOf,
    variablesOf: (path, requires) => withVariables(path, (id) => (requires[id] || load)(id), {}),
    adopt(self, path) {
      // Spreading it completes the module's own `import.meta`.
      if (!(self instanceof Module)) return { ...withVariables(path, createRequire(roots.inTree(path)), self) };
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
    requireBeside: (path) => (path.endsWith('.txt') ? data(path) : load(embeddedDefault(path) ?? moduleBeside(path))),
    importBeside(path) {
      const embedded = embeddedDefault(path);
      if (embedded || !guard) return importExternal(urlOf(embedded ?? moduleBeside(path)));
      if (!fromServer.has(path))
        fromServer.set(path, importFromServer(guard, path, moduleBeside(path), importExternal));
      return fromServer.get(path) as Promise<unknown>;
    },
    importExternal,
    data,
    contents,
    Function: makeFunction,
    importFor,
    locate: (specifier) => guard?.modules.locate(specifier) ?? specifier,
    asEntry: (value) => (mainPath === start.entry ? asEntry(roots, value) : value),
    handOver: (path) =>
      guard && typeof path === 'string' && !startingPoints.has(path.replace(/[\\/]$/, ''))
        ? guard.handOver(path)
        : path,
  };
}

import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { prepareForCarried } from '../modules/carried-loads.js';
import { createFileLoads, importFrom } from '../modules/file-loads.js';
import type { CommonJsBody, LoadTable, Places } from '../modules/linker.js';
import { createFilePaths } from './file-paths.js';

/** A file of the user's lies beside the executable, and a package's in the tree. */
export interface FileTraits {
  own?: boolean;
  entry?: boolean;
}

/** Makes `__polyglot.located`, which gives bundled files their place and leads them to embedded ones. */
export function createLocations(places: Places, requireBeside: NodeJS.Require) {
  const { executable } = places;
  const home = dirname(executable);
  const mainInTree = prepareForCarried(places);
  const importBeside = importFrom(executable);
  const embedded = (path: string): string => join(places.project, path);
  const embeddedUrl = (path: string): URL => pathToFileURL(embedded(path));
  const files = new Map<string, ReturnType<typeof createFile>>();
  let main: object = { id: '.', filename: executable, path: home, exports: {}, paths: [], require: requireBeside };

  /** What `__here()` gives in one file. */
  function createFile(path: string, { own, entry }: FileTraits, requires: LoadTable = {}, imports: LoadTable = {}) {
    const inTree = embedded(path);
    const filename = !own ? inTree : entry ? executable : join(home, basename(path));
    const place = { filename, dirname: dirname(filename) };
    const url = pathToFileURL(filename).href;
    const paths = createFilePaths(places, inTree);
    const loads = createFileLoads({ inTree, paths, isOwn: !!own, requires, imports, requireBeside, importBeside });
    const require = Object.defineProperty(loads.require, 'main', { get: () => main, enumerable: true });
    return {
      ...place,
      ...paths,
      require,
      import: loads.dynamicImport,
      meta: { url, ...place, main: !!entry, resolve: (id: string): string => loads.resolveUrl(id, url) },
      /** Code made from a string has no working `import()` here and sees only globals, so it gets one as a global. */
      withImport(code: string): string {
        const name = `__polyglot_import_${path.replace(/\W/g, '_')}`;
        Object.defineProperty(globalThis, name, { value: loads.dynamicImport, configurable: true });
        return code.replace(/\bimport(?=\s*\()/g, name);
      },
      commonjs(body: CommonJsBody, module: { exports: unknown }): void {
        Object.assign(module, { id: entry ? '.' : filename, filename, path: place.dirname, require, children: [] });
        Object.assign(module, { parent: entry ? null : main, paths: requireBeside.resolve.paths('_') });
        if (entry) main = module;
        body.call(module.exports, module.exports, require, module, filename, place.dirname, () => this);
      },
    };
  }

  const file: typeof createFile = (path, ...rest) => {
    const known = files.get(path) ?? createFile(path, ...rest);
    files.set(path, known);
    return known;
  };

  return {
    file,
    embedded,
    embeddedUrl,
    /** `import.meta` as it would be for the file's place in the tree. */
    embeddedMeta: (path: string) => createFile(path, {}).meta,
    requireCarried: (path: string): unknown => mainInTree.require(embedded(path)),
    importCarried: (path: string): Promise<unknown> => importBeside(embeddedUrl(path).href),
    importBeside,
    /** What an `import` would give for a required module, for code that cannot await. */
    asNamespace: (loaded: Record<symbol, unknown>): object =>
      loaded?.[Symbol.toStringTag] === 'Module' ? loaded : { ...loaded, default: loaded },
    /** Lets Node start a carried entry as its main module. */
    runCarried(path: string): void {
      process.argv[1] = embedded(path);
      process.mainModule = undefined;
      requireBeside('module').runMain();
    },
    /** For entry guards that compare with `process.argv[1]`, which names the link when started through one. */
    resolveArgv(): void {
      process.argv[1] = executable;
    },
    /** Workers and forks lie in the cache, and can learn the executable's place in no other way. */
    shareExecutable(): void {
      process.env._POLYGLOT_EXECUTABLE = executable;
    },
  };
}

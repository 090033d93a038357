// Leads loads of the user's modules into the tree, and loads of what was left out to the executable's folder.
import { isBuiltin, Module } from 'node:module';
import { dirname, isAbsolute, posix, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { attempt } from '../../contract/attempt.js';
import { isUnder, pathFrom } from '../modules/roots.js';
import { existsSync } from './disk.js';
import type { Overlay } from './overlay.js';
import { parentOf } from './project-paths.js';

type Options = { paths?: string[] } | undefined;
type Parent = { filename?: string | null; paths?: string[] } | undefined;
type Resolve = (request: string, parent: Parent, isMain: boolean, options: Options) => string;

const ENDINGS = ['', '.js', '.json', '.ts', '.tsx', '.jsx', '/index.js', '/index.ts', '/index.tsx'];
const isRelative = (request: string): boolean => /^\.\.?([\\/]|$)/.test(request);

export class ModuleMap {
  private readonly originals: Map<string, string>;

  constructor(
    private readonly overlay: Overlay,
    private readonly entryFile: string,
  ) {
    this.originals = new Map(Object.entries(overlay.paths.layout.twins).map(([path, twin]) => [twin, path]));
  }

  /** The project's path for a module's file, by any of its names. */
  pathOf(file: string): string | undefined {
    const { paths } = this.overlay;
    if (file === this.entryFile || file === paths.roots.executable) return paths.roots.start.entry;
    if (
      isUnder(file, paths.roots.tree) &&
      file.includes('node_modules', paths.roots.tree.length) &&
      !isUnder(file, paths.alias)
    )
      return pathFrom(paths.roots.project, file);
    const spot = paths.spotOf(file);
    // There, a real file is the end user's.
    if (!spot || (spot.via === 'beside' && paths.isAliased && (existsSync(file) || !paths.kindOf(spot.path)))) return;
    return this.originals.get(spot.path) ?? spot.path;
  }

  /** The file that Node is to load for an embedded one. */
  fileFor(path: string): string {
    const { paths } = this.overlay;
    const isOverridable =
      paths.kindOf(path) === 'default' && (this.overlay.isOverridden(path) || !this.overlay.isInSight(path));
    if (isOverridable) return paths.besideOf(path);
    return paths.roots.inTree(Object.hasOwn(paths.layout.twins, path) ? `${paths.layout.twins[path]}` : path);
  }

  /** The embedded module that a path stands for, which may lack its ending or say `.js` for TypeScript. */
  moduleAt(path: string, endings = ENDINGS): string | undefined {
    const candidates = [
      ...endings.map((ending) => posix.join(path + ending).replace(/^\//, '')),
      path.replace(/js(x?)$/, 'ts$1'),
      path.replace(/\.js$/, '.tsx'),
    ];
    return candidates.find((each) => this.overlay.paths.kindOf(each));
  }

  /** The file to run for an absolute path, if that names one of the user's embedded scripts. */
  scriptFor(file: string): string | undefined {
    const path = this.pathOf(resolve(file));
    const module = path && this.moduleAt(path, ['', '.js', '.ts']);
    return module && /\.[cm]?[jt]sx?$/.test(module) ? this.fileFor(module) : undefined;
  }

  /** The URL for a name that Node could not resolve from the module at `path`. */
  redirect(path: string, specifier: string): string | undefined {
    const file = this.redirected(path, specifier);
    return file && pathToFileURL(file).href;
  }

  /** What to import for a path or URL of the project's. Nothing for any other name. */
  locate(specifier: unknown): string | undefined {
    const id = `${specifier}`;
    const url = id.startsWith('file:') ? attempt(() => new URL(id)) : isAbsolute(id) ? pathToFileURL(id) : undefined;
    const file = url && attempt(() => fileURLToPath(url));
    const path = file && this.pathOf(file);
    if (!url || !path) return;
    const module = this.moduleAt(path);
    const spot = this.overlay.spotOf(file);
    const found = module ? this.fileFor(module) : spot ? this.overlay.readable(spot) : file;
    return pathToFileURL(found).href + url.search + url.hash;
  }

  hookRequire(): void {
    const loader = Module as unknown as { _resolveFilename: Resolve };
    const native = loader._resolveFilename;
    loader._resolveFilename = (request, parent, isMain, options) =>
      this.resolve(request, parent, options, (name, from, more) => native.call(Module, name, from, isMain, more));
  }

  private redirected(path: string, specifier: string): string | undefined {
    const { layout, roots } = this.overlay.paths;
    const table = layout.redirects[path];
    if (!table || !Object.hasOwn(table, specifier)) return;
    return this.overlay.paths.kindOf(`${table[specifier]}`)
      ? this.fileFor(`${table[specifier]}`)
      : roots.inTree(`${table[specifier]}`);
  }

  private resolve(
    request: string,
    parent: Parent,
    options: Options,
    native: (name: string, from: Parent, options: Options) => string,
  ): string {
    const { paths } = this.overlay;
    const { roots } = paths;
    const asGiven = (): string => native(request, parent, options);
    const parentFile = parent?.filename ?? '';
    if (typeof request !== 'string' || isBuiltin(request)) return asGiven();
    const from = parentFile ? this.pathOf(parentFile) : undefined;
    const redirected = from && !options?.paths && this.redirected(from, request);
    if (redirected) return redirected;
    const isFromPackage = !!from?.includes('node_modules/') && isUnder(parentFile, roots.tree);
    if (isFromPackage && !isAbsolute(request) && !options?.paths) return asGiven();

    const inTree = (file: string): string[] => {
      const path = this.pathOf(resolve(file));
      return path === undefined ? [] : [roots.inTree(path)];
    };
    const isOurs =
      from !== undefined &&
      (isUnder(parentFile, roots.tree) ||
        !!paths.kindOf(from) ||
        from === roots.start.entry ||
        !existsSync(parentFile));
    // A plugin that an operator put beside the executable looks there first.
    const beside = !isOurs && !isAbsolute(request) && !options?.paths ? attempt(asGiven) : undefined;
    if (beside && !paths.kindOf(`${this.pathOf(beside)}`)) return beside;

    const isPath = isAbsolute(request) || (isRelative(request) && !options?.paths);
    const path = isAbsolute(request)
      ? this.pathOf(resolve(request))
      : isPath && from !== undefined
        ? posix.join(parentOf(from), request).replace(/^\.$/, '')
        : undefined;
    if (isPath ? path === undefined : from === undefined && !options?.paths) return asGiven();
    const standIn =
      from === undefined
        ? parent
        : Object.assign(Object.create(parent ?? null), {
            filename: roots.inTree(from),
            path: dirname(roots.inTree(from)),
            paths: [...new Set([...(parent?.paths ?? []).flatMap(inTree), ...(parent?.paths ?? [])])],
          });
    const treeOptions = options?.paths
      ? { ...options, paths: options.paths.flatMap((folder) => [...inTree(folder), folder]) }
      : options;
    const module = path !== undefined && this.moduleAt(path);
    if (module) return this.fileFor(module);
    try {
      const found = native(isAbsolute(request) ? roots.inTree(`${path}`) : request, standIn, treeOptions);
      const foundPath = isUnder(found, roots.tree) && this.pathOf(found);
      return foundPath && paths.kindOf(foundPath) ? this.fileFor(foundPath) : found;
    } catch (error) {
      const left = path === undefined ? undefined : attempt(() => native(paths.besideOf(path), parent, undefined));
      if (left || !isAbsolute(request)) return left ?? raise(error);
      return asGiven();
    }
  }
}

function raise(error: unknown): never {
  throw error;
}

// Leads loads of the user's modules into the tree, and loads of what was left out to the executable's folder.
import { existsSync } from 'node:fs';
import { isBuiltin, Module } from 'node:module';
import { dirname, isAbsolute, posix, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { attempt } from '../../contract/attempt.js';
import { unguarded } from '../disk/disk.js';
import { isUnder, pathFrom } from '../modules/roots.js';
import { parentOf, workingFolder } from '../rooms/project-paths.js';
import type { Overlay } from './overlay.js';

type Options = { paths?: string[] } | undefined;
type Parent = { filename?: string | null; paths?: string[] } | undefined;
type Resolve = (request: string, parent: Parent, options: Options) => string;

const ENDINGS = ['', '.js', '.json', '.ts', '.tsx', '.jsx', '/index.js', '/index.ts', '/index.tsx'];
const isRelative = (request: string): boolean => /^\.\.?([\\/]|$)/.test(request);

export class ModuleMap {
  /** Files that stand for a path by another name: twins, and an operator's modules that a load was led to. */
  private readonly standIns: Map<string, string>;

  constructor(private readonly overlay: Overlay) {
    const { layout, roots } = overlay.paths;
    this.standIns = new Map(Object.entries(layout.twins).map(([path, twin]) => [roots.inTree(twin), path]));
    for (const file of [roots.entryFile, roots.executable]) this.standIns.set(file, roots.start.entry);
  }

  /** The project's path for a module's file, by any of its names. */
  pathOf(file: string): string | undefined {
    const { paths, room } = this.overlay;
    const path = this.standIns.get(file) ?? room.spotOf(file)?.path;
    return path ?? (isUnder(file, paths.roots.tree) ? pathFrom(paths.roots.project, file) : undefined);
  }

  /** Has a module beside the executable find the program's modules and packages, as the one at `path` would. */
  adoptFile(file: string, path: string): string {
    if (!this.standIns.has(file) && !isUnder(file, this.overlay.paths.roots.tree)) this.standIns.set(file, path);
    return file;
  }

  /** The file that Node is to load for an embedded one. */
  fileFor(path: string): string {
    const { layout, roots } = this.overlay.paths;
    if (!this.overlay.isServed({ path })) return this.adoptFile(this.overlay.loadable({ path }), path);
    return roots.inTree(Object.hasOwn(layout.twins, path) ? `${layout.twins[path]}` : path);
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

  /** The file to run for an absolute path, if that names the entry or one of the user's embedded scripts. */
  scriptFor(file: string): string | undefined {
    const { roots } = this.overlay.paths;
    const path = this.pathOf(resolve(file));
    const isEntry = path === roots.start.entry || path === roots.start.entry.replace(/ts$/, 'js');
    if (isEntry && !path.includes('node_modules/')) return roots.executable;
    const module = path && this.moduleAt(path, ['', '.js', '.ts']);
    return module && /\.[cm]?[jt]sx?$/.test(module) ? this.fileFor(module) : undefined;
  }

  /** The file for a name that Node could not resolve from the module at `path`. */
  redirect(path: string, specifier: string): string | undefined {
    const { paths } = this.overlay;
    const table = paths.layout.redirects[path];
    const known = table && Object.hasOwn(table, specifier) ? table[specifier] : undefined;
    const target = known ?? (path.includes('node_modules/') ? undefined : this.aliased(specifier));
    return target && (paths.kindOf(target) ? this.fileFor(target) : paths.roots.inTree(target));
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
    const found = module ? this.fileFor(module) : spot ? this.overlay.loadable(spot) : file;
    return pathToFileURL(found).href + url.search + url.hash;
  }

  /** The hooks load in a thread that has no guard, so they and their parent are named by their files in the tree. */
  hookRegister(): void {
    const { roots } = this.overlay.paths;
    const loader = Module as unknown as { register?(specifier: unknown, ...rest: unknown[]): unknown };
    const { register } = loader;
    if (!register) return;
    loader.register = (specifier, ...rest) => {
      const isInOptions = typeof rest[0] === 'object' && !(rest[0] instanceof URL);
      const options = Object(isInOptions ? rest[0] : rest[1]);
      const parent = `${isInOptions ? options.parentURL : rest[0]}`;
      const file = attempt(() => fileURLToPath(new URL(parent.endsWith('/') ? '_' : '', parent)));
      // pathToFileURL('./') means the project, which was the working folder.
      const from = file && (this.pathOf(file) ?? (dirname(file) === workingFolder() ? '_' : undefined));
      const parentURL = from ? pathToFileURL(roots.inTree(from)).href : attempt(() => new URL(parent));
      const redirected = from && this.redirect(from, `${specifier}`);
      const located = redirected
        ? pathToFileURL(redirected).href
        : this.locate(isRelative(`${specifier}`) ? attempt(() => new URL(`${specifier}`, parentURL)) : specifier);
      return register(located ?? specifier, { ...options, parentURL });
    };
  }

  /** Node searches in native code, so it is given the places in the tree. */
  hookFindPackageJson(): void {
    const { paths } = this.overlay;
    const { roots } = paths;
    const loader = Module as unknown as { findPackageJSON?(specifier: unknown, base?: unknown): string | undefined };
    const { findPackageJSON: native } = loader;
    if (!native) return;
    const inTree = (name: unknown): unknown => {
      const text = `${name}`;
      const file = text.startsWith('file:') ? attempt(() => fileURLToPath(text)) : isAbsolute(text) && text;
      const path = file ? this.pathOf(resolve(file)) : undefined;
      return path === undefined ? name : roots.inTree(path) + (text.endsWith('/') ? '/' : '');
    };
    loader.findPackageJSON = (specifier, base) => {
      const found = attempt(() => unguarded(() => native(inTree(specifier), inTree(base))));
      const path = found && isUnder(found, roots.tree) && found.endsWith('package.json') && this.pathOf(found);
      if (!path) return native(specifier, base);
      return paths.kindOf(path) && !path.includes('node_modules/') ? roots.placeOf(path) : found;
    };
  }

  hookRequire(): void {
    const loader = Module as unknown as { _resolveFilename(...args: [string, Parent, boolean, Options]): string };
    const native = loader._resolveFilename;
    loader._resolveFilename = (request, parent, isMain, options) => {
      try {
        return this.resolve(request, parent, options, (name, from, more) =>
          native.call(Module, name, from, isMain, more),
        );
      } catch (error) {
        this.noteFailure(`${request}`, parent?.filename ?? '');
        throw error;
      }
    };
  }

  private noteFailure(request: string, parentFile: string): void {
    const { omissions } = this.overlay;
    if (!isAbsolute(request) && !isRelative(request)) return omissions.notePackage(request);
    const path = this.pathOf(resolve(dirname(parentFile), request));
    if (path) omissions.noteModule([...ENDINGS.map((ending) => path + ending), path.replace(/js(x?)$/, 'ts$1')]);
  }

  /** `@/commands/up`, by tsconfig's `paths`. */
  private aliased(specifier: string): string | undefined {
    const candidates = this.overlay.paths.layout.aliases.flatMap(([name, targets]) => {
      const [before = '', after = ''] = name.split('*');
      const fits = specifier.startsWith(before) && specifier.endsWith(after) && !/^[./]|^\w+:/.test(specifier);
      const middle = specifier.slice(before.length, specifier.length - after.length);
      return fits ? targets.map((target) => target.replace('*', () => middle)) : [];
    });
    return candidates.map((path) => this.moduleAt(path)).find(Boolean);
  }

  private resolve(request: string, parent: Parent, options: Options, native: Resolve): string {
    const { paths } = this.overlay;
    const { roots } = paths;
    const asGiven = (): string => native(request, parent, options);
    if (typeof request !== 'string' || isBuiltin(request)) return asGiven();
    const parentFile = parent?.filename ?? '';
    const from = parentFile ? this.pathOf(parentFile) : undefined;
    const isFromParent = !isAbsolute(request) && !options?.paths;
    if (isFromParent) {
      if (from === undefined) return asGiven();
      const redirected = this.redirect(from, request);
      if (redirected) return redirected;
      const isInCache = isUnder(parentFile, dirname(roots.tree)) && roots.hasTree;
      if (isInCache && from.includes('node_modules/')) return asGiven();
      // A plugin that an operator put beside the executable looks there first.
      const isOperators = !isInCache && !paths.kindOf(from) && from !== roots.start.entry && existsSync(parentFile);
      const beside = isOperators ? attempt(asGiven) : undefined;
      if (beside && !paths.kindOf(`${this.pathOf(beside)}`)) return beside;
      // require(relative(__dirname, usersFile)) climbs out of the project, from where the module is told that it lies.
      const reached = isRelative(request) && !isOperators ? resolve(roots.placeOf(from), '..', request) : undefined;
      const usersFile =
        reached && this.pathOf(reached) === undefined && attempt(() => native(reached, parent, options));
      if (usersFile) return usersFile;
    }

    const fromParent = isFromParent && isRelative(request) ? posix.join(parentOf(`${from}`), request) : undefined;
    const path = isAbsolute(request) ? this.pathOf(resolve(request)) : fromParent?.replace(/^\.$/, '');
    const module = path !== undefined && this.moduleAt(path);
    if (module) return this.fileFor(module);
    // require.resolve(process.argv[1]) is how some packages ask whether a module is the entry.
    if (
      isAbsolute(request) &&
      (path === roots.start.entry || request === paths.startedAs) &&
      roots.start.kind !== 'real'
    )
      return roots.entryFile;
    if (isAbsolute(request) && path === undefined) return asGiven();
    try {
      return this.resolveInTree(isAbsolute(request) ? roots.inTree(`${path}`) : request, parent, from, options, native);
    } catch (error) {
      const outside = path !== undefined && this.resolveOutside(path, (file) => native(file, parent, undefined));
      if (outside) return this.adoptFile(outside, roots.pathBeside(outside));
      // Node's error must name the path as the program did, and the guarded `fs` must not find it another way.
      if (isAbsolute(request)) return unguarded(asGiven);
      throw error;
    }
  }

  /** A module that the operator has supplied. `find` adds its ending. */
  private resolveOutside(path: string, find: (file: string) => string): string | undefined {
    const { room } = this.overlay;
    // Settings that were written in TypeScript are put on the server as JavaScript.
    const stem = path.replace(/\.ts$/, '');
    const asked = room.outsideOf({ path: stem });
    const found = attempt(() => find(asked));
    const added = found?.startsWith(asked) ? found.slice(asked.length) : '';
    return [path, stem + added].some((each) => room.rightsOver(each).load) ? found : undefined;
  }

  /** Has Node resolve the name as if the parent, whose path is `from`, lay in the tree. */
  private resolveInTree(
    request: string,
    parent: Parent,
    from: string | undefined,
    options: Options,
    native: Resolve,
  ): string {
    const { paths } = this.overlay;
    const { roots } = paths;
    const inTree = (folder: string): string[] => {
      const path = this.pathOf(resolve(folder));
      return path === undefined ? [] : [roots.inTree(path)];
    };
    const nodeModulePaths = (Module as unknown as { _nodeModulePaths(folder: string): string[] })._nodeModulePaths;
    const folder = dirname(roots.inTree(from ?? ''));
    const searched = [
      ...new Set([...nodeModulePaths(folder), ...(parent?.paths ?? []).flatMap((each) => [...inTree(each), each])]),
    ];
    const standIn =
      from === undefined
        ? parent
        : Object.assign(Object.create(parent ?? null), { filename: roots.inTree(from), path: folder, paths: searched });
    const treeOptions = options?.paths
      ? { ...options, paths: options.paths.flatMap((each) => [...inTree(each), each]) }
      : options;
    const found = native(request, standIn, treeOptions);
    const path = isUnder(found, roots.tree) && this.pathOf(found);
    return path && paths.kindOf(path) ? this.fileFor(path) : found;
  }
}

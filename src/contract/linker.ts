// The one way from generated code to the runtime. `src/runtime/` implements these, and `src/link/calls.ts` writes their calls.

/** Linked modules, by the name that asks for them. */
export type LoadTable = Record<string, (id?: string) => unknown>;
export type CommonJsBody = (this: unknown, ...wrapperArguments: unknown[]) => void;
export type Import = (specifier: string, options?: { with?: Record<string, string> }) => Promise<unknown>;

/** Where one of the user's modules is told that it lies. */
export interface Place {
  __filename: string;
  __dirname: string;
}

/** What an ES module of the user's gets in place of the variables that Node gives CommonJS. */
export interface ModuleVariables extends Place {
  require: NodeJS.Require;
  module: object;
  meta: object;
}

/** What every file has. */
export interface CoreLinker {
  /** Resolves from the executable. */
  require(specifier: string): unknown;
  commonjs(
    body: CommonJsBody,
    module: object,
    isEntry: boolean,
    requires: LoadTable,
    imports?: LoadTable,
    place?: Place,
  ): void;
  /** What `import` gives for CommonJS: `default`, and `names` or else all its keys. */
  namespace(exports: unknown, names?: string[]): object;
}

/** What a file has if it uses real files or its own place. A path starts from the project's folder. */
export interface PlacesLinker {
  placeOf(path: string): Place;
  variablesOf(path: string, requires: LoadTable): ModuleVariables;
  /** Moves a real module of the user's to its place, given its `module` or `import.meta`. */
  adopt(self: NodeJS.Module | ImportMeta, path: string): ModuleVariables;
  requireReal(path: string): unknown;
  importReal(path: string): Promise<unknown>;
  /** Loads a file that was left beside the executable. */
  requireBeside(path: string): unknown;
  importBeside(path: string): Promise<unknown>;
  /** Resolves from the executable. */
  importExternal(specifier: string): Promise<unknown>;
  /** Imported JSON or text: the copy beside the executable if there is one, else `embedded` or the one in the tree. */
  data(path: string, embedded?: () => unknown): unknown;
  /** The namespace of a file that is imported for its contents. */
  contents(path: string, loader: Loader): { default: unknown };
  /** `Function`, for linked code whose text may call `import()`. */
  Function(...texts: string[]): unknown;
  /** `import()` in a real module of the user's. `native` is that module's own. */
  importFor(path: string, native: Import, specifier: unknown, options?: Parameters<Import>[1]): Promise<unknown>;
  /** Turns what a package imports, if it names one of the user's embedded modules, into that module's real name. */
  locate(specifier: unknown): unknown;
  /** Turns process.argv[1] into the entry's `__filename`, where code asks by it whether or where the entry is. */
  asEntry(value: unknown): unknown;
  /** Makes a path good for native code, which the guard cannot see. */
  handOver(path: unknown): unknown;
}

export const REQUIRED = 'require:';
/** A built-in's name, the path of an ES module, or {@link REQUIRED} and the path of CommonJS or JSON. */
export type ModuleId = string;
/** A variable of a module or else its namespace. That of CommonJS lists its names. */
export type Origin = [module: ModuleId, variable?: string | string[]];
export type ExportTable = [name: string, origin: Origin, isHoisted?: true][];
export type Setter = (value: unknown) => unknown;

/** Functions that Node has compiled as if in one file, so that `import()` resolves from there. */
export interface NativeCode {
  import: Import;
  Function: FunctionConstructor;
}

/** What a package's ES module gets when it runs as a script. Each has its own. */
export interface ScriptLinker {
  meta: object;
  native(): NativeCode;
  /** Names what must run first, and has each imported variable set whenever its origin changes. */
  link(dependencies: ModuleId[], imports: [Origin, Setter][], exports: () => ExportTable): void;
  /** Passes on the new value of an exported variable, and gives `result`. */
  publish(result: unknown, variable: string, value: unknown): unknown;
  /** Gives `export default function () {}` its name. */
  nameDefault(declared: unknown): void;
}

export type Linker = CoreLinker & PlacesLinker;
export type ProgramFactory = (linker: Linker) => () => Promise<unknown>;

/** A parameter of the linked program and, for real modules, a global that is not enumerable. */
export const LINKER_NAME = '__polyglot';

export type Loader = 'text' | 'bytes' | 'json';
/** By file ending, with its dot. */
export type Loaders = Record<string, Loader>;

/** How an import gives a file's contents, if it does. `type` is its attribute. */
export function loaderFor(specifier: string, type: string | undefined, loaders: Loaders = {}): Loader | undefined {
  if (type === 'text' || type === 'bytes') return type;
  if (specifier.endsWith('?raw')) return 'text';
  return Object.entries(loaders).find(([ending]) => specifier.endsWith(ending))?.[1];
}

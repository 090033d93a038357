import type { Loaders } from './linker.js';

/** How the program starts. Every path is from the project's folder. */
export interface Start {
  entry: string;
  /** Linked as CommonJS, as an ES module or as CommonJS that may await, or else `real`, which Node starts. */
  kind: 'commonjs' | 'module' | 'async' | 'real';
  /** The file that Node loads for a real entry, if that is its twin. */
  main?: string;
  /** The folder that the executable's stands for, unless `dataDir` names one for the project's. */
  entryFolder?: string;
  dataDir?: string;
  /** A command's code is told that it lies in a private folder, and a job's that it lies beside the executable. */
  isCommand?: boolean;
  /** Set if a job's entry must keep its file name, because code looks for that in process.argv[1]. */
  keepsEntryName?: boolean;
  loaders?: Loaders;
  /** The program registers hooks for ES modules, by a name that may start from one of its own places. */
  registersHooks?: boolean;
  preloads?: [flag: '--require' | '--import', path: string][];
  /** ES modules that are loaded by `require`. A Node that cannot do so imports them first. */
  requiredModules?: string[];
  /** Real CommonJS that only seems to call `import()`, and so can still be compiled from the code cache. */
  seemingImporters?: string[];
  /** Whether Node itself must compile some real modules: ES modules, or those that do call `import()`. */
  leavesCodeToNode?: boolean;
  /** Whether the program, or Node's loader for it, may read files through `fs.promises`. */
  readsByPromise?: boolean;
  /** Code gets at the constructor of some kind of function, and with the second at `Function` by another name. */
  makesFunctions?: boolean;
  renamesFunction?: boolean;
  /** A package asks in these ways whether TypeScript can be loaded, and is told what tsx would tell it. */
  typeScriptSigns?: ('preload' | 'extension')[];
  startsWorkers?: boolean;
  startsProcesses?: boolean;
  /** The tree has a `node_modules/.bin`, which goes on PATH. */
  hasCommands?: boolean;
  /** A job reads files from its working folder, and finds them only if that is the executable's. */
  needsFolder?: boolean;
}

/** Whether a preload or program only compiles TypeScript, which the build has done. It may be named by its path. */
export const isCompilerName = (name: string): boolean =>
  /(^|\/node_modules\/)(tsx|ts-node|esbuild-register|jiti|sucrase|@swc-node\/register|tsconfig-paths)(\/|$)/.test(name);

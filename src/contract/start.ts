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
  /**
   * What process.argv[1] and the entry's `__filename` are, where they are compared: the executable's real path or, for
   * code that looks for the entry's name there, a path with that name.
   */
  argv?: 'executable' | 'name';
  preloads?: [flag: '--require' | '--import', path: string][];
  /** ES modules that are loaded by `require`. A Node that cannot do so imports them first. */
  requiredModules?: string[];
  /** Real CommonJS that only seems to call `import()`, and so can still be compiled from the code cache. */
  seemingImporters?: string[];
  /** Whether Node itself must compile some real modules: ES modules, or those that do call `import()`. */
  leavesCodeToNode?: boolean;
  startsWorkers?: boolean;
  startsProcesses?: boolean;
  needsFolder?: boolean;
}

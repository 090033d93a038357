export interface NodeRequirement {
  major: number;
  minor: number;
  /** Set when an addon ties the file to this `process.versions.modules`, and so to `major` alone. */
  abi?: number;
}

/** What the program is run under. Paths are relative to the executable's real folder. */
export interface Settings {
  env?: Record<string, string>;
  /** Names, each with its description. */
  requireEnv?: Record<string, string>;
  dotenv?: string;
  chdir?: string;
  nodeFlags?: string[];
  prelude?: boolean;
  lock?: boolean;
  timeoutMs?: number;
  quietSuccess?: boolean;
  log?: string;
}

/** How a program starts: as CommonJS, as an ES module, or as CommonJS that may await. */
export type ProgramKind = 'commonjs' | 'module' | 'async';

export interface Manifest {
  name: string;
  version?: string;
  node: NodeRequirement;
  /** `linux-x64`, say, when native code ties the file to it. */
  platform?: string;
  /** Names the build's folder in the cache. Absent when it needs none. */
  key?: string;
  /** Where the project's folder lies in the unpacked tree. */
  root: string;
  /** The entry's path in the project. */
  entry: string;
  kind: ProgramKind;
  /** Whether carried packages are loaded from the unpacked tree. */
  carries?: boolean;
  settings?: Settings;
  /** The names of the other sections. */
  sections: string[];
}

/**
 * The `files` section lists these. File contents follow one another, in this order, in the `data-N` sections,
 * except that a copy of the file before it is stored once.
 */
export type TreeEntry =
  | [path: string, type: 'file' | 'program', size: number, repeatsPrevious?: true]
  | [path: string, type: 'link', target: string]
  | [path: string, type: 'folder'];

/** Says where the program's lines come from, starting at `line` (from 0). Without a map, only the file is known. */
export interface MapSection {
  line: number;
  sources: string[];
  mappings?: string;
}

import type { Start } from './start.js';

export interface NodeRequirement {
  major: number;
  minor: number;
  /** Set when an addon ties the file to this `process.versions.modules`, and so to `major` alone. */
  abi?: number;
}

/** A file of variables that the program loads by itself, as with `dotenv/config`. */
export interface LoadedDotenv {
  /** From the project's folder. */
  path: string;
  /** The program names it from its working folder. */
  isWorking?: boolean;
  /** Where it lies from the executable's folder. With `isWorking`, that holds for a run in that folder. */
  outside?: string;
}

/** What the program is run under. Paths are relative to the executable's real folder, or begin with `~/`. */
export interface Settings {
  env?: Record<string, string>;
  /** Names, each with its description. */
  requireEnv?: Record<string, string>;
  dotenv?: string;
  /**
   * A script's files, if it has several. A later one wins, and `dotenv` is one of them. `held` names the variables of one
   * that git holds: their values are among the defaults, and count while the server has no such file.
   */
  dotenvs?: { path: string; held?: string[] }[];
  /** The arguments and defaults, each beginning with `~`, that start from the home folder of whoever runs the file. */
  inHome?: string[];
  /** The files to run first, by their paths from the project's folder. */
  before?: { path: string; args: string[] }[];
  /** Read for `requireEnv` and `ping` alone. The program gets their variables in its own way. */
  loadedDotenvs?: LoadedDotenv[];
  chdir?: string;
  /** They come before the user's. */
  args?: string[];
  nodeFlags?: string[];
  prelude?: boolean;
  lock?: boolean;
  timeoutMs?: number;
  retries?: number;
  retryDelayMs?: number;
  quietSuccess?: boolean;
  log?: string;
  /** The name of the variable that holds a monitor's address. */
  ping?: string;
}

/** One set of files. Its sections are `files<suffix>` and `data<suffix>-N`. */
export interface TreePart {
  suffix: string;
  /** Absent if every platform needs it. */
  platforms?: string[];
}

/** A Node that the file carries. `key` names its folder in the cache. */
export interface CarriedNode {
  version: string;
  platforms: string[];
  key: string;
  size: number;
}

export interface Manifest {
  name: string;
  version?: string;
  node: NodeRequirement;
  /** Set when native code ties the file to these. */
  platforms?: string[];
  /** Names the build's folder in the cache. Absent when it needs none. */
  key?: string;
  /** Where the project's folder lies in the unpacked tree. */
  root: string;
  trees?: TreePart[];
  start: Start;
  /** Whether the linked program holds packages. */
  linksPackages?: boolean;
  settings?: Settings;
  /** The default for `deploy` and `cron add`. A run does not look at it. */
  schedule?: string;
  /** The script of package.json that it was built from, which `check --compare` runs. */
  script?: string;
  /** Regular expressions for the project's paths that the code is seen to keep state in. A run does not look at them. */
  state?: string[];
  nodes?: CarriedNode[];
  /** The names of the other sections, in the head and in the body. */
  sections: string[];
  /** The sections that follow the head, in order. Each length and checksum covers the section's title too. */
  body?: [name: string, length: number, checksum: number][];
}

/**
 * The `files` section lists these. File contents follow one another, in this order, in the `data-N` sections,
 * except that a copy of the file before it is stored once.
 */
export type TreeEntry =
  | [path: string, type: 'file' | 'program', size: number, repeatsPrevious?: true]
  | [path: string, type: 'link', target: string]
  | [path: string, type: 'folder'];

/** One entry of the `maps` section. It starts at `line` (from 0) of the linked program or, if it is set, of `file`. */
export interface MapSection {
  line: number;
  file?: string;
  sources: string[];
  /** Absent if the lines are those of the one source. */
  mappings?: string;
}

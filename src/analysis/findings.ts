import type { Warning } from '../plan/types.js';
import type { Package } from '../project/project.js';
import type { Location } from './syntax/evaluate.js';

/** Bundled loads by specifier, each with whether it may be absent. */
export type LoadList = Map<string, boolean>;

/** What one source file needs from the build. */
export class Findings {
  /** Packages to carry, each with the reason and the place where Node finds it. */
  readonly carry: { package: Package; reason: string; link?: string }[] = [];
  /** Files to embed. */
  readonly files = new Set<string>();
  /** Those of `files` that are handed to code which may run them. */
  readonly mayRun = new Set<string>();
  /** Symbolic links to keep, each with its real target. */
  readonly links = new Map<string, string>();
  readonly folders = new Set<string>();
  /** Workers and forked scripts. */
  readonly entries = new Set<string>();
  /** Paths and patterns that the code writes to, each with the folder that stands for the executable's. */
  readonly written = new Map<string, string>();
  readonly exported = new Map<string, Location>();
  /** Named paths that stay outside the file, each with the reason. */
  readonly beside = new Map<string, string>();
  readonly requires: LoadList = new Map();
  readonly imports: LoadList = new Map();
  /** Packages and files that the code can do without. */
  readonly optional = new Set<string>();
  readonly warnings: Warning[] = [];
  /** It loads by a name that could be any package's. */
  loadsAnything = false;
  /** It asks where it lies, which for the user's files is beside the executable. */
  usesOwnLocation = false;
  /** It may compare its own path with `process.argv[1]`. */
  mayCompareArgv = false;

  embedScript(file: string): void {
    this.files.add(file);
    this.mayRun.add(file);
  }
}

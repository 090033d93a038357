import type { MapSection, NodeRequirement, ProgramKind } from '../executable/format/manifest.js';
import type { TreeItem } from '../executable/format/pack-tree.js';
import type { ParsedOptions } from '../options/declarations.js';
import type { Position } from '../options/polyglot-error.js';
import type { Contents } from './contents.js';

/** Something that may not work as it did unbundled. The message ends in a remedy. */
export interface Warning {
  message: string;
  position?: Position;
}

/** A path that the code names, and that is looked for beside the executable. */
export interface BesideFile {
  /** Relative to the project's folder. */
  path: string;
  reason: string;
}

export interface BundleOptions
  extends Pick<ParsedOptions, 'minify' | 'define' | 'external' | 'tsconfig' | 'include' | 'exclude'> {
  /** An absolute path. An earlier build that lies there is never embedded. */
  output: string;
  node: NodeRequirement;
  sourcemap: boolean;
}

/** One entry and all that is bundled with it. `code` is an expression for a ProgramFactory. */
export interface Program {
  path: string;
  code: string;
  maps: MapSection[];
  kind: ProgramKind;
  exports: string[];
}

export interface Bundle {
  name: string;
  version: string | undefined;
  program: Program;
  furtherEntries: Program[];
  /** Real files, by their paths from the project's folder. */
  tree: TreeItem[];
  /** Where the project's folder lies in the tree, so that no path begins with `..`. */
  root: string;
  platform: string | undefined;
  abi: number | undefined;
  contents: Contents;
  licenses: string;
  beside: BesideFile[];
  warnings: Warning[];
}

// What the tree holds besides the project. Both start from its top.

/** The user's modules as they were written, where they were edited for Node. It is deep, so that `..` stays inside. */
export const ORIGINALS = '.polyglot/project/as/written';

/** Sets up a worker or child process as the program's own process is. */
export const OFFSPRING = '.polyglot/offspring.cjs';

/**
 * A `sealed` file is always read from the executable, and a `default` only until there is a copy beside it. A `script`
 * is sealed too, but is for a shell or another interpreter, which runs it from beside the executable.
 */
export type Kind = 'sealed' | 'script' | 'default';

export interface FormerPlace {
  /** From the project's folder. */
  path: string;
  /** From the executable's folder. */
  was: string;
  /** It stands for each name in the folder, and not for the folder as a whole. */
  isWide: boolean;
}

export interface FormerPlaces {
  moved: FormerPlace[];
  /** The paths that modules in the entry's folder name. Those have not moved, and are no other path's former place. */
  unmoved: string[];
}

/** What the guard knows of the project. Every path starts from the project's folder. */
export interface Layout extends FormerPlaces {
  files: Record<string, Kind>;
  /** Each folder, with whether its counterpart beside the executable hides it. */
  folders: Record<string, boolean>;
  /** Modules that were edited for Node. The program reads their originals, which lie under ORIGINALS. */
  edited: string[];
  /** For a module that Node cannot load by its own name, the file that it loads instead. */
  twins: Record<string, string>;
  /** For each module, the names that Node could not resolve, each with its file. */
  redirects: Record<string, Record<string, string>>;
  /** The project has a `bin`, so it is run in other people's folders. */
  isPublished: boolean;
  hasAddons: boolean;
}

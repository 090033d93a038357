// What the build tells the guard, which is the part of the runtime that leads the program to its own files.

/** The user's modules as they were written, where they were edited for Node. It starts from the top of the tree. */
export const ORIGINALS = '.polyglot/project/as/written';

/** Sets up a worker or child process as the program's own process is. It starts from the top of the tree. */
export const OFFSPRING = '.polyglot/offspring.cjs';

/**
 * Which copy of an embedded file the program gets.
 *
 * - `sealed`: always the embedded one. It cannot be written.
 * - `script`: the same, for a shell or another interpreter, which finds other files from the script's folder.
 * - `default`: the one beside the executable, if there is one.
 * - `own`: a command's data. One beside the executable counts only if the command wrote it there.
 */
export type Kind = 'sealed' | 'script' | 'default' | 'own';

/** With the files that SQLite keeps beside one. */
export const isDatabase = (path: string): boolean => /\.(db3?|sqlite3?|duckdb)(-wal|-shm|-journal)?$/.test(path);

/** In a file of format 1, every module acted as if it lay in the executable's folder. Deployments have data there. */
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

/** The guard is compiled for each layout. `root` is `--data-dir .`, and `job` any other job. */
export interface GuardVariant {
  room: 'root' | 'job' | 'command';
  hasFormerPlaces: boolean;
}

/** What tells a command's files outside the executable from its user's. Each path covers all that lies under it. */
export interface CommandLayout {
  /** The package's name. Several commands may keep records in one folder. */
  name: string;
  /** What the summary lists as left out. */
  leftOut: string[];
  /** The places that its own code names. */
  named: string[];
  /** What git tracks and `files` does not publish, so that an install lacks it. */
  unpublished: string[];
  /** The scripts that only its list of files has brought. They are defaults, but its user's are not its code. */
  listedScripts: string[];
}

/** What a clone or an install has, and the build saw no need for. */
export interface Omitted {
  /** One that ends in `/` stands for a folder of many. */
  files: string[];
  /** The bundled modules, if a script that is only data may be loaded and ask for one. */
  modules: string[];
  packages: string[];
}

/** Every path starts from the project's folder. */
export interface Layout extends FormerPlaces {
  /** Absent in a job. */
  command?: CommandLayout;
  omitted?: Omitted;
  files: Record<string, Kind>;
  /** Each folder, with whether its counterpart beside the executable hides it. */
  folders: Record<string, boolean>;
  /** Regular expressions for the paths that the code is seen to write. */
  written: string[];
  /** The files and folders in which the program is seen to keep state. */
  state: string[];
  /** What native code may open or create by a relative path that the guard never sees, as in `new Database('a.db')`. */
  forNativeCode: string[];
  /** The folders around the entry that the code hands on whole, as in `{ cwd: __dirname }`. */
  handedOn: string[];
  /** What a job names from its working folder, each with whether it names it in no other way. */
  working: Record<string, boolean>;
  /** Modules that were edited for Node. The program reads their originals, which lie under ORIGINALS. */
  edited: string[];
  /** For a module that Node cannot load by its own name, the file that it loads instead. */
  twins: Record<string, string>;
  /** For each module, the names that Node could not resolve, each with its file. */
  redirects: Record<string, Record<string, string>>;
  /** Names with a `*`, from package.json's `imports` and tsconfig's `paths`, each with the paths that it may mean. */
  aliases: [name: string, paths: string[]][];
  /** A package follows process.argv[1], as if it were a link that npm made, to find the entry's neighbours. */
  followsArgv: boolean;
  /** The code starts a script by a path from the working folder, as in fork('./child.js'). */
  startsByRelativeName: boolean;
  /** The code makes symbolic links, perhaps to its own entry. */
  makesLinks: boolean;
  hasAddons: boolean;
  /** Some code names `fs/promises`, or may load code that the build has not seen. */
  mayLoadPromises: boolean;
}

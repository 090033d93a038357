/** What `build()` takes. Each key is also a flag of `polyglot build` and a key under "polyglot" in package.json. */
export interface BuildOptions {
  /** The program's main file. With `script`, leave it out, or name the package's folder. */
  entry?: string;
  /** Build what this script of package.json runs, as a job. For `start`, `main` serves if there is no such script. */
  script?: string;
  /** The file to write, or a folder for it if this ends in `/`. Default: the entry's name without its extension, in the current folder. */
  output?: string;
  /** Shorten the code. Class and function names are kept. */
  minify?: boolean;
  /** With `false`, every module stays a real file, which Node loads. Default: true. */
  bundle?: boolean;
  /** Name source files and lines in stack traces. Default: true. */
  sourcemap?: boolean;
  /** The oldest Node to run on, as in `node22`. Default: the floor of `engines.node`, else `node18`. */
  target?: string;
  /** The platforms to carry native code for, as in `linux-arm64`. Default: the building machine's. */
  platform?: string | string[];
  /** Carry Node: `true` for the running one, or the path of a binary for each platform. */
  withNode?: boolean | string | (string | true)[];
  /** Global names to replace, each with a JSON value or another name. */
  define?: Record<string, string | number | boolean>;
  /** How an import gives the files with each ending, as in `{ '.sql': 'text' }`. */
  loader?: Record<string, 'text' | 'bytes' | 'json'>;
  /** Packages to leave out, which are then loaded from beside the executable. */
  external?: string[];
  /** The tsconfig.json to use. Default: the nearest to each source. */
  tsconfig?: string;
  /** The interpreter on line 1. Default: `/bin/sh`. */
  shebang?: string;
  /** Permissions, as octal text (`'0750'`) or a number (`0o750`). Default: 777 less the umask. */
  mode?: string | number;
  /** Fail, and write nothing, if there is a warning. */
  failOnWarn?: boolean;
  /** Files (globs) or packages to embed even though the code was not seen to need them. */
  include?: string[];
  /** Also embed the files that git tracks, less secrets and clutter. */
  includeTracked?: boolean;
  /** Files (globs) never to embed. */
  exclude?: string[];
  /** The project's root at run time, from the executable's folder or `~/`. */
  dataDir?: string;
  /** Defaults for variables that are unset or empty at run time. */
  env?: Record<string, string | number | boolean>;
  /** Variables that must be set at run time: `NAME` or `NAME=description`, or descriptions by name. */
  requireEnv?: string[] | Record<string, string>;
  /** A file of variables to read at run time, from the executable's folder or `~/`. */
  dotenv?: string;
  /** The folder to run in, from the executable's folder or `~/`. */
  chdir?: string;
  /** Arguments that the program gets before its user's. */
  arg?: string[];
  /** Files to run first, each in a process of its own, with its arguments: `'scripts/migrate.js --up'`. */
  before?: string[];
  /** Flags for Node itself. */
  nodeFlag?: string[];
  /** A shell script to run once before Node starts. */
  prelude?: string;
  /** Allow one run at a time. Another start exits 75. */
  lock?: boolean;
  /** Stop a run after this long, as in `90s`, `10m` or `1h30m`, or a number of seconds. It then exits 124. */
  timeout?: string | number;
  /** After a failure or a timeout, run the program again, up to this many more times. */
  retries?: string | number;
  /** The wait before the second try, written as `timeout` is. Each later one is twice as long. Default: `30s`. */
  retryDelay?: string | number;
  /** Print nothing unless the run fails. */
  quietSuccess?: boolean;
  /** A file to append each run's output to, from the executable's folder or `~/`. */
  log?: string;
  /** The name of a variable that holds, at run time, the address of a monitor such as Healthchecks. */
  ping?: string;
  /** When the job is to run, as in `45 10 * * *`. It is the default of `polyglot deploy` and `polyglot cron add`. */
  schedule?: string;
}

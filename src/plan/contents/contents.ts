/** One of the user's own files that was embedded. */
export interface EmbeddedFile {
  /** Relative to the project's folder. */
  path: string;
  /** In bytes, before compression. */
  size: number;
  /** For a default: where a copy overrides it, and where writes go. From the executable's folder. */
  outside?: string;
  /** The program has changed it in the checkout, so it is as git holds it. */
  isAsCommitted?: boolean;
  /** Why it is in, in words. Absent in what an earlier release built. */
  why?: string;
}

/**
 * Why a file is not embedded.
 *
 * - `secret`, `excluded`, and `local`, which git ignores: the operator supplies it.
 * - `state`: the program makes it, or does without it.
 * - `absent`: the project has no such file.
 * - `unasked`: it would go in with `--include`.
 */
export type Cause = 'secret' | 'excluded' | 'local' | 'state' | 'absent' | 'unasked';

/** A path that the code names, and that is not embedded. */
export interface BesideFile {
  /** Relative to the project's folder. */
  path: string;
  /** Where it is looked for, from the executable's folder. */
  outside: string;
  /** In words, for a reader. */
  reason: string;
  /** The same, for a program. Absent in what an earlier release built. */
  cause?: Cause;
  /** The code does not name it. It only lies among files that were embedded. */
  isIncidental?: boolean;
  /** The project has no such file. */
  isAbsent?: boolean;
}

/** A third-party package in the file. */
export interface EmbeddedPackage {
  name: string;
  version: string;
  /** As its package.json states it, or `UNKNOWN`. */
  license: string;
  /** Its `engines.node`, if it states one. */
  engines?: string;
  /** In bytes of code and files, before compression. */
  size: number;
  /** `bundled` code is part of the program. A `carried` package stays real files, which Node loads. */
  treatment: 'bundled' | 'carried';
  /** Why it is carried. */
  reason?: string;
  /** Why it is in at all. Absent in what an earlier release built. */
  why?: string;
}

/** A file or folder that the program reads, and that is not embedded. */
export interface SuppliedFile {
  /** The author's own copy, which need not exist. It is relative to the project's folder. */
  path: string;
  /** Where to put it, from the executable's folder. */
  outside: string;
  reason: string;
  /** It holds variables. */
  isDotenv?: boolean;
}

/** What the server must supply. */
export interface Supply {
  variables: { name: string; description: string }[];
  files: SuppliedFile[];
}

/** The `contents` section, which only `inspect` reads. */
export interface Contents {
  /** A `command` is built from a package with a `bin`, and a `job` from any other. Absent in files of format 1 and 2. */
  kind?: 'command' | 'job';
  /** What a job reads from its working folder, and so finds only when it is started in the executable's. */
  fromWorkingFolder?: string[];
  files: EmbeddedFile[];
  packages: EmbeddedPackage[];
  /** Paths that the code names, and that were left to be found outside the file. */
  beside: BesideFile[];
  supply: Supply;
  /** Why the user's own modules are real files. Absent if they are linked. */
  unbundled?: string;
}

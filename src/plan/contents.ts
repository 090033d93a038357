/** One of the user's own files that was embedded. */
export interface EmbeddedFile {
  /** Relative to the project's folder. */
  path: string;
  /** In bytes, before compression. */
  size: number;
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
  /** Why it has real files. Absent if it has none. */
  reason?: string;
}

/** The `contents` section, which only `inspect` reads. */
export interface Contents {
  files: EmbeddedFile[];
  packages: EmbeddedPackage[];
}

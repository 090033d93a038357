/** Names the file to which the probe appends each Miss and Write, as a line of JSON. */
export const MISSES_VARIABLE = '_POLYGLOT_MISSES';

/** Something that a run tried to open and did not find. `from` is a path or a file URL. */
export type Miss = { file: string } | { module: string; from?: string | null };

/** A file that a run has made. It may be gone again when the run ends, as a lock file is. */
export interface Write {
  written: string;
}

/** Names the file to which the probe appends each Miss, as a line of JSON. */
export const MISSES_VARIABLE = '_POLYGLOT_MISSES';

/** Something that a run looked for in vain. `from` is a path or a file URL. */
export type Miss = { file: string } | { module: string; from?: string | null };

import type { Settings } from './manifest.js';

/** Holds a CheckedRun as JSON. */
export const CHECK_VARIABLE = '_POLYGLOT_CHECK';

/** The settings that `polyglot check` overrules, so that the run shows its output and touches nothing real. */
export interface CheckedRun {
  /** The program may start other built files, which keep theirs. */
  file: string;
  settings: Settings;
}

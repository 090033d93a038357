/** Names a variable for a child process, and environment data for a worker. Neither is left for the program to see. */
export const INHERITANCE = '_POLYGLOT_INHERITANCE';

export interface Inheritance {
  executable: string;
  /** The child's own variables may lack POLYGLOT_DATA_DIR. */
  dataDir: string;
  /** For a worker: the file that it is to run. */
  script?: string;
  /** For a child process: NODE_OPTIONS as the program had them. */
  nodeOptions?: string;
  /** Set if a shell stands in between, which may start other people's Node programs too. */
  isIndirect?: boolean;
  /** For the process that clears up after a run that was killed: that run's pid. */
  ended?: number;
}

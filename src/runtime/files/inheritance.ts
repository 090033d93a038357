/** Names a variable for a child process, and environment data for a worker. Neither is left for the program to see. */
export const INHERITANCE = '_POLYGLOT_INHERITANCE';

export interface Inheritance {
  executable: string;
  isAliased: boolean;
  /** For a worker: the file that it is to run. */
  script?: string;
  /** For a child process: NODE_OPTIONS as the program had them. */
  nodeOptions?: string;
}

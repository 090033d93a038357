// What the tree holds besides the project. Both start from its top.

/** The user's modules as they were written, where they were edited for Node. It is deep, so that `..` stays inside. */
export const ORIGINALS = '.polyglot/project/as/written';

/** Sets up a worker or child process as the program's own process is. */
export const OFFSPRING = '.polyglot/offspring.cjs';

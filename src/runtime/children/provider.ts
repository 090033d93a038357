import type { Spawn } from '../boot/intercept-spawns.js';
import type { Spot } from '../rooms/project-paths.js';

/** What one child has been given. */
export interface Provision {
  /** With the files that those name in turn. */
  paths: string[];
  /** Why they are not all where their names lead, if the disk is full or another job has one of the names. */
  failure?: Error;
  /** The real folder to start it in. */
  folderFor(folder: Spot): string;
  /** The real file, where the name that the child has for it may lead to none, or to the wrong one. */
  fileFor(spot: Spot): string | undefined;
}

/** Other programs and native code bypass the guard, so the files that they are given must really be there. */
export interface Provider {
  /** Clears up after a run that was killed, and readies files for native code. */
  begin(): void;
  /** Whether a child that starts in this folder may mean the program's files by relative names. */
  isOwnFolder(cwd: string): boolean;
  /** Makes the given paths real for as long as the child runs. */
  provide(given: Spot[], spawn: Spawn): Provision;
  /** The real folder for `process.chdir`. */
  enter(folder: Spot): string;
  /** The real file for a path that the code has built, and may hand to native code. */
  handOver(spot: Spot): string;
}

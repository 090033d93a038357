import type { Dirent } from 'node:fs';
import type { Spot } from './project-paths.js';

/** What the program may do with the file that lies at one of its paths outside the executable. */
export interface Rights {
  read: boolean;
  load: boolean;
  /** Whether a child process may change, replace or remove it. */
  change: boolean;
}

export const ALL_RIGHTS: Rights = { read: true, load: true, change: true };
export const NO_RIGHTS: Rights = { read: false, load: false, change: false };

/**
 * Where a path leads, in one layout: a project's root, a job beside its entry, or a command. The guard of `fs`, of
 * modules and of children asks this, and knows no layout.
 */
export interface Room {
  /** The folders under which the program's names for its paths lie. */
  tops: string[];
  /** Gives nothing for a name that has nothing to do with the project, or that is a package's. */
  spotOf(name: string): Spot | undefined;
  /** The file outside the executable that a read gets, unless the embedded one counts. */
  outsideOf(spot: Spot): string;
  /** The same for a write. */
  targetOf(spot: Spot): string;
  /** What lies outside the executable for a folder, whoever put it there. */
  entriesIn(folder: Spot): Dirent[];
  /** Other folders in which some of a folder's files may lie. */
  otherFoldersOf(folder: string): string[];
  rightsOver(path: string): Rights;
  /** Whether a listing of an embedded folder shows all that lies outside for it, and not just the program's own. */
  isJoined(folder: string): boolean;
  /** Only where the program's files must be told from its user's. */
  claims?: Claims;
}

/** The record of what a command has written. */
export interface Claims {
  add(path: string): void;
  /** With all that lay under it. */
  drop(path: string): void;
  /** Whether it has written anything under the folder. */
  isAnyIn(folder: string): boolean;
}

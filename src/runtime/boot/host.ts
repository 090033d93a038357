import type { Head } from '../../contract/head.js';

/**
 * What the boot code hands to every part of the runtime. An output holds only the parts that it needs, and compiles
 * each when it is used. `Parts` names those that the receiver may ask for.
 */
export interface Host<Parts = unknown> extends Head {
  /** The executable's real path. */
  file: string;
  /** It stays open if the file has a body, so that a new release cannot change what this run reads. */
  descriptor: number;
  require: NodeJS.Require;
  checksum(bytes: Buffer): number;
  /** Runs a function body, and gives what it returns. */
  evaluate(body: string, filename: string): unknown;
  part<Name extends keyof Parts>(name: Name): Parts[Name];
  /** Prints a `::` line under COLODEBUG. */
  say(decision: string): void;
  die(status: number, message: string): never;
  /** Checks the whole body, if there is one. */
  verify?(): void;
  /** These two are for a file with a body. The second checks it, and keeps it where no new release can change it. */
  readBytes(position: number, length: number): Buffer;
  holdInMemory(): void;
  /** A copy of this release in the cache, which is read once the executable has been written over. */
  keptRelease?: string;
  /** Set in a worker or fork that runs from such a copy, since the executable is another release by now. */
  isReplaced?: boolean;
  /** Looks at every unpacked file, once in a run, and restores those that have changed. */
  checkTree?(): void;
  /** Set once `fs` is guarded. The cache works through it, or a file that it restores would land on the user's copy. */
  unguarded?(work: () => void): void;
  /** This machine's, if native code ties the file to some. */
  platform?: string;
  /** Tells this run's own processes from those of another. */
  runToken?: string;
}

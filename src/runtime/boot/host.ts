import type { Head } from '../../executable/format/head.js';
import type * as cache from '../cache/cache.js';
import type * as codeCache from '../cache/code-cache.js';
import type * as unpack from '../cache/unpack.js';
import type * as guard from '../files/guard.js';
import type * as lock from '../job/lock.js';
import type * as settings from '../job/settings.js';
import type * as supervisor from '../job/supervisor.js';
import type * as places from '../modules/places.js';
import type * as body from './body.js';
import type * as evalStart from './eval-start.js';
import type * as relaunch from './relaunch.js';
import type * as stack from './stack.js';

/** The pieces of the runtime. An output holds only those it needs, and compiles each when it is used. */
interface Parts {
  body: typeof body;
  cache: typeof cache;
  'code-cache': typeof codeCache;
  'eval-start': typeof evalStart;
  guard: typeof guard;
  lock: typeof lock;
  places: typeof places;
  relaunch: typeof relaunch;
  settings: typeof settings;
  stack: typeof stack;
  supervisor: typeof supervisor;
  unpack: typeof unpack;
}

/** What the boot code hands to every part. */
export interface Host extends Head {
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
  /** This machine's, if native code ties the file to some. */
  platform?: string;
  /** Tells this run's own processes from those of another. */
  runToken?: string;
}

import type { Container } from '../../executable/format/container.js';
import type * as cache from '../cache/cache.js';
import type * as codeCache from '../cache/code-cache.js';
import type * as locations from '../files/locations.js';
import type * as lock from '../job/lock.js';
import type * as settings from '../job/settings.js';
import type * as supervisor from '../job/supervisor.js';
import type * as relaunch from './relaunch.js';
import type * as stack from './stack.js';

/** The pieces of the runtime. An output holds only those it needs, and compiles each when first used. */
interface Parts {
  cache: typeof cache;
  'code-cache': typeof codeCache;
  locations: typeof locations;
  lock: typeof lock;
  relaunch: typeof relaunch;
  settings: typeof settings;
  stack: typeof stack;
  supervisor: typeof supervisor;
}

/** What the boot code hands to every part. */
export interface Host extends Container {
  /** The executable's real path. */
  file: string;
  require: NodeJS.Require;
  checksum(bytes: Buffer): number;
  /** Runs a function body, and gives what it returns. */
  evaluate(body: string, filename: string): unknown;
  part<Name extends keyof Parts>(name: Name): Parts[Name];
  /** Prints a `::` line under COLODEBUG. */
  say(decision: string): void;
  die(status: number, message: string): never;
}

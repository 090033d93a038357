import type { Script } from 'node:vm';
import type { CodeStore, Stored } from './code-store.js';
import type { PlainLoader } from './plain-loader.js';

interface Offsets {
  lineOffset?: number;
  columnOffset?: number;
}

/** What an open code cache offers to the parts that load real modules. */
export interface Compiler {
  /** The unpacked tree, with a separator at its end. */
  tree: string;
  store: CodeStore;
  plain: PlainLoader;
  compile(name: string, source: string, filename: string, stored: Stored | undefined, offsets?: Offsets): Script;
  /** Gives the value of a script. `source` is called only if the store lacks it. */
  evaluate(name: string, source: () => string, filename: string, offsets?: Offsets): unknown;
  /** Has the store written again, since this run has added to it. */
  markDue(): void;
}

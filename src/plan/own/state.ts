// Which git-ignored files are the author's state, from which a new server must not start.
import { isScript } from '../../project/files.js';
import type { GraphNode } from '../module-graph.js';
import { matcherOf, type UsedPath } from './path-uses.js';

const LOG = /\.(log|pid)([.-][\d.-]+)?(\.gz)?$|(^|\/)logs?\/[^/]+$/;
const DATABASE = /\.(db3?|sqlite3?|duckdb)(-wal|-shm|-journal)?$/;
/** new Database(file, { readonly: true }) */
const ONLY_READS = /read_?only|fileMustExist/i;

export const isDatabase = (file: string): boolean => DATABASE.test(file);

/** Gives the reason to leave out a file that git ignores, if there is one. `path` starts from the project's folder. */
export type StateRule = (file: string, path: string) => string | undefined;

export function stateRuleFor(nodes: GraphNode[], paths: UsedPath[]): StateRule {
  const [isWritten, isProbed] = ['write', 'probe'].map((wanted) =>
    matcherOf(paths.filter(({ use }) => use === wanted)),
  );
  const writesDatabases = !nodes.some(({ module }) => ONLY_READS.test(module.code));
  // try { require('./local.json') } catch {}
  const edges = nodes.flatMap((node) => node.edges);
  const needed = new Set(edges.flatMap(({ isOptional, target }) => (isOptional ? [] : `${target.file}`)));
  const optional = new Set(edges.map(({ target }) => `${target.file}`).filter((file) => !needed.has(file)));
  return (file, path) => {
    if (isScript(file) && needed.has(file)) return;
    if (isWritten?.(file) || LOG.test(path) || (writesDatabases && isDatabase(path)))
      return 'ignored by git, and written by the program';
    return isProbed?.(file) || optional.has(file) ? 'ignored by git, and the program can do without it' : undefined;
  };
}

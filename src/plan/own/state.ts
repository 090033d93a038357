// Which files are the author's state, from which a new server must not start.

import { dirname, join } from 'node:path';
import { isDatabase } from '../../contract/layout.js';
import { isFile, isLog, isScript } from '../../project/files.js';
import { ancestors } from '../../project/package-json.js';
import { HOLE } from '../../project/path-patterns.js';
import type { GraphNode } from '../module-graph.js';
import type { StateRules } from './file-rules.js';
import { matcherOf, ownPathsAmong, sourceOfPattern, type UsedPath } from './path-uses.js';
import type { Reason } from './rules/reasons.js';

const PLACEHOLDERS = ['.gitkeep', '.keep'];
const PART_OF_PAGE = /\.(css|html|wasm|map)$/;

/** `backups/.gitkeep` gives a clone an empty folder for the program to fill. A page's parts are a build step's work. */
function isInFolderToFill(file: string, levels: number): boolean {
  if (isScript(file) || PART_OF_PAGE.test(file)) return false;
  const folders = ancestors(dirname(file)).slice(0, Math.max(levels, 1));
  return folders.some((folder) => PLACEHOLDERS.some((name) => isFile(join(folder, name))));
}

/** Matches the files that the patterns name, but not what lies in such a folder. */
const wholeMatcherOf = (patterns: string[]): RegExp =>
  new RegExp(`^(${patterns.map(sourceOfPattern).join('|')})$`, 's');

export function findStateRules(nodes: GraphNode[], paths: UsedPath[], isCommand: boolean): StateRules {
  const matcherFor = (wanted: UsedPath['use']) => matcherOf(paths.filter(({ use }) => use === wanted));
  const [isWritten, isProbed, isRead] = [matcherFor('write'), matcherFor('probe'), matcherFor('read')];
  const ownPaths = ownPathsAmong(paths, isCommand);
  const isStored = matcherOf(ownPaths.filter(({ use }) => use === 'store'));
  const ownWrites = ownPaths.filter(({ use }) => use === 'write').map(({ pattern }) => pattern);
  const ownWrite = wholeMatcherOf(ownWrites);
  const named = wholeMatcherOf(paths.map(({ pattern }) => pattern).filter((pattern) => !pattern.endsWith(HOLE)));
  const isOnlyQueried = matcherFor('query');
  // try { require('./rules/local.json') } catch {}
  const edges = nodes.flatMap((node) => node.edges);
  const needed = new Set(edges.flatMap(({ isOptional, target }) => (isOptional ? [] : `${target.file}`)));
  const optional = new Set(edges.map(({ target }) => `${target.file}`).filter((file) => !needed.has(file)));
  const isDemanded = (file: string): boolean => needed.has(file) || (isRead(file) && !isProbed(file));

  const isLogOrDatabase = (file: string, path: string): boolean =>
    isLog(path) || (isDatabase(path) && !isOnlyQueried(file));
  const isOptional = (file: string): boolean => !needed.has(file) && (isProbed(file) || optional.has(file));

  function reasonIfIgnored(file: string, path: string): Reason | undefined {
    if (isScript(file) && needed.has(file)) return;
    if (isWritten(file) || isLogOrDatabase(file, path)) return 'ignored by git, and written by the program';
    if (isProbed(file) || optional.has(file)) return 'ignored by git, and the program can do without it';
    const levels = isRead(file) ? 1 : path.split('/').length - 1;
    if (isInFolderToFill(file, levels) && !needed.has(file) && !named.test(file))
      return 'ignored by git, in a folder that a clone has empty';
    const mayBeStore = isStored(file) && !isScript(file) && !isDemanded(file);
    return mayBeStore ? 'ignored by git, and given to a package that writes files' : undefined;
  }
  return {
    reasonIfIgnored,
    isLogOrDatabase,
    isOptional,
    isWritten,
    isWrittenByName: (file) => ownWrites.includes(file) && !isScript(file),
    isMadeByProgram: (file) => ownWrite.test(file) && !isScript(file) && !isDemanded(file),
  };
}

import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export const isInHome = (path: string): boolean => path.startsWith('~/');

/** An absolute path. A quoted `~/` means the home folder here too, since no shell has expanded it. */
export const fullPath = (path: string, from = '.'): string =>
  isInHome(path) || path === '~' ? resolve(join(homedir(), path.slice(1))) : resolve(from, path);

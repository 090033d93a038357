// A `.git` names other folders: a worktree's and a submodule's is only a pointer. Its copy must be a whole repository.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { isFile, isFolder, walk } from '../../project/files.js';
import type { FileSet } from './file-set.js';

/** Each of these leads to another checkout. */
const POINTER = /^(worktrees|modules|commondir|gitdir|locked)$/;
/** Without these settings, the folder that holds `.git` is the work tree. */
const NAMES_WORK_TREE = /^[ \t]*(worktree|bare)[ \t]*=.*\n?/gim;

const linesOf = (file: string): string[] =>
  (attempt(() => readFileSync(file, 'utf8')) ?? '').split(/\r?\n/).filter(Boolean);

function copyFolder(files: FileSet, folder: string, place: string): void {
  const pathOf = (file: string): string => file.slice(folder.length + 1);
  files.addFolder(place);
  for (const { path: source, isFolder } of walk(folder, (each) => !POINTER.test(pathOf(each)))) {
    const path = pathOf(source);
    if (POINTER.test(path)) continue;
    const config = /^config(\.worktree)?$/.test(path) && readFileSync(source, 'latin1').replace(NAMES_WORK_TREE, '');
    const contents = config === false ? undefined : Buffer.from(config, 'latin1');
    files.set(join(place, path), isFolder ? { type: 'folder' } : { type: 'file', source, contents });
  }
}

/** Gives false if `dotGit` is neither a repository nor a pointer to one. */
export function copyRepository(files: FileSet, dotGit: string, place: string): boolean {
  const [, pointed] = (isFile(dotGit) && /^gitdir: (.*)/.exec(`${linesOf(dotGit)[0]}`)) || [];
  if (!pointed && !isFolder(dotGit)) return false;
  const own = pointed ? resolve(dotGit, '..', pointed) : dotGit;
  if (!isFolder(own)) return true;
  const common = resolve(own, linesOf(join(own, 'commondir'))[0] ?? '.');
  const stores = new Set([join(common, 'objects')]);
  for (const store of stores)
    for (const line of linesOf(join(store, 'info/alternates'))) stores.add(resolve(store, line));
  for (const store of [...stores].slice(1)) copyFolder(files, store, join(place, 'objects'));
  for (const folder of new Set([common, own])) copyFolder(files, folder, place);
  files.entries.delete(join(place, 'objects/info/alternates'));
  return true;
}

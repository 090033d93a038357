// The files that a clone has under a folder, by git's index. Where git does not know the project, `.gitignore` decides.
import { existsSync, lstatSync } from 'node:fs';
import { attempt } from '../../contract/attempt.js';
import { isDatabase } from '../../contract/layout.js';
import { isFile, isFolder, isInstalled, isLog, isWithin, walk } from '../files.js';
import type { GitRules } from '../git/git-rules.js';

export interface CloneList {
  /** A link counts as the file that it leads to, and one to a folder as the files in that. */
  files: string[];
  /** Tracked, and not in this checkout: removed, outside a sparse checkout, or a submodule that was never fetched. */
  absent: string[];
  /** Links to what a clone lacks. */
  leadingOut: string[];
}

const isOfPackageManager = (path: string): boolean => isInstalled(`${path}/`) || path.includes('/.yarn/');

export function readCloneList(git: GitRules, folder: string): CloneList {
  const isListed = (path: string): boolean => isWithin(path, folder) && !isOfPackageManager(path.slice(folder.length));
  const list: CloneList = { files: [], absent: [], leadingOut: [] };
  if (!git.tracksProject) {
    for (const { path, isFolder } of walk(
      folder,
      (each) => !git.isIgnored(each) && isWithin(git.realOf(each), folder),
    )) {
      if (isFolder || !isListed(path) || git.isIgnored(path)) continue;
      if (!isWithin(git.realOf(path), folder)) list.leadingOut.push(path);
      else if (!isLog(path.slice(folder.length)) && !isDatabase(path)) list.files.push(path);
    }
    return list;
  }
  for (const path of git.index.filter(isListed)) {
    const isLink = git.realOf(path) !== path;
    const isDangling = !existsSync(path) && !!attempt(() => lstatSync(path));
    if (isDangling || (isLink && !git.isTracked(path))) list.leadingOut.push(path);
    else if (isFile(path)) list.files.push(path);
    else if (!isLink) list.absent.push(path);
    else if (isFolder(path) && !isWithin(path, git.realOf(path)))
      list.files.push(
        ...walk(path, (each) => git.isTracked(each)).flatMap((each) =>
          !each.isFolder && git.isTracked(each.path) ? each.path : [],
        ),
      );
  }
  return list;
}

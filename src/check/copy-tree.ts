import {
  constants,
  copyFileSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { isInstalled, isWithin, namesIn } from '../project/files.js';

/** Copies a file or folder, less what `isWanted` turns down. Installed packages are hard links, which is far quicker. */
export function copyTree(from: string, to: string, isWanted: (file: string) => boolean = () => true): void {
  function copy(source: string, target: string): void {
    const stats = lstatSync(source);
    const isPackages = isInstalled(source.slice(from.length));
    if (stats.isDirectory()) {
      mkdirSync(target, { recursive: true });
      const inner = namesIn(source).map((name) => join(source, name));
      // Tools rewrite the files in node_modules/.cache.
      for (const file of inner.filter(
        (each) => !each.endsWith('/node_modules/.cache') && !isWithin(to, each) && isWanted(each),
      ))
        copy(file, join(target, basename(file)));
    } else if (stats.isSymbolicLink()) {
      const end = resolve(dirname(source), readlinkSync(source));
      attempt(() => symlinkSync(isWithin(end, from) ? to + end.slice(from.length) : end, target));
    } else if (stats.isFile() && !(isPackages && attempt(() => linkSync(source, target) ?? true))) {
      copyFileSync(source, target, constants.COPYFILE_FICLONE);
      utimesSync(target, stats.atime, stats.mtime);
    }
  }
  mkdirSync(dirname(to), { recursive: true });
  copy(from, to);
}

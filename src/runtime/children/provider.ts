import { basename, extname } from 'node:path';
import type { Spawn } from '../boot/intercept-spawns.js';
import { bytesIn, statsOf } from '../files/disk.js';
import type { ProjectPaths } from '../files/project-paths.js';

/** Other programs and native code bypass the guard, so the files that they are given must really be there. */
export interface Provider {
  /** Clears up after a run that was killed. */
  begin(): void;
  /** Makes the given paths real for as long as the child runs. Gives false if that cannot be done. */
  provide(given: Set<string>, spawn: Spawn): boolean;
  /** The real folder to run in, for one of the project's. */
  folderFor(path: string): string;
  /** The real file for a path that the code has built, and may hand to native code. */
  fileFor(path: string): string;
}

const LARGEST_SEARCHED_BYTES = 200_000;

/** The words in some text that could be names of files. */
export const namesIn = (text: string): string[] => text.match(/[\p{L}\d_.*-]+/gu) ?? [];

/** The same for an embedded script or page. */
export function namesInFile(paths: ProjectPaths, path: string): string[] {
  const source = paths.sourceOf(path);
  const bytes = Number(statsOf(source)?.size) <= LARGEST_SEARCHED_BYTES ? bytesIn(source) : undefined;
  return bytes && !bytes.includes(0) ? namesIn(`${bytes}`) : [];
}

/** A page names its style sheet. A script finds files from its own folder, by their name, their ending or their folder. */
export function withFilesNamedBy(paths: ProjectPaths, given: string[]): string[] {
  const files = new Set(given);
  const others = new Set(Object.keys(paths.layout.files).filter((path) => !files.has(path)));
  for (const file of files) {
    const kind = paths.kindOf(file);
    if (others.size === 0 || !kind || kind === 'sealed') continue;
    const names = new Set(namesInFile(paths, file));
    const spellingsOf = (path: string): string[] =>
      kind === 'script' ? [...path.split('/'), `*${extname(path)}`, basename(path, extname(path))] : [basename(path)];
    for (const path of others)
      if (spellingsOf(path).some((name) => names.has(name)) && others.delete(path)) files.add(path);
  }
  return [...files];
}

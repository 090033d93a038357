// The files that a script or page may use, going by the words in it.
import { basename, extname } from 'node:path';
import { bytesIn, statsOf } from '../disk/disk.js';
import { near, type ProjectPaths, type Spot } from '../rooms/project-paths.js';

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
export function withFilesNamedBy(paths: ProjectPaths, given: Spot[]): Spot[] {
  const spots = [...given];
  const others = new Set(Object.keys(paths.layout.files));
  for (const { path } of given) others.delete(path);
  for (const spot of spots) {
    const kind = paths.kindOf(spot.path);
    if (others.size === 0 || !kind || kind === 'sealed') continue;
    const names = new Set(namesInFile(paths, spot.path));
    const spellingsOf = (path: string): string[] =>
      kind === 'script' ? [...path.split('/'), `*${extname(path)}`, basename(path, extname(path))] : [basename(path)];
    for (const path of others)
      if (spellingsOf(path).some((name) => names.has(name)) && others.delete(path)) spots.push(near(spot, path));
  }
  return spots;
}

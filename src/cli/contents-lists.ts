// What a file holds, in the rows that both `build` and `inspect` show.
import type { Contents, EmbeddedPackage } from '../plan/contents/contents.js';
import { formatSize } from '../project/format-size.js';

export const OUTSIDE_TITLE = "Not embedded, and looked for from the executable's folder";

export const outsideRows = ({ beside }: Contents): string[][] => beside.map(({ outside, reason }) => [outside, reason]);

export const fileRows = ({ files }: Contents, saysWhy = false): string[][] =>
  files.map(({ path, size, outside, why = '' }) => [
    path,
    formatSize(size),
    outside ? `default for ${outside}` : '',
    ...(saysWhy ? [why] : []),
  ]);

/** A package's name, with its version if the file holds it more than once. */
export function labelOf({ name, version }: EmbeddedPackage, { packages }: Contents): string {
  return packages.filter((each) => each.name === name).length > 1 ? `${name}@${version}` : name;
}

export const someOf = (names: string[]): string =>
  names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');

export function describeFolderNeed({ fromWorkingFolder: paths = [] }: Contents): string[] {
  const advice = `This job needs its folder: it reads ${someOf(paths)} from the working folder. Start it in the executable's folder, or build with --chdir .`;
  return paths.length > 0 ? [advice] : [];
}

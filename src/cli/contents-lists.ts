// What a file holds, in the rows that both `build` and `inspect` show.
import type { Contents, EmbeddedPackage } from '../plan/contents.js';
import { formatSize } from '../project/format-size.js';

export const OUTSIDE_TITLE = "Not embedded, and looked for from the executable's folder";

export const outsideRows = ({ beside }: Contents): string[][] => beside.map(({ outside, reason }) => [outside, reason]);

export const fileRows = ({ files }: Contents): string[][] =>
  files.map(({ path, size, outside }) => [path, formatSize(size), outside ? `default for ${outside}` : '']);

/** A package's name, with its version if the file holds it more than once. */
export function labelOf({ name, version }: EmbeddedPackage, { packages }: Contents): string {
  return packages.filter((each) => each.name === name).length > 1 ? `${name}@${version}` : name;
}

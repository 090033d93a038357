import { constants } from 'node:buffer';
import { dirname } from 'node:path';
import { PolyglotError } from '../options/polyglot-error.js';
import { formatSize } from '../project/format-size.js';
import type { Contents } from './contents/contents.js';

/** `node tool` reads the whole file as one string. This is the longest on every 64-bit Node: 536 MB. */
const LARGEST_OUTPUT_BYTES = Math.min(constants.MAX_STRING_LENGTH, 2 ** 29 - 24);
/** Node reads no larger file at once, and so much would seldom compress to the limit. It is refused before any work. */
const MOST_EMBEDDED_BYTES = 2_000_000_000;

interface Part {
  /** A package's name, or the path of one of the user's files. */
  name?: string;
  path?: string;
  size: number;
}

function tooLarge(problem: string, parts: Part[]): PolyglotError {
  const total = parts.reduce((sum, { size }) => sum + size, 0);
  const sizes = new Map<string, number>();
  for (const { name, path = '', size } of parts) {
    const label = name ?? (size > total / 20 ? path : `${dirname(path)}/`);
    sizes.set(label, (sizes.get(label) ?? 0) + size);
  }
  const largest = [...sizes].sort((a, b) => b[1] - a[1]).slice(0, 5);
  const list = largest.map(([label, size]) => `\n  ${formatSize(size).padStart(9)}  ${label}`).join('');
  return new PolyglotError(
    `${problem}. Leave some out with --exclude <glob> or --external <package>. The largest parts:${list}`,
  );
}

export function assertEmbeddable(parts: Part[]): void {
  const total = parts.reduce((sum, { size }) => sum + size, 0);
  if (total > MOST_EMBEDDED_BYTES)
    throw tooLarge(
      `${formatSize(total)} would be embedded, and the limit is 2 GB, which must compress to 536 MB`,
      parts,
    );
}

export function assertOutputFits(size: number, { files, packages }: Contents): void {
  if (size > LARGEST_OUTPUT_BYTES)
    throw tooLarge(`the file would be ${formatSize(size)}, and Node can read at most 536 MB`, [...files, ...packages]);
}

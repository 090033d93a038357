import { readFileSync } from 'node:fs';
import * as zlib from 'node:zlib';
import { failure, PolyglotError } from '../../options/polyglot-error.js';
import { attempt } from '../../project/attempt.js';
import { FORMAT } from '../header.js';
import { type Container, openContainer } from './container.js';

export interface Executable extends Container {
  format: number;
  size: number;
  /** All that comes before the sections: the shell half and the boot code. */
  header: Buffer;
}

/** Opens a built file without running any of it. */
export function readExecutable(path: string): Executable {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw failure(`read ${path}`, error);
  }
  const title = /^.*\r?\n':' \/\/; # .*\(polyglot format (\d+)\)\r?$/m.exec(bytes.toString('latin1', 0, 8192));
  const format = Number(title?.index === 0 ? title[1] : 0);
  if (!format && !/\n\/\/== checksum \d+\r?\n$/.test(bytes.subarray(-32).toString())) {
    throw new PolyglotError(`${path} is not a polyglot executable. Name a file that \`polyglot build\` wrote.`);
  }
  if (format > FORMAT) {
    throw new PolyglotError(
      `${path} has format ${format}, which is newer than this release reads (${FORMAT}). Update polyglot-bundler.`,
    );
  }
  const container = attempt(() => openContainer(bytes, () => zlib));
  if (!container) throw new PolyglotError(`${path} is truncated or damaged. Copy or build it again.`);
  return { ...container, format, size: bytes.length, header: bytes.subarray(0, bytes.indexOf('\n//== ') + 1) };
}

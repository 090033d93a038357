import { readFileSync } from 'node:fs';
import * as zlib from 'node:zlib';
import { attempt } from '../contract/attempt.js';
import { bytesOf, openBody } from '../contract/body.js';
import { checksum, seal } from '../contract/checksum.js';
import { type Container, openHead } from '../contract/head.js';
import type { Manifest } from '../contract/manifest.js';
import { failure, PolyglotError } from '../options/polyglot-error.js';
import { FORMAT } from './header.js';

export interface Executable extends Container {
  format: number;
  size: number;
  /** All that comes before the sections: the shell half and the boot code. */
  header: Buffer;
}

/** Format 1 is a head with no body. It has one platform at most, and one set of files. */
function fromFormat1({ platform, ...manifest }: Manifest & { platform?: string }): Manifest {
  const trees = manifest.sections.includes('files') ? [{ suffix: '' }] : undefined;
  return { ...manifest, platforms: platform ? [platform] : undefined, trees };
}

/** Checks a built file and opens it, without running any of it. */
export function readExecutable(path: string): Executable {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw failure(`read ${path}`, error);
  }
  const title = /^.*\r?\n':' \/\/; # .*\(polyglot format (\d+)\)\r?$/m.exec(bytes.toString('latin1', 0, 8192));
  const format = Number(title?.index === 0 ? title[1] : 0);
  const checksumAt = bytes.indexOf('\n//== checksum ');
  if (!format && checksumAt < 0) {
    throw new PolyglotError(`${path} is not a polyglot executable. Name a file that \`polyglot build\` wrote.`);
  }
  if (format > FORMAT) {
    throw new PolyglotError(
      `${path} has format ${format}, which is newer than this release reads (${FORMAT}). Update polyglot-bundler.`,
    );
  }
  const damaged = (): never => {
    throw new PolyglotError(`${path} is truncated or damaged. Copy or build it again.`);
  };
  const head =
    attempt(() => openHead(bytes.toString('utf8', 0, checksumAt + 64), () => zlib, format < 4 ? checksum : seal)) ??
    damaged();
  const { section, verify } = openBody(head, bytesOf(bytes, head.isCrlf), () => zlib, damaged);
  verify();
  const manifest = format === 1 ? fromFormat1(head.manifest) : head.manifest;
  return { manifest, section, format, size: bytes.length, header: bytes.subarray(0, bytes.indexOf('\n//== ') + 1) };
}

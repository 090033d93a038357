import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PolyglotError } from '../../options/polyglot-error.js';
import { isFile } from '../files.js';
import { readText } from '../read-text.js';
import { platformsOf } from './binaries.js';

export interface NodeBinary {
  file: string;
  /** As in `22.12.0`. */
  version: string;
  platforms: string[];
  /** Absent if the text is not beside the binary. */
  license: string | undefined;
}

/** It may be for another platform, so the version is read from its bytes: `process.release`, or the report's. */
const VERSION_SIGNS = [/\/release\/v(\d+\.\d+\.\d+)\//, /\0node\.js\/v(\d+\.\d+\.\d+)\0/, /\0v(\d\d\.\d+\.\d+)\0/];
const SHARED_NODE = /libnode(\.\d+)?\.(so[.\d]*|dylib)(?=\0)/;
const SHARED_PART = /lib(uv|icuuc|cares|nghttp2)[.\d]*\.(so[.\d]*|dylib)(?=\0)/;

/** Checks that a file is a Node which runs by itself, without running it. */
export function readNodeBinary(path: string): NodeBinary {
  const refuse = (reason: string): never => {
    throw new PolyglotError(`--with-node cannot use ${path}: ${reason}. Name the binary of an official Node release.`);
  };
  if (!isFile(path)) refuse('there is no such file');
  const file = realpathSync.native(path);
  const platforms = platformsOf(file) ?? refuse('it is not a binary, and may be the shim of a version manager');
  const text = readFileSync(file, 'latin1');
  const library = SHARED_NODE.exec(text) ?? SHARED_PART.exec(text);
  if (library) refuse(`it needs the shared library ${library[0]}, which other machines may lack`);
  const version = VERSION_SIGNS.map((sign) => sign.exec(text)?.[1]).find(Boolean);
  if (!version || !text.includes('NODE_OPTIONS')) return refuse('it is not Node');

  const candidates = ['LICENSE', '../LICENSE', '../share/doc/node/LICENSE'].map((name) => join(dirname(file), name));
  const texts = candidates.filter(isFile).map((each) => readText(each, true).trim());
  return { file, version, platforms, license: texts.find((each) => /Node\.js|Node contributors/.test(each)) };
}

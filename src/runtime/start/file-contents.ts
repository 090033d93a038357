// What an import with a loader gives.
import { Module } from 'node:module';
import type { Loader, Loaders } from '../../contract/linker.js';

declare const require: NodeJS.Require;

/** A byte-order mark is dropped, and tells UTF-16. Line ends stay as they are. */
function decode(bytes: Buffer): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

export function readContents(file: string, loader: Loader): unknown {
  const bytes: Buffer = require('node:fs').readFileSync(file);
  if (loader === 'bytes') return new Uint8Array(bytes);
  return loader === 'json' ? JSON.parse(decode(bytes)) : decode(bytes);
}

/** Lets `require` give the files that `--loader` names. */
export function teachRequire(loaders: Loaders): void {
  const { _extensions } = Module as unknown as {
    _extensions: Record<string, (module: NodeJS.Module, file: string) => void>;
  };
  for (const [ending, loader] of Object.entries(loaders)) {
    _extensions[ending] = (module, file) => {
      module.exports = readContents(file, loader);
    };
  }
}

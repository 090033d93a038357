import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync, writevSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from '../../project/attempt.js';
import type { Host } from '../boot/host.js';
import { removeLeftovers, scratchPath } from './cache-folders.js';

/** What is kept for one build on one Node. On disk: a checksum, the index's length, the index, the source, the blobs. */
export interface CodeStore {
  /** The build and Node that it is for. V8 checks only a source's length, and would run another build's code. */
  identity: string;
  savedAt: number;
  /** The kinds of command line whose code it holds. */
  shapes: string[];
  /** Kept too, which saves decompressing it. */
  source: string;
  blobs: Map<string, Buffer>;
}

interface Index extends Omit<CodeStore, 'source' | 'blobs'> {
  source: { length: number; sum: number; encoding: BufferEncoding };
  blobs: { name: string; length: number; sum: number }[];
}

/** V8 copies cached data that is not aligned. */
const aligned = (length: number): number => (length + 7) & ~7;

function readOpenStore(host: Host, file: number, identity: string): CodeStore | undefined {
  function readChecked(into: Buffer, { length, sum }: { length: number; sum: number }): Buffer {
    const bytes = into.subarray(0, readSync(file, into, 0, length, null));
    if (host.checksum(bytes) !== sum) throw new Error('damaged');
    return bytes;
  }
  const head = Buffer.alloc(8);
  readSync(file, head);
  const length = head.readUInt32LE(4);
  if (length > fstatSync(file).size) return;
  const index: Index = JSON.parse(`${readChecked(Buffer.alloc(length), { length, sum: head.readUInt32LE(0) })}`);
  if (index.identity !== identity) return;

  // Touching fresh memory is a large part of a start, so the blobs go where the source's bytes were.
  const blobsLength = index.blobs.reduce((sum, blob) => sum + aligned(blob.length), 0);
  let room = Buffer.allocUnsafeSlow(Math.max(index.source.length, blobsLength));
  const source = readChecked(room, index.source).toString(index.source.encoding);
  const blobs = new Map<string, Buffer>();
  for (const blob of index.blobs) {
    blobs.set(blob.name, readChecked(room, blob));
    room = room.subarray(aligned(blob.length));
  }
  return { ...index, source, blobs };
}

/** Gives nothing for a store that is absent, damaged or another's: V8 can crash on a damaged cache. */
export function readStore(host: Host, path: string, identity: string): CodeStore | undefined {
  return attempt(() => {
    const file = openSync(path, 'r');
    try {
      return readOpenStore(host, file, identity);
    } finally {
      closeSync(file);
    }
  });
}

function serialise(host: Host, store: CodeStore): Buffer[] {
  const measure = (bytes: Buffer) => ({ length: bytes.length, sum: host.checksum(bytes) });
  const source = Buffer.from(store.source);
  const index: Index = {
    ...store,
    // ASCII read as Latin-1 is the quickest to turn into a string.
    source: { ...measure(source), encoding: source.length === store.source.length ? 'latin1' : 'utf8' },
    blobs: [...store.blobs].map(([name, blob]) => ({ name, ...measure(blob) })),
  };
  const json = Buffer.from(JSON.stringify(index));
  const head = Buffer.alloc(8);
  head.writeUInt32LE(host.checksum(json), 0);
  head.writeUInt32LE(json.length, 4);
  return [head, json, source, ...store.blobs.values()];
}

export function writeStore(host: Host, path: string, store: CodeStore): void {
  const pieces = serialise(host, store);
  const scratch = scratchPath(dirname(path));
  removeLeftovers(dirname(path));
  const file = openSync(scratch, 'wx', 0o600);
  try {
    writevSync(file, pieces);
    // A full disk can end a write early without an error.
    if (fstatSync(file).size === pieces.reduce((sum, piece) => sum + piece.length, 0)) renameSync(scratch, path);
  } finally {
    closeSync(file);
    rmSync(scratch, { force: true });
  }
}

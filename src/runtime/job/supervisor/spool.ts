import { openSync, readSync, unlinkSync } from 'node:fs';
import { attempt } from '../../../contract/attempt.js';
import { scratchPath, temporaryFolders } from '../../cache/cache-folders.js';
import { writeAll } from './write-all.js';

export interface Spool {
  hold(stream: number, bytes: Buffer): void;
  replay(): void;
}

function openUnnamedFile(): number {
  for (const folder of temporaryFolders()) {
    const path = scratchPath(folder);
    const descriptor = attempt(() => openSync(path, 'wx+', 0o600));
    if (descriptor === undefined) continue;
    unlinkSync(path);
    return descriptor;
  }
  throw new Error('no temporary folder is writable');
}

/** Holds both streams on disk, in order, as records of a stream number, a length and the bytes. */
export function createSpool(emit: (stream: number, bytes: Buffer) => void): Spool {
  const head = Buffer.alloc(5);
  let descriptor: number | undefined;
  let records = 0;
  let isHolding = true;

  function replay(): void {
    isHolding = false;
    let body = Buffer.alloc(0);
    for (let at = 0; descriptor !== undefined && records > 0; records--) {
      at += readSync(descriptor, head, 0, head.length, at);
      const length = head.readUInt32LE(1);
      if (body.length < length) body = Buffer.alloc(length);
      at += readSync(descriptor, body, 0, length, at);
      emit(head.readUInt8(0), body.subarray(0, length));
    }
  }

  function hold(stream: number, bytes: Buffer): void {
    if (!isHolding) return emit(stream, bytes);
    try {
      descriptor ??= openUnnamedFile();
      head.writeUInt8(stream, 0);
      head.writeUInt32LE(bytes.length, 1);
      writeAll(descriptor, head);
      writeAll(descriptor, bytes);
      records++;
    } catch {
      // With no room to hold output, showing it beats losing it.
      replay();
      emit(stream, bytes);
    }
  }

  return { hold, replay };
}

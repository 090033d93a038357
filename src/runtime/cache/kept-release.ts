import { closeSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Host } from '../boot/host.js';
import { scratchPath } from './cache-folders.js';

/**
 * Copies the executable to `release`, since `cp` over it destroys what this run has yet to read. What is unpacked
 * already becomes a comment of the same length, which is a hole in the file and takes no room.
 */
export function keepRelease(host: Host, release: string): void {
  const scratch = scratchPath(dirname(release));
  const descriptor = openSync(scratch, 'wx', 0o600);
  function write(bytes: Buffer, position: number): void {
    if (writeSync(descriptor, bytes, 0, bytes.length, position) < bytes.length) throw new Error('the disk is full');
  }
  try {
    let position = 0;
    for (const [name, length] of [['head', host.length] as const, ...(host.manifest.body ?? [])]) {
      const isUnpacked = /^(data|node)[.-]/.test(name);
      write(isUnpacked ? Buffer.from('//') : host.readBytes(position, length), position);
      position += length;
      if (isUnpacked) write(Buffer.from('\n'), position - 1);
    }
    renameSync(scratch, release);
  } finally {
    closeSync(descriptor);
    rmSync(scratch, { force: true });
  }
}

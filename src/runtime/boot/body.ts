import { fstatSync, readFileSync, readSync } from 'node:fs';
import { bytesOf, openBody } from '../../contract/body.js';
import { thisPlatform } from '../../contract/platforms.js';
import type { Host } from './host.js';

/** Lets the host read the sections that follow the head, and refuses a platform that they have no native code for. */
export function attachBody(host: Host): void {
  const { descriptor, manifest } = host;
  function read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
  }
  const bytes = host.isCrlf ? bytesOf(readFileSync(host.file), true) : { size: fstatSync(descriptor).size, read };
  const damaged = (): never => host.die(1, 'this file is truncated or damaged; copy it again');
  Object.assign(host, openBody(host, bytes, host.require, damaged));

  if (!manifest.platforms) return;
  host.platform = thisPlatform();
  if (manifest.platforms.includes(host.platform)) return;
  host.die(
    126,
    `has native code for ${manifest.platforms.join(', ')}; build it again with --platform ${host.platform}`,
  );
}

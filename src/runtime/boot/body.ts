import { fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { attempt } from '../../contract/attempt.js';
import { type Body, type Bytes, bytesOf, openBody } from '../../contract/body.js';
import { thisPlatform } from '../../contract/platforms.js';
import type { Host } from './host.js';

function bytesIn(descriptor: number): Bytes {
  function read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
  }
  return { size: fstatSync(descriptor).size, read };
}

/** Lets the host read the sections that follow the head, and refuses a platform that they have no native code for. */
export function attachBody(host: Host): void {
  const { descriptor, manifest } = host;
  const damaged = (): never => host.die(1, 'this file is truncated or damaged; copy it again');
  let bytes = host.isCrlf ? bytesOf(readFileSync(host.file), true) : bytesIn(descriptor);
  let fallback: Body | undefined;
  const head = { ...host };
  const changed = (): never => {
    throw new Error('the executable has changed');
  };
  const read: Bytes['read'] = (position, length) => bytes.read(position, length);
  const body = attempt(() => openBody(head, { size: bytes.size, read }, host.require, changed)) ?? damaged();
  host.readBytes = read;
  host.verify = () => void (attempt(() => body.verify() ?? true) ?? damaged());
  host.holdInMemory = () => {
    bytes = bytesOf(bytes.read(0, bytes.size), false);
    host.verify?.();
  };
  host.section = (name) => {
    const found = attempt(() => body.section(name));
    if (found !== undefined) return found;
    fallback ??= attempt(() => openBody(head, bytesIn(openSync(`${host.keptRelease}`, 'r')), host.require, damaged));
    return (fallback ?? damaged()).section(name);
  };

  if (!manifest.platforms) return;
  host.platform = thisPlatform();
  if (manifest.platforms.includes(host.platform)) return;
  host.die(
    126,
    `has native code for ${manifest.platforms.join(', ')}; build it again with --platform ${host.platform}`,
  );
}

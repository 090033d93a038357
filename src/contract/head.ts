import type { Checksum } from './checksum.js';
import type { Manifest } from './manifest.js';

export type LoadZlib = (id: 'node:zlib') => typeof import('node:zlib');

export interface Container {
  manifest: Manifest;
  /** A readable section comes as a string, and a packed one as bytes. */
  section(name: string): string | Buffer;
}

export interface Head extends Container {
  /** In bytes, with LF as the line end. */
  length: number;
  isCrlf: boolean;
  /** The checksum that its format uses. */
  seal: Checksum;
}

/** Gives what a section holds, from its lines. */
export function decodeSection(lines: string, load: LoadZlib): string | Buffer {
  if (lines[2] === '|') return lines.slice(3).split('\n//|').join('\n');
  return load('node:zlib').brotliDecompressSync(Buffer.from(lines.slice(2), 'base64'), { chunkSize: 1 << 20 });
}

/** Checks the head of a built file, which `start` must cover, and opens its sections. Gives nothing if it is damaged. */
export function openHead(start: string, load: LoadZlib, checksum: Checksum): Head | undefined {
  const isCrlf = start[start.indexOf('\n') - 1] === '\r';
  const text = isCrlf ? start.replace(/\r\n/g, '\n') : start;
  const second = text.indexOf('\n') + 1;
  const last = text.indexOf('\n//== checksum ') + 1;
  const covered = Buffer.from(text.slice(second, last));
  const line = `//== checksum ${checksum(covered)}\n`;
  if (!text.startsWith(line, last)) return;
  function section(name: string): string | Buffer {
    const first = text.indexOf('\n', text.indexOf(`\n//== ${name}\n`) + 1) + 1;
    return decodeSection(text.slice(first, text.indexOf('\n//== ', first)), load);
  }
  const manifest: Manifest = JSON.parse(`${section('manifest')}`);
  if (!manifest.body && text.length > last + line.length) return;
  return {
    manifest,
    section,
    isCrlf,
    seal: checksum,
    length: Buffer.byteLength(text.slice(0, second)) + covered.length + line.length,
  };
}

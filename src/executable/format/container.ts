import { checksum } from './checksum.js';
import type { Manifest } from './manifest.js';

export interface Container {
  manifest: Manifest;
  /** A readable section comes as a string, and a packed one as bytes. */
  section(name: string): string | Buffer;
}

/**
 * Checks a built file and opens its sections. Gives nothing if the file is damaged. A small file is quickest to handle
 * as a string and a large one as bytes, so this uses only what both can do.
 */
export function openContainer(
  file: string | Buffer,
  load: (id: 'node:zlib') => typeof import('node:zlib'),
): Container | undefined {
  const whole = `${file.slice(-2)}` === '\r\n' ? `${file}`.replace(/\r\n/g, '\n') : file;
  const end = whole.lastIndexOf('\n', whole.length - 2) + 1;
  const body = whole.slice(whole.indexOf('\n') + 1, end);
  const sum = checksum(typeof body === 'string' ? Buffer.from(body) : body);
  if (`${whole.slice(end)}` !== `//== checksum ${sum}\n`) return;
  function section(name: string): string | Buffer {
    const start = whole.indexOf('\n', whole.indexOf(`\n//== ${name}\n`) + 1) + 1;
    const lines = `${whole.slice(start, whole.indexOf('\n//== ', start))}`;
    if (lines[2] === '|') return lines.slice(3).split('\n//|').join('\n');
    return load('node:zlib').brotliDecompressSync(Buffer.from(lines.slice(2), 'base64'), { chunkSize: 1 << 20 });
  }
  return { manifest: JSON.parse(`${section('manifest')}`), section };
}

/**
 * Detects damage, not forgery. It is ours because loading `crypto` or `zlib` costs more than a small program's whole
 * start, and Node 18 has no `zlib.crc32`. Every step is reversible, so a change within one word is always seen.
 */
export function checksum(bytes: Buffer): number {
  const { imul } = Math;
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  let sum = length;
  let at = 0;
  for (; at + 8 <= length; at += 8) {
    sum = (imul(((sum << 5) | (sum >>> 27)) ^ view.getInt32(at, true), 16777619) + view.getInt32(at + 4, true)) | 0;
  }
  for (; at < length; at++) sum = imul(sum ^ view.getUint8(at), 16777619);
  return sum >>> 0;
}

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

export type Checksum = typeof checksum;

/**
 * The checksum of a head or a section. A loop over 40 kB wakes V8's optimiser, which costs a start more than all else
 * that we do, so up to 100 kB the work is left to BigInt. A change within three bytes is always seen.
 */
export function seal(bytes: Buffer): number {
  return bytes.length > 1e5 ? checksum(bytes) : Number(BigInt(`0x1${bytes.toString('hex')}`) % BigInt(4294967291));
}

import { decodeSection, type Head, type LoadZlib } from './head.js';

/** The bytes of a built file, with LF as the line end. */
export interface Bytes {
  size: number;
  read(position: number, length: number): Buffer;
}

export interface Body {
  /** Gives a section of the head or the body. */
  section(name: string): string | Buffer;
  /** Checks every section. */
  verify(): void;
}

export function bytesOf(file: Buffer, isCrlf: boolean): Bytes {
  const bytes = isCrlf ? Buffer.from(file.toString('latin1').replace(/\r\n/g, '\n'), 'latin1') : file;
  return { size: bytes.length, read: (position, length) => bytes.subarray(position, position + length) };
}

/** Opens the sections that follow the head. Each is read, and checked, only when it is asked for. */
export function openBody(head: Head, bytes: Bytes, load: LoadZlib, damaged: () => never): Body {
  const { section: inHead } = head;
  const places = new Map<string, [position: number, length: number, checksum: number]>();
  let end = head.length;
  for (const [name, length, sum] of head.manifest.body ?? []) {
    places.set(name, [end, length, sum]);
    end += length;
  }
  if (end !== bytes.size) damaged();

  function read([position, length, sum]: [number, number, number]): Buffer {
    const lines = bytes.read(position, length);
    return head.seal(lines) === sum ? lines : damaged();
  }
  return {
    section(name) {
      const place = places.get(name);
      return place
        ? decodeSection(read(place).toString('utf8', `//== ${name}\n`.length, place[1] - 1), load)
        : inHead(name);
    },
    verify: () => places.forEach(read),
  };
}

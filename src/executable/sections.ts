import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';

/** Up to this size a section stays readable text. */
export const READABLE_BYTES = 100_000;
const KEEP_ASCII_ABOVE_BYTES = 1_000_000;

export interface Section {
  name: string;
  /** Whole lines, each a JavaScript comment. */
  lines: Buffer;
  /** What a readable section holds. */
  text?: string;
}

export async function packedSection(name: string, contents: Buffer): Promise<Section> {
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: 6,
    [constants.BROTLI_PARAM_LGWIN]: 23,
    [constants.BROTLI_PARAM_SIZE_HINT]: contents.length,
  };
  const packed = await promisify(brotliCompress)(contents, { params, chunkSize: 1 << 20 });
  return { name, lines: Buffer.from(`//${packed.toString('base64')}\n`, 'latin1') };
}

/** For the shell half to unpack, with tools that know only gzip and lines of modest length. */
export async function gzipSection(name: string, contents: Buffer): Promise<Section> {
  const packed = await promisify(gzip)(contents, { level: 6, chunkSize: 1 << 20 });
  // The header names the system that made it, which must not change the bytes.
  packed[9] = 3;
  return { name, lines: Buffer.from(packed.toString('base64').replace(/.{1,2000}/g, '//$&\n'), 'latin1') };
}

export const withTitle = ({ name, lines }: Section): Buffer => Buffer.concat([Buffer.from(`//== ${name}\n`), lines]);

/** Keeps text readable where it is small and has no character that would end a comment or upset a text tool. */
export async function textSection(name: string, text: string): Promise<Section> {
  if (text.length > READABLE_BYTES || /[\0\r\u2028\u2029\uFFFD]|\p{Cs}/u.test(text))
    return packedSection(name, Buffer.from(text));
  return { name, lines: Buffer.from(`//|${text.replaceAll('\n', '\n//|')}\n`), text };
}

/** One curly quote in a licence makes Node decode the whole file at two bytes a character, on every start. */
export async function asciiIfLarge(sections: Section[]): Promise<Section[]> {
  if (sections.reduce((sum, { lines }) => sum + lines.length, 0) <= KEEP_ASCII_ABOVE_BYTES) return sections;
  return Promise.all(
    sections.map((section) => {
      const { name, text = '' } = section;
      return /\P{ASCII}/u.test(text) ? packedSection(name, Buffer.from(text)) : section;
    }),
  );
}

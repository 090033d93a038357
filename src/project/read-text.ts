import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { failure, PolyglotError, type Position } from '../options/polyglot-error.js';
import { formatSize } from './format-size.js';

/** A build holds each text many times over, and no string in Node can be over 512 MB. */
const LARGEST_TEXT_MB = 256;

export class TooLargeError extends PolyglotError {}

export const displayPath = (path: string): string => relative(process.cwd(), path) || '.';

export function utf16Encoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark: no source has a NUL among its first characters.
  if (bytes[1] === 0 && bytes[3] === 0) return 'utf-16le';
  return bytes[0] === 0 && bytes[2] === 0 ? 'utf-16be' : undefined;
}

export function decodeText(bytes: Buffer): string {
  const utf16 = utf16Encoding(bytes);
  return utf16 ? new TextDecoder(utf16).decode(bytes) : bytes.toString().replace(/^\uFEFF/, '');
}

/** The place of an offset in a file's text. */
export function positionIn(file: string, text: string, offset: number): Position {
  const lines = text.slice(0, offset).split('\n');
  return { file: displayPath(file), line: lines.length, column: `${lines.at(-1)}`.length + 1 };
}

function readWithinLimit(path: string): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    if (size <= LARGEST_TEXT_MB * 1e6) return readFileSync(descriptor);
    throw new TooLargeError(
      `${displayPath(path)} is ${formatSize(size)}, and a source file may be at most ${LARGEST_TEXT_MB} MB. Move its data to a file of its own, and read that with fs.`,
    );
  } catch (error) {
    throw failure(`read ${displayPath(path)}`, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/**
 * Reads a text file as it was meant: any byte-order mark is dropped, line ends become LF and UTF-16 is decoded. A code
 * page cannot be told from another, so it is refused, unless `lenient` asks for what Node would make of it.
 */
export function readText(path: string, lenient = false): string {
  const bytes = readWithinLimit(path);
  const text = decodeText(bytes);
  if (!lenient && !utf16Encoding(bytes) && text.includes('\uFFFD') && !Buffer.from(bytes.toString()).equals(bytes)) {
    const position = positionIn(path, text, text.indexOf('\uFFFD'));
    throw new PolyglotError('this file is not UTF-8; it looks like Latin-1 or Windows-1252. Save it as UTF-8.', {
      position,
    });
  }
  return text.includes('\r') ? text.replaceAll(text.includes('\n') ? '\r\n' : '\r', '\n') : text;
}

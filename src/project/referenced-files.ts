import { statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isFile, readStart } from './files.js';

const LARGEST_BYTES = 200_000;

/**
 * The files that a template, schema or shell script names, from its own folder: its includes and imports. Every
 * language spells those differently, so each word is tried, with and without the file's own extension.
 */
export function filesReferencedBy(file: string): string[] {
  const { size } = statSync(file);
  const text = size > LARGEST_BYTES ? '\0' : readStart(file, size).toString();
  if (text.includes('\0') || basename(file) === 'package.json') return [];
  return [...new Set(text.match(/[\p{L}\d_./-]+/gu))].flatMap((word) => {
    const path = join(dirname(file), word);
    // Sass marks a partial with an underscore.
    return [path, path + extname(file), join(dirname(path), `_${basename(path)}${extname(file)}`)].filter(isFile);
  });
}

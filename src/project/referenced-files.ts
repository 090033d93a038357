import { statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isFile, isFolder, listFiles, readStart } from './files.js';

const LARGEST_BYTES = 200_000;

/**
 * The files that a template, schema or shell script names, from its own folder: its includes and imports. Every
 * language spells those differently, so each word is tried, with and without the file's own extension.
 */
export function filesReferencedBy(file: string, isProgram = false): string[] {
  const { size } = statSync(file);
  const text = size > LARGEST_BYTES ? '\0' : readStart(file, size).toString();
  if (text.includes('\0') || basename(file) === 'package.json') return [];
  // Neither a comment nor `$here` in "$here/query.sql" is part of a name.
  const code = isProgram ? text.replace(/(^|\s)#.*|\$\w+/g, ' ') : text;
  return [...new Set(code.match(/[\p{L}\d_./-]+/gu))].flatMap((word) => {
    const path = join(dirname(file), word);
    // for file in "$here"/sql/*.sql
    const isInnerFolder =
      isProgram && /\w\/$|^\.?\/\w/.test(word) && path.startsWith(`${dirname(file)}/`) && isFolder(path);
    if (isInnerFolder && !path.includes('node_modules')) return listFiles(path);
    // Sass marks a partial with an underscore.
    return [path, path + extname(file), join(dirname(path), `_${basename(path)}${extname(file)}`)].filter(isFile);
  });
}

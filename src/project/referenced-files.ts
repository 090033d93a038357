import { statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isFile, isFolder, isInstalled, isWithin, listFiles, readStart } from './files.js';
import { ancestors } from './package-json.js';
import { withoutComments } from './settings-text.js';

const LARGEST_BYTES = 200_000;

function searchableText(file: string): string {
  const { size } = statSync(file);
  const text = size > LARGEST_BYTES ? '' : readStart(file, size).toString();
  return text.includes('\0') ? '' : text;
}

/** root="$(dirname "$0")/.."; . "$root/lib/log.sh". A variable may hold any folder above the script, up to `top`. */
export function filesAboveScript(file: string, top: string): string[] {
  const code = withoutComments(searchableText(file));
  const names = [...code.matchAll(/(?:\$\w+|\})"?\/(\w[\p{L}\d_./-]*)/gu)].map(([, name]) => `${name}`);
  const folders = ancestors(dirname(dirname(file))).filter((folder) => isWithin(folder, top));
  const paths = folders.flatMap((folder) => names.map((name) => join(folder, name)));
  // "$root"/plugins/*
  const filesAt = (path: string): string[] => (path.endsWith('/') ? listFiles(path) : [path].filter(isFile));
  return paths.filter((path) => !isInstalled(`${path}/`)).flatMap(filesAt);
}

/**
 * The files that a template, schema or shell script names, from its own folder: its includes and imports. Every
 * language spells those differently, so each word is tried, with and without the file's own extension.
 */
export function filesReferencedBy(file: string, isProgram = false): string[] {
  const text = basename(file) === 'package.json' ? '' : searchableText(file);
  // Neither a comment nor `$here` in "$here/query.sql" is part of a name.
  const code = isProgram ? withoutComments(text).replace(/\$\w+/g, ' ') : text;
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

// Adds to `include` in package.json's settings, and changes no other byte of the file.
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type * as Jsonc from 'jsonc-parser';
import { writeAtomically } from '../executable/write-atomically.js';
import type { BuildOptions } from '../options/build-options.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { isFile } from '../project/files.js';
import { displayPath } from '../project/read-text.js';
import type { Subject } from './subject.js';

const { findNodeAtLocation, parseTree }: typeof Jsonc = createRequire(import.meta.url)('jsonc-parser');

/** Puts `item` last in an object or array, spaced as the one before it is. */
function append(text: string, { children = [], offset }: Jsonc.Node, item: string): string {
  const last = children.at(-1);
  if (!last) return text.slice(0, offset + 1) + item + text.slice(offset + 1);
  const space =
    /\s*$/.exec(text.slice(0, last.offset))?.[0] || (children.length === 1 && /\s/.test(text.trim()) ? ' ' : '');
  const end = last.offset + last.length;
  return `${text.slice(0, end)},${space}${item}${text.slice(end)}`;
}

/** Where the settings of this very build lie. */
function locationOf({ project, manifest }: Subject, file: string): Jsonc.JSONPath {
  const { polyglot } = project.json;
  const tools = [polyglot ?? {}].flat() as BuildOptions[];
  const isNamed = ({ entry, script }: BuildOptions): boolean =>
    entry ? resolve(project.folder, entry) === project.entry : !!script && script === manifest.script;
  const at = tools.some(isNamed) ? tools.findIndex(isNamed) : tools.findIndex(({ entry, script }) => !entry && !script);
  if (at < 0)
    throw new PolyglotError(
      `the settings in ${displayPath(file)} are all for other programs. Add some for ${manifest.start.entry}, or give the flags to \`polyglot build\`.`,
    );
  return Array.isArray(polyglot) ? ['polyglot', at] : ['polyglot'];
}

function withInclude(text: string, location: Jsonc.JSONPath, path: string): string {
  // The parser would stop at a byte-order mark.
  const root = parseTree(text.replace(/^\uFEFF/, ' ')) as Jsonc.Node;
  const [settings, include] = [findNodeAtLocation(root, location), findNodeAtLocation(root, [...location, 'include'])];
  const item = JSON.stringify(path);
  if (!settings) return append(text, root, `"polyglot": { "include": [${item}] }`);
  if (!include) return append(text, settings, `"include": [${item}]`);
  if ((include.children ?? [include]).some(({ value }) => value === path)) return text;
  if (include.type === 'array') return append(text, include, item);
  const end = include.offset + include.length;
  return `${text.slice(0, include.offset)}[${text.slice(include.offset, end)}, ${item}]${text.slice(end)}`;
}

/** Gives the file's name. */
export function saveIncludes(subject: Subject, paths: string[]): string {
  const file = join(subject.project.folder, 'package.json');
  if (!isFile(file))
    throw new PolyglotError(
      'there is no package.json to save them in. Create one, or give the flags to `polyglot build`.',
    );
  const bytes = readFileSync(file);
  const isBigEndian = bytes[0] === 0xfe;
  const encoding = bytes[0] === 0xff || isBigEndian ? 'utf16le' : 'utf8';
  const inOrder = (each: Buffer): Buffer => (isBigEndian ? Buffer.from(each).swap16() : each);
  const text = inOrder(bytes).toString(encoding);
  if (!inOrder(Buffer.from(text, encoding)).equals(bytes))
    throw new PolyglotError(
      `${displayPath(file)} is not UTF-8, so it was left as it is. Save it as UTF-8, and check again.`,
    );
  const location = locationOf(subject, file);
  const edited = paths.reduce((all, path) => withInclude(all, location, path), text);
  writeAtomically(file, [inOrder(Buffer.from(edited, encoding))], statSync(file).mode & 0o777);
  return displayPath(file);
}

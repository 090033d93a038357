import { dirname, extname, join } from 'node:path';
import type { Site } from '../../analysis/find-sites.js';
import { isRelative } from '../../analysis/specifiers.js';
import { CODE_FILE, filesMatching, fixedFolder, HOLE, isFile, isFolder } from '../../project/path-patterns.js';
import { readText } from '../../project/read-text.js';
import { filesReferencedBy } from '../../project/referenced-files.js';
import { resolveRelative, typescriptTwin } from '../../project/resolve-relative.js';
import { familyMentions } from '../carried-package.js';
import { type OwnFile, WRITTEN } from './own-file.js';

type PathUse = Pick<Site, 'node' | 'use' | 'sinks'>;

/** Names that mean state when they are handed to code that we cannot see into. */
const STATE =
  /\.(db|db3|sqlite3?|log|pid|lock|sock|tmp)$|\/\.?(logs?|tmp|temp|cache|(db|state|store)(\.json)?|uploads?|downloads?|backups?|sessions|storage|out|output)$/i;
const STORAGE_FORMAT = /\.(json|jsonl|ndjson|ya?ml|txt|csv)$/;
const SOUNDS_LIKE_READING = /^(load|read|get|parse|render|compile|open|import|from|bundle|validate|dereference)/i;
const WRITES_FILES = /\b(writeFile|appendFile|createWriteStream|writeJson)/;
const MOST_SEARCHED = 20;

/** Whether the file is handed to another module that can write files, as a small database's is. */
function mayBeStore(own: OwnFile, { sinks }: PathUse): boolean {
  const { scopes } = own.parsed;
  return sinks.some(({ call }) => {
    if (!call || SOUNDS_LIKE_READING.test(scopes.nameOf(call.callee))) return false;
    const from = scopes.moduleOf(call.callee) ?? '';
    const module = isRelative(from) && resolveRelative(join(own.folder, from));
    if (module) return WRITES_FILES.test(readText(module, true));
    const receiver = own.packageCalledBy(call);
    return !!receiver && familyMentions(own.plan, receiver, WRITES_FILES);
  });
}

function singleFile(own: OwnFile, site: PathUse, path: string): string[] {
  const { use } = site;
  const file = isFile(path)
    ? path
    : use === 'run'
      ? resolveRelative(path)
      : use === 'read'
        ? undefined
        : typescriptTwin(path);
  if (!file) {
    // Whoever is handed a name without an extension may add one.
    const completed = use === 'other' && !extname(path) ? filesMatching(`${path}.${HOLE}`, false) : [];
    if (completed.length > 0) return own.embeddable(completed.filter((each) => !STATE.test(each)));
    return own.leave(path, own.isWritten(path) ? WRITTEN : 'absent at build time');
  }
  if (use !== 'read' && STATE.test(file)) return own.leave(file, 'looks like state');
  if (use === 'other' && STORAGE_FORMAT.test(file) && mayBeStore(own, site))
    return own.leave(file, 'handed to code that can write it');
  return own.embeddable([file]);
}

function inProjectFolder(own: OwnFile, { node, use }: PathUse, pattern: string, folder: string): string[] {
  const rest = pattern.slice(folder.length + 1);
  if (/[^\0/]/.test(rest)) return own.embeddable(filesMatching(pattern, rest.includes('/')));
  // A computed name is left to the rules for loose paths.
  if (use === 'read' && pattern === folder) own.warnOfUnknownRead(node);
  return [];
}

/** The files to embed for a site. What is left out is noted, with the reason. */
export function filesNamedBy(own: OwnFile, site: PathUse, pattern: string): string[] {
  const isComputed = pattern.includes(HOLE);
  if (!isComputed && !isFolder(pattern)) return singleFile(own, site, pattern);
  const folder = isComputed ? fixedFolder(pattern) : pattern;
  if (own.isTooWide(folder)) return inProjectFolder(own, site, pattern, folder);
  const isRead = site.use === 'read';
  const isWhole = !isComputed || pattern.endsWith(HOLE);
  if ((isWhole && own.isWritten(folder)) || (!isComputed && !isRead && own.holdsWritten(folder)))
    return own.leave(folder, WRITTEN);
  if (!isRead && STATE.test(folder)) return own.leave(folder, 'looks like state');
  if (!isFolder(folder)) return own.leave(folder, 'absent at build time');
  return own.embeddable(filesMatching(pattern).filter((file) => isRead || !STATE.test(file)));
}

/** Code that is handed a template, schema or script goes on to open the files that it names. */
export function embedHandedOn(own: OwnFile, files: string[]): void {
  const reached = new Set(files);
  for (const file of reached) {
    own.findings.embedScript(file);
    // A folder brings its parts along, and may hold too many files to search.
    if (CODE_FILE.test(file) || files.length > MOST_SEARCHED) continue;
    // Among the project's sources a name may be anything, so there only a file of the same kind counts.
    const isPart = (named: string): boolean => extname(named) === extname(file) || !own.isTooWide(dirname(named));
    const parts = filesReferencedBy(file).filter((named) => isPart(named) && !STATE.test(named));
    for (const part of own.embeddable(parts)) reached.add(part);
  }
}

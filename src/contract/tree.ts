import { lstatSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Container } from './head.js';
import type { TreeEntry } from './manifest.js';

/** The entries of one TreePart. */
export interface Listing {
  suffix: string;
  entries: TreeEntry[];
}

/** Lists the files for one platform or, without one, for all. */
export function readTree({ manifest, section }: Container, platform?: string): Listing[] {
  const parts = (manifest.trees ?? []).filter(
    ({ platforms }) => !platform || !platforms || platforms.includes(platform),
  );
  return parts.map(({ suffix }) => ({ suffix, entries: JSON.parse(`${section(`files${suffix}`)}`) }));
}

/** Throws if writing the entries could touch anything outside their folder. */
export function assertContained(entries: TreeEntry[]): void {
  const links = new Set(entries.filter((entry) => entry[1] === 'link').map(([path]) => path));
  const seen = new Set<string>();
  for (const entry of entries) {
    const [path] = entry;
    let escapes = seen.has(path) || /(^|\/)\.{0,2}(\/|$)/.test(path);
    for (let up = dirname(path); !escapes && up !== '.'; up = dirname(up)) escapes = links.has(up);
    if (entry[1] === 'link')
      escapes ||= entry[2].startsWith('/') || /^\.\.([\\/]|$)/.test(join(dirname(path), entry[2]));
    if (escapes) throw new Error(`the embedded path ${JSON.stringify(path)} leads outside its folder`);
    seen.add(path);
  }
}

export function isIntact(folder: string, entry: TreeEntry): boolean {
  try {
    const stats = lstatSync(`${folder}/${entry[0]}`);
    if (entry[1] === 'link') return stats.isSymbolicLink() || process.platform === 'win32';
    if (entry[1] === 'folder') return stats.isDirectory();
    return (
      stats.isFile() &&
      stats.size === entry[2] &&
      (entry[1] === 'file' || !!(stats.mode & 0o100) || process.platform === 'win32')
    );
  } catch {
    return false;
  }
}

/** Yields each entry with its contents, holding one section in memory at a time. */
export function* withContents(container: Container, { suffix, entries }: Listing): Generator<[TreeEntry, Buffer]> {
  let chunk: Buffer = Buffer.alloc(0);
  let next = 0;
  let pieces: Buffer[] = [];
  for (const entry of entries) {
    if (!entry[3]) pieces = [];
    for (let missing = typeof entry[2] === 'number' && !entry[3] ? entry[2] : 0; missing > 0; ) {
      if (chunk.length === 0) chunk = container.section(`data${suffix}-${next++}`) as Buffer;
      const piece = chunk.subarray(0, missing);
      pieces.push(piece);
      chunk = chunk.subarray(piece.length);
      missing -= piece.length;
    }
    yield [entry, pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces)];
  }
}

/** Writes an entry at `target`, which is to be renamed to `place` if that differs. */
export function writeEntry(target: string, entry: TreeEntry, contents: Buffer, place = target): void {
  if (entry[1] === 'folder') mkdirSync(target, { recursive: true });
  else if (entry[1] !== 'link')
    writeFileSync(target, contents, { mode: entry[1] === 'program' ? 0o755 : 0o644, flag: 'wx' });
  else if (process.platform !== 'win32') symlinkSync(entry[2], target);
  // Only a junction needs no privilege. It is absolute, and cannot lead to a file.
  else if (!/(^|\/)\.bin\//.test(entry[0])) symlinkSync(join(dirname(place), entry[2]), target, 'junction');
}

/** Writes the whole tree into a new folder, which is to be renamed to `place` if that differs. */
export function writeTree(container: Container, listings: Listing[], folder: string, place = folder): void {
  const all = listings.flatMap(({ entries }) => entries);
  assertContained(all);
  for (const parent of new Set(all.map(([path]) => dirname(path))))
    mkdirSync(join(folder, parent), { recursive: true });
  for (const listing of listings) {
    for (const [entry, contents] of withContents(container, listing))
      writeEntry(join(folder, entry[0]), entry, contents, join(place, entry[0]));
  }
}

import { readFileSync, statSync } from 'node:fs';
import type { TreeEntry, TreePart } from '../contract/manifest.js';
import { assertContained } from '../contract/tree.js';
import type { TreeItem } from '../link/tree.js';
import { failure } from '../options/polyglot-error.js';
import { displayPath } from '../project/read-text.js';
import { packedSection, type Section, textSection } from './sections.js';

/** Bounds the memory that unpacking needs, and lets sections be compressed side by side. */
const CHUNK_BYTES = 8 * 1024 * 1024;
const CHUNKS_AT_ONCE = 3;
const LARGE_BYTES = 500_000;

function contentsOf(source: string | Buffer): Buffer {
  if (typeof source !== 'string') return source;
  try {
    return readFileSync(source);
  } catch (error) {
    throw failure(`read ${displayPath(source)}`, error);
  }
}

/**
 * Packages often hold a large file twice, or in variants. In order of size a copy follows its original, where it is
 * noticed, and a variant lies within the compressor's reach.
 */
function withLikeFilesTogether(items: TreeItem[]): TreeItem[] {
  const sortingSize = (item: TreeItem): number => {
    const size = 'source' in item && typeof item.source === 'string' ? statSync(item.source).size : 0;
    return size > LARGE_BYTES ? size : 0;
  };
  return items
    .map((item) => ({ item, size: sortingSize(item) }))
    .sort((a, b) => a.size - b.size)
    .map(({ item }) => item);
}

async function packPart(items: TreeItem[], suffix: string): Promise<Section[]> {
  const entries: TreeEntry[] = [];
  const chunks: Promise<Section>[] = [];
  let waiting: Buffer[] = [];
  let room = CHUNK_BYTES;
  async function flush(): Promise<void> {
    chunks.push(packedSection(`data${suffix}-${chunks.length}`, Buffer.concat(waiting)));
    waiting = [];
    room = CHUNK_BYTES;
    await chunks.at(-CHUNKS_AT_ONCE);
  }

  let previous: Buffer | undefined;
  for (const item of withLikeFilesTogether(items)) {
    if (item.type === 'link') entries.push([item.path, item.type, item.target]);
    else if (item.type === 'folder') entries.push([item.path, item.type]);
    else {
      let contents = contentsOf(item.source);
      const isCopy = contents.length > 0 && entries.at(-1)?.[2] === contents.length && previous?.equals(contents);
      entries.push(isCopy ? [item.path, item.type, contents.length, true] : [item.path, item.type, contents.length]);
      previous = contents;
      while (!isCopy && contents.length > 0) {
        const piece = contents.subarray(0, room);
        waiting.push(piece);
        room -= piece.length;
        contents = contents.subarray(piece.length);
        if (room === 0) await flush();
      }
    }
  }
  if (waiting.length > 0) await flush();
  assertContained(entries);
  return Promise.all([textSection(`files${suffix}`, JSON.stringify(entries)), ...chunks]);
}

/** Gives the sections for a tree. Files for only some platforms are packed apart, so that a run unpacks its own alone. */
export async function packTree(items: TreeItem[]): Promise<{ trees: TreePart[]; sections: Section[] }> {
  const groups = [...new Set(items.map(({ platforms }) => platforms?.join() ?? ''))].sort();
  const trees: TreePart[] = [];
  const sections: Section[] = [];
  for (const [at, group] of groups.entries()) {
    const suffix = group ? `.${at}` : '';
    trees.push({ suffix, platforms: group ? group.split(',') : undefined });
    sections.push(
      ...(await packPart(
        items.filter(({ platforms }) => (platforms?.join() ?? '') === group),
        suffix,
      )),
    );
  }
  return { trees, sections };
}

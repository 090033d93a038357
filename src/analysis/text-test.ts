/** Anything by which a file might know its place or load by a computed name. A miss spares it the parser. */
const WORTH_PARSING =
  /__(?:dir|file)name|import\s*\.\s*meta|createRequire|mainModule|\bimport\s*\(|\bmodule\.(?:parent|paths?|filename|id|require|children|constructor)\b|\(module[,)]|\beval\(.require|\brequire\b(?!["']|[ \t]+[a-z]{3}|\s*\(\s*(['"])[^'"\n]*\1\s*\))/g;

function isInComment(source: string, at: number): boolean {
  const before = source.slice(Math.max(0, at - 300), at);
  const line = before.slice(before.lastIndexOf('\n') + 1);
  return line.length < 300 && /^\s*(\/\/|\/\*|\* )/.test(line) && !line.includes('*/');
}

/** The offsets of whatever makes the source worth parsing. */
export function findHits(source: string): number[] {
  return [...source.matchAll(WORTH_PARSING)].map(({ index }) => index).filter((at) => !isInComment(source, at));
}

/**
 * Turns the body of each block that holds no hit into a comment, keeping all offsets, so that a 9 MB file parses in
 * a fraction of the time. Blocks are told by indentation, which can mislead: fall back to the whole if this fails.
 */
export function skim(source: string, hits: number[]): string {
  const open: { indent: number; start: number }[] = [];
  const blanks: [start: number, end: number][] = [];
  let nextHit = 0;
  for (let start = 0, end = source.indexOf('\n'); end >= 0; start = end + 1, end = source.indexOf('\n', start)) {
    let indent = 0;
    while (source[start + indent] === ' ' || source[start + indent] === '\t') indent++;
    while ((hits[nextHit] ?? Infinity) < start) nextHit++;
    let block: (typeof open)[number] | undefined;
    while (start + indent < end && (open.at(-1)?.indent ?? -1) >= indent) block = open.pop();
    const isClosed = block?.indent === indent && source[start + indent] === '}';
    if (block && isClosed && (hits[nextHit - 1] ?? -1) < block.start && start - block.start > 4) {
      while ((blanks.at(-1)?.[0] ?? -1) > block.start) blanks.pop();
      blanks.push([block.start, start]);
    }
    if (source[end - 1] === '{') open.push({ indent, start: end });
  }
  const kept = blanks.map(
    ([start, end], at) => `${source.slice(blanks[at - 1]?.[1] ?? 0, start)}/*${' '.repeat(end - start - 4)}*/`,
  );
  return kept.join('') + source.slice(blanks.at(-1)?.[1] ?? 0);
}

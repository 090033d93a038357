const DECLARED = /\bdeclare\s+(?:const|let|var)\s+([\w$]+)/g;
const GLOBAL_BLOCK = /\bdeclare\s+global\s*\{[\s\S]*?(^\}|$(?![\s\S]))/gm;
const IN_BLOCK = /\b(?:const|let|var)\s+([\w$]+)\s*:/g;

/** `declare const __VERSION__: string` promises a value that the source does not give. */
export function declaredConstantsIn(source: string): string[] {
  if (!source.includes('declare')) return [];
  const inBlocks = [...source.matchAll(GLOBAL_BLOCK)].flatMap(([block]) => [...block.matchAll(IN_BLOCK)]);
  return [...source.matchAll(DECLARED), ...inBlocks].map(([, name]) => `${name}`);
}

import { basename } from 'node:path';
import type { Warning } from '../options/polyglot-error.js';
import { displayPath, readText } from './read-text.js';

export interface Preload {
  flag: '--require' | '--import';
  specifier: string;
  isFromShebang: boolean;
}

/** The flags that the program is to run under, from `--node-flag` and the entry's shebang. */
export interface NodeFlags {
  /** Those to give Node as they are. */
  plain: string[];
  preloads: Preload[];
  conditions: string[];
  warnings: Warning[];
}

export const ZX_GLOBALS = 'zx/globals';

const RUNNER = /^(node|nodejs|tsx|ts-node)$/;
/** In a shebang, these serve a checkout: they compile or watch its sources, or read a file from it. */
const FOR_CHECKOUT = /^--((experimental-)?loader|experimental-(strip|transform)-types|env-file.*?|watch)(=|$)/;
const PRELOAD = /^(-r|--require|--import)=(.*)$/s;
const CONDITION = /^(?:-C|--conditions)=(.*)$/s;

/** Joins each flag to a value that follows it as a word of its own. */
function withValues(words: string[]): string[] {
  const flags: string[] = [];
  for (const word of words) {
    if (word.startsWith('-') || flags.length === 0) flags.push(word);
    else flags.push(`${flags.pop()}=${word}`);
  }
  return flags.filter((flag) => flag.startsWith('-') && flag !== '--');
}

export const droppedFromShebang = (entry: string, words: string): Warning => ({
  message: `${words} in the shebang is dropped. If the built program needs it, add it with --node-flag or --env.`,
  position: { file: displayPath(entry), line: 1, column: 1 },
});

function readShebang(entry: string): { flags: string[]; dropped: string[] } {
  const text = readText(entry, true);
  const words = /^#!(.*)/.exec(text)?.[1]?.trim().split(/\s+/) ?? [];
  const zxAt = words.findIndex((word) => basename(word) === 'zx');
  // zx sets its globals, and then imports the script.
  if (zxAt >= 0)
    return {
      flags: /["']zx\/globals["']/.test(text) ? [] : [`--import=${ZX_GLOBALS}`],
      dropped: words.slice(zxAt + 1),
    };
  const start = words.findIndex((word) => RUNNER.test(basename(word)));
  if (start < 0) return { flags: [], dropped: [] };
  const variables = words.slice(0, start).filter((word) => /^\w+=/.test(word));
  const flags = withValues(words.slice(start + 1));
  const isKept = (flag: string): boolean => basename(`${words[start]}`).startsWith('node') && !FOR_CHECKOUT.test(flag);
  const dropped = flags.filter((flag) => !isKept(flag)).map((flag) => flag.replace('=', ' '));
  return { flags: flags.filter(isKept), dropped: [...variables, ...dropped] };
}

export function readNodeFlags(entry: string, given: string[] = []): NodeFlags {
  const shebang = readShebang(entry);
  const warnings = shebang.dropped.map((words) => droppedFromShebang(entry, words));
  const result: NodeFlags = { plain: [], preloads: [], conditions: [], warnings };
  const joined = given.map((flag) => flag.replace(/^(-r|--require|--import|-C|--conditions) +/, '$1='));
  for (const [at, flag] of [...shebang.flags, ...joined].entries()) {
    const [, name, specifier] = PRELOAD.exec(flag) ?? [];
    const condition = CONDITION.exec(flag)?.[1];
    if (condition) result.conditions.push(condition);
    if (!specifier) result.plain.push(condition ? `--conditions=${condition}` : flag);
    else
      result.preloads.push({
        flag: name === '--import' ? name : '--require',
        specifier,
        isFromShebang: at < shebang.flags.length,
      });
  }
  return result;
}

import { isatty } from 'node:tty';
import { stripVTControlCharacters } from 'node:util';
import { failure } from '../options/polyglot-error.js';

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };
const PROGRESS_AFTER_MS = 500;

const isTerminal = (descriptor: number): boolean => isatty(descriptor) && process.env.TERM !== 'dumb';

/** Styles text for stderr, or for stdout with `descriptor` 1. */
export function paint(style: keyof typeof STYLES, text: string, descriptor = 2): string {
  const [on, off] = STYLES[style];
  return isTerminal(descriptor) && !process.env.NO_COLOR ? `\x1b[${on}m${text}\x1b[${off}m` : text;
}

/** Messages go to stderr, so that stdout holds only data. */
export const say = (message: string): void => void process.stderr.write(`${message}\n`);
export const sayError = (message: string): void => say(`${paint('red', 'error:')} ${message}`);
export const print = (data: string): void => void process.stdout.write(`${data}\n`);
export const printJson = (data: unknown): void => print(JSON.stringify(data, null, 2));

/** Says why a command failed, and sets its exit status. */
export function reportFailure(cause: unknown): void {
  const error = failure('go on', cause);
  sayError(error.message);
  process.exitCode = error.kind === 'usage' ? 2 : 1;
}

/** Pads each column but the last to its widest cell. Those in `rightAligned` are padded on the left. */
export function table(rows: string[][], rightAligned: number[] = []): string[] {
  const widthOf = (column: number): number =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0);
  const widths = rows[0]?.map((_, column) => widthOf(column)) ?? [];
  const pad = (cell: string, column: number): string =>
    cell[rightAligned.includes(column) ? 'padStart' : 'padEnd'](widths[column] ?? 0);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

/** A word with the spaces before it. A flag keeps its value, so that the two can be copied together. */
const WORD = /\s*(?:--[a-z-]+ (?!(?:to|and|or|lists|too)\b)(?:'[^']*')?)?\S*/g;

/** Breaks a line between words, to the width of the terminal or of COLUMNS. In a pipe or a log it stays whole. */
export function wrapped(line: string): string[] {
  const width = (isTerminal(2) && process.stderr.columns) || Number(process.env.COLUMNS) || Infinity;
  const lengthOf = (text: string): number => stripVTControlCharacters(text).length;
  if (lengthOf(line) <= width || line.includes('\n')) return [line];
  const indent = line.startsWith(' ') ? '    ' : '  ';
  const [first = '', ...words] = line.match(WORD) ?? [];
  const lines = [first];
  for (const word of words.filter(Boolean)) {
    if (lengthOf(lines.at(-1) + word) <= width) lines[lines.length - 1] += word;
    else lines.push(indent + word.trimStart());
  }
  return lines;
}

/** Shows a ticking line on a terminal while slow work goes on. */
export async function withProgress<Result>(describe: () => string, work: Promise<Result>): Promise<Result> {
  if (!isTerminal(2)) return work;
  const startedAt = performance.now();
  let isShown = false;
  const timer = setInterval(() => {
    const elapsed = performance.now() - startedAt;
    isShown = elapsed > PROGRESS_AFTER_MS;
    const line = `${describe()} ${(elapsed / 1000).toFixed(1)}s`.slice(-(process.stderr.columns || 80) + 1);
    if (isShown) process.stderr.write(`\r\x1b[K${line}`);
  }, 100);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    if (isShown) process.stderr.write('\r\x1b[K');
  }
}

import { shellQuote } from '../contract/shell-quote.js';
import { usageError } from '../options/polyglot-error.js';
import { fullPath, isInHome } from './home-path.js';

/** Debian's cron refuses more. */
const LONGEST_COMMAND_BYTES = 998;

export interface CronEntry {
  schedule: string;
  title: string;
  file: string;
  args: string[];
  /** Of a timer's schedule. */
  timeZone?: string;
  /** What an operator has put at the end of a crontab line, such as ` >> job.log 2>&1`. */
  addition?: string;
}

/**
 * Quotes a word for cron and then sh. Cron ends the command at `%` even inside quotes, and only `\%` outside them
 * works everywhere. Debian's turns two backslashes into one, so each stands at the end of its quotes.
 */
function quoteWord(word: string, isAlwaysQuoted = false): string {
  if (!isAlwaysQuoted && /^[\w@+=:,./-]+$/.test(word)) return word;
  const pieces = word.match(/%|[^%\\]*\\|[^%\\]+/g) ?? [''];
  return pieces.map((piece) => (piece === '%' ? '\\%' : shellQuote(piece))).join('');
}

/** The command that sh gets from a line, once cron has taken its own escapes out. */
export const shellCommand = (file: string, args: string[]): string =>
  [isInHome(file) ? `~/${quoteWord(file.slice(2))}` : quoteWord(file), ...args.map((word) => quoteWord(word))].join(
    ' ',
  );

/** Writes a crontab line. The title is a no-op command, which makes the subject of cron's mail readable. */
export function formatEntry({ schedule, title, file, args, addition = '' }: CronEntry, cutsAtHash = false): string {
  for (const word of [title, file, ...args]) {
    if (/[\n\r\0]/.test(word))
      throw usageError(`${JSON.stringify(word)} holds a line break, which a crontab line cannot. Remove it.`);
    if (cutsAtHash && word.includes('#'))
      throw usageError(`${JSON.stringify(word)} holds a #, where busybox's cron cuts the line. Remove it.`);
  }
  const command = `: ${quoteWord(title, true)} ; ${shellCommand(file, args)}${addition}`;
  const bytes = Buffer.byteLength(command);
  if (bytes > LONGEST_COMMAND_BYTES) {
    throw usageError(
      `the command is too long: ${bytes} bytes, and cron takes ${LONGEST_COMMAND_BYTES}. Shorten the arguments, or build them in with --env.`,
    );
  }
  return `${schedule} ${command}`;
}

const WORD = /(?:'[^']*'|\\[%']|[\w@+=:,./-])+/g;
const COMMAND = new RegExp(`(?:~(?=/))?${WORD.source}(?: ${WORD.source})*?`);
/** A redirection, a pipe, a further command or a comment. */
const ADDITION = /(?:\s+\d[<>]|\s*[<>|&;]|\s+#).*/;
const LINE = new RegExp(
  `^(@\\w+|[\\d*]\\S*(?: \\S+){4}) : (${WORD.source}) ; (${COMMAND.source})(${ADDITION.source})?$`,
);

const unquote = (word: string): string => word.replace(/'([^']*)'|\\(.)/g, (_, quoted, escaped) => quoted ?? escaped);

/** Reads a line that `formatEntry` wrote, perhaps with an addition. Any other is someone else's, and gives nothing. */
export function parseEntry(line: string): CronEntry | undefined {
  const [, schedule, title, command = '', addition] = LINE.exec(line) ?? [];
  const [path, ...args] = command.match(WORD)?.map(unquote) ?? [];
  if (!schedule || !title || !path?.startsWith('/')) return;
  const entry = { schedule, title: unquote(title), file: isInHome(command) ? fullPath(`~${path}`) : path, args };
  return addition ? { ...entry, addition } : entry;
}

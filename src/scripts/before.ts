// `--before 'scripts/migrate.js --up'`: a file and its arguments, quoted as in a shell.
import { resolve } from 'node:path';
import { usageError } from '../options/polyglot-error.js';
import { isFile } from '../project/files.js';
import { asWord } from './equivalent-command.js';
import { toolNamed } from './reading/tools.js';
import { asWritten, HOME, isUnknown, wordsIn } from './reading/words.js';

export interface BeforeStep {
  /** As it is written. */
  path: string;
  args: string[];
  /** Those of `args` that begin in the home folder. */
  inHome: string[];
}

export const stepFrom = (path: string, words: string[]): BeforeStep => ({
  path,
  args: words.map(asWritten),
  inHome: words.filter((word) => word.startsWith(HOME)).map(asWritten),
});

/** The reverse of `readBefore`. A shell expands `~/` only outside quotes. */
export function writeBefore({ path, args, inHome }: BeforeStep): string {
  const words = args.map((word) => (inHome.includes(word) ? word.replace(/(?<=^~\/).+/s, asWord) : asWord(word)));
  return [asWord(path), ...words].join(' ');
}

/** `folder` is where the path starts from. */
export function readBefore(text: string, folder = '.'): BeforeStep {
  if (isFile(resolve(folder, text))) return { path: text, args: [], inHome: [] };
  const words = wordsIn(text);
  if (!words || words.some(isUnknown))
    throw usageError(
      `--before takes a file and its arguments, and no shell runs it, so it cannot take ${text}. Put what is to stay as it is in single quotes.`,
    );
  const hasRunner = !!toolNamed(`${words[0]}`)?.runner && !isFile(resolve(folder, `${words[0]}`));
  const [path = '', ...args] = words.slice(hasRunner ? 1 : 0);
  return stepFrom(asWritten(path), args);
}

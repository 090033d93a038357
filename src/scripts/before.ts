// `--before 'scripts/migrate.js --up'`: a file and its arguments, quoted as in a shell.
import { resolve } from 'node:path';
import { usageError } from '../options/polyglot-error.js';
import { isFile } from '../project/files.js';
import { toolNamed } from './reading/tools.js';
import { asWritten, HOME, isUnknown, wordsIn } from './reading/words.js';

export interface BeforeStep {
  /** As it is written. */
  path: string;
  args: string[];
  /** Those of `args` that begin in the home folder. */
  inHome: string[];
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
  return {
    path: asWritten(path),
    args: args.map(asWritten),
    inHome: args.filter((word) => word.startsWith(HOME)).map(asWritten),
  };
}

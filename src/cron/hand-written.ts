// Reads crontab lines that are not ours, just well enough to tell which files they run. Nothing here changes one.
import { basename, join } from 'node:path';
import { isFile } from '../project/files.js';
import { fullPath } from './home-path.js';
import type { Variables } from './table-variables.js';

export interface Invocation {
  file: string;
  args: string[];
}

const LINE = /^\s*(@\w+|[\d*]\S*(?:[ \t]+\S+){4})[ \t]+(.*)$/;
const WORD = /(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\;&|<>()])+/;
/** A comment, a redirection with its target, an operator or a word. */
const TOKEN = new RegExp(`#.*|(?:\\d*|&)[<>]+&?\\s*${WORD.source}|([;&|()]+)|(${WORD.source})`, 'g');
/** Programs that run one of their arguments. `cp /opt/job /backup` does not run the job. */
const LAUNCHER =
  /^((ba|da|z|k)?sh|node(js)?|env|exec|nohup|setsid|time(out)?|(io)?nice|flock|ch?ronic|run-one|runitor|cronitor|sudo|systemd-cat)$/;

function unquote(word: string, variables: Variables): string {
  const expand = (text: string): string =>
    text.replace(/\$(?:(\w+)|\{(\w+)\})/g, (whole, bare, braced) => variables[bare ?? braced] ?? whole);
  return word.replace(/'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)|([^'"\\]+)/g, (_, single, double, escaped, plain) => {
    return single ?? escaped ?? expand(plain ?? double.replace(/\\([\\"$`])/g, '$1'));
  });
}

function simpleCommands(script: string, variables: Variables): string[][] {
  const commands: string[][] = [[]];
  for (const [, operator, word] of script.matchAll(TOKEN)) {
    if (operator) commands.push([]);
    else if (word) commands.at(-1)?.push(unquote(word, variables));
  }
  return commands.map((words) => words.slice(words.findIndex((word) => !/^(\w+=|(then|else|do|\{)$)/.test(word))));
}

function invocationsIn(script: string, variables: Variables, startFolder: string): Invocation[] {
  let folder = startFolder;
  const locate = (word: string): string => {
    const onPath = word.includes('/') ? [] : `${variables.PATH}`.split(':').map((each) => join(each, word));
    return onPath.find(isFile) ?? fullPath(word, folder);
  };
  return simpleCommands(script, variables).flatMap((words) => {
    const [program = '', first = '~'] = words;
    if (program === 'cd') folder = fullPath(first, folder);
    const candidates = LAUNCHER.test(basename(program)) ? words : words.slice(0, 1);
    return candidates.flatMap((word, at) =>
      /^-l?c$/.test(`${words[at - 1]}`)
        ? invocationsIn(word, variables, folder)
        : { file: locate(word), args: words.slice(at + 1) },
    );
  });
}

/** A line's schedule, and each file that it may run. */
export function readHandWritten(line: string, fromTable: Variables): { schedule: string; runs: Invocation[] } {
  const [, schedule = '', command = ''] = LINE.exec(line.trimEnd()) ?? [];
  const variables = { HOME: fullPath('~'), PATH: '/usr/bin:/bin', ...fromTable };
  // Cron gives what follows a bare % to the command as its input.
  const script = command.replace(/(?<!\\)%.*/, '').replaceAll('\\%', '%');
  return { schedule: schedule.replace(/\s+/g, ' '), runs: invocationsIn(script, variables, variables.HOME) };
}

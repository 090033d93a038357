import { spawnSync } from 'node:child_process';
import { PolyglotError } from '../options/polyglot-error.js';
import { displayPath, readText } from '../project/read-text.js';

const NARRATION = /(?<=(?:^|[;&|({)]|\b(?:then|else|do))[ \t]*): ::(?=\s)/gm;

/** Gives the shell's complaint about the script, or '' if it has none. Nothing is run. */
function syntaxError(script: string): string {
  const { status, stderr } = spawnSync('/bin/sh', ['-n'], { input: script, encoding: 'utf8' });
  return status ? stderr.trim().split('\n')[0] || 'syntax error' : '';
}

/** Reads and checks a prelude, and makes its `: :: text` commands print under COLODEBUG. */
export function readPrelude(path: string): string {
  const script = readText(path);
  const fail = (line: number, message: string): never => {
    throw new PolyglotError(message, { position: { file: displayPath(path), line, column: 1 } });
  };
  const unfit = script.search(/[\0\r\u2028\u2029]/);
  if (unfit >= 0) {
    fail(
      script.slice(0, unfit).split('\n').length,
      'the prelude holds a NUL, a lone CR or a Unicode line separator. Write it with printf.',
    );
  }
  const complaint = syntaxError(script);
  if (complaint) {
    const [, line = 1, reason = complaint] = /(\d+): (.*)/.exec(complaint) ?? [];
    fail(Number(line), `${reason}. The prelude must be POSIX shell.`);
  }
  // Stray operators are an error only where the shell sees commands, which tells those from here-documents and strings.
  const isCommand = (at: number): boolean => !!syntaxError(`${script.slice(0, at)}&& && ${script.slice(at)}`);
  return script.replace(NARRATION, (colon, at) => (isCommand(at) ? `\${COLODEBUG:+_pg_note} ${colon}` : colon));
}

// What sh makes of one word, as far as that can be told without running anything.
import { type Assignment, type DoubleQuotedChild, parse, type Word, type WordPart } from 'unbash';

/** Stands before what only a shell could tell, such as `$HOME`, `$(date)` or `*.js`. The text follows as it is written. */
export const UNKNOWN = '\0';
/** Stands before a `~` that the shell would turn into the home folder. */
export const HOME = '\x01';

export const isUnknown = (word: string): boolean => word.includes(UNKNOWN);
export const asWritten = (word: string): string => word.replaceAll(UNKNOWN, '').replaceAll(HOME, '');

export interface Scope {
  /** Gives nothing for a variable that comes from the environment. */
  valueOf(name: string): string | undefined;
  /** The variable that the word is assigned to. `PORT=${PORT:-80}` is exactly a default. */
  assigned?: string;
  /** Hears of a `${NAME:-default}` whose default is taken, though the environment may have the variable. */
  onFallback?(text: string): void;
}

/** Where a value that was not quoted is cut into words. */
const BREAK = '\x02';
/** No file is named like a URL or an assignment, so the shell leaves such a pattern as it is. */
const MATCHES_NO_FILE = /^[^/*?[]*[=:]/;

function expandPart(part: WordPart | DoubleQuotedChild, scope: Scope, isQuoted: boolean): string {
  const split = (value: string): string => (isQuoted ? value : value.replace(/\s+/g, BREAK));
  if (part.type === 'Literal' || part.type === 'SingleQuoted') return part.value;
  if (part.type === 'DoubleQuoted') return part.parts.map((inner) => expandPart(inner, scope, true)).join('');
  const known = (value: string | undefined): string => (value === undefined ? UNKNOWN + part.text : split(value));
  if (part.type === 'SimpleExpansion') return known(scope.valueOf(part.text.slice(1)));
  if (part.type !== 'ParameterExpansion' || part.prefix || part.index) return UNKNOWN + part.text;
  const { parameter, operation } = part;
  const value = scope.valueOf(parameter);
  if (!operation) return known(value);
  if (operation.type !== 'Default' || !operation.operator.endsWith('-')) return UNKNOWN + part.text;
  if (value || (value === '' && operation.operator === '-')) return split(value);
  if (value === undefined && parameter !== scope.assigned) scope.onFallback?.(part.text);
  // Inside double quotes, a `~` in the default stays as it is.
  const fallback = expandValue(operation.operand, { ...scope, assigned: undefined });
  return split(isQuoted && !scope.assigned ? fallback.replace(HOME, '') : fallback);
}

function expandParts(word: Word, scope: Scope, isAssigned: boolean): string {
  const isPattern = !isAssigned && !MATCHES_NO_FILE.test(word.value);
  const parts = word.parts?.map((part) =>
    part.type === 'Glob' ? (isPattern ? UNKNOWN : '') + part.text : expandPart(part, scope, isAssigned),
  );
  const text = parts?.join('') ?? word.value;
  // `$DIR/b` after `DIR=~/a` still begins in the home folder, but `--to=$DIR` does not.
  if (text.lastIndexOf(HOME) > 0) return UNKNOWN + word.text;
  if (/^~[\w+-]/.test(word.text) || (isAssigned && /^[^"']*:~/.test(word.text))) return UNKNOWN + text;
  return /^~(\/|$)/.test(word.text) ? HOME + text : text;
}

/** The value of an assignment, which is never split. */
export const expandValue = (word: Word, scope: Scope): string => expandParts(word, scope, true);

/** An argument may come to several words, or to none. */
export function expandArgument(word: Word, scope: Scope): string[] {
  const words = expandParts(word, scope, false).split(BREAK);
  return words.length === 1 && /["']/.test(word.text) ? words : words.filter(Boolean);
}

/** The words of one plain command, such as nodemon's `exec`. Nothing if the text is anything more. */
export function wordsIn(text: string, scope: Scope = { valueOf: () => undefined }): string[] | undefined {
  const { commands, errors } = parse(text);
  const command = commands[0]?.command;
  if (errors?.length || commands.length !== 1 || command?.type !== 'Command' || command.redirects.length > 0) return;
  return [...command.prefix, ...(command.name ? [command.name] : []), ...command.args].flatMap((each) => {
    if (each.type === 'Word') return expandArgument(each, scope);
    return each.type === 'Assignment' ? `${each.name}=${assignedValue(each, scope)}` : [];
  });
}

/** The last command of `a && b`, or all of any other text. */
export function lastCommandIn(text: string): string {
  const command = parse(text).commands.at(-1)?.command;
  const last = command?.type === 'AndOr' ? command.commands.at(-1) : command;
  return last ? text.slice(last.pos, last.end) : text;
}

export const assignedValue = ({ name, value, append, text }: Assignment, scope: Scope): string =>
  value.type === 'Word' && !append
    ? expandValue(value, { ...scope, assigned: name })
    : UNKNOWN + text.slice(text.indexOf('=') + 1);

import type { Message, TransformFailure } from 'esbuild';
import { isRelative } from '../analysis/specifiers.js';
import { PolyglotError, type Position, usageError } from '../options/polyglot-error.js';
import type { Warning } from '../plan/types.js';
import { attempt } from '../project/attempt.js';
import type { Project } from '../project/project.js';
import { displayPath, readText } from '../project/read-text.js';

const LONGEST_QUOTED_LINE = 200;

export const unresolvedSpecifier = ({ text }: Message): string | undefined =>
  /^Could not resolve "(.*)"$/.exec(text)?.[1];

/** An error from compiling a CommonJS file arrives wrapped in the plugin's. */
export const innermost = (message: Message): Message =>
  (message.detail as TransformFailure | undefined)?.errors?.[0] ?? message;

export function fileOf(project: Project, message: Message): string | undefined {
  const { location } = innermost(message);
  return location ? project.fileAt(location.file) : undefined;
}

/** Finds the message's place in the file as the user wrote it, which is not always what esbuild was given. */
function locate(project: Project, message: Message): [Position, lineText: string] | [] {
  const file = fileOf(project, message);
  const { location } = message;
  const lines = file && attempt(() => readText(file, true).split('\n'));
  if (!file || !location || !lines) return [];
  let { line, column } = location;
  const specifier = unresolvedSpecifier(message);
  if (specifier && !lines[line - 1]?.includes(specifier))
    line = lines.findIndex((text) => text.includes(specifier)) + 1 || 1;
  const text = lines[line - 1] ?? '';
  if (specifier) column = Math.max(0, text.indexOf(specifier) - 1);
  return [{ file: displayPath(file), line, column: column + 1 }, text];
}

export function toWarning(project: Project, message: Message): Warning {
  return {
    message: [message.text, message.notes[0]?.text].filter(Boolean).join('. '),
    position: locate(project, message)[0],
  };
}

/** Words the first of esbuild's errors as ours. */
export function toError(project: Project, errors: Message[]): PolyglotError {
  const [first] = errors as [Message];
  if (first.detail instanceof PolyglotError) return first.detail;
  const message = innermost(first);
  if (message.text.startsWith('Invalid define value')) {
    return usageError(`${message.text}. Quote a string twice, as in --define 'NAME="text"'.`);
  }
  const [position, lineText = ''] = locate(project, message);
  const specifier = unresolvedSpecifier(message);
  const remedy =
    specifier &&
    (isRelative(specifier)
      ? 'Check its spelling.'
      : `Install it, check its spelling, or leave it out with --external ${specifier}.`);
  const isQuoted = position && lineText.length <= LONGEST_QUOTED_LINE;
  const quote = isQuoted ? `\n  ${lineText}\n  ${lineText.slice(0, position.column - 1).replace(/[^\t]/g, ' ')}^` : '';
  const more = errors.length > 1 ? `\n(and ${errors.length - 1} more)` : '';
  return new PolyglotError(`${specifier ? `cannot find "${specifier}". ${remedy}` : message.text}${quote}${more}`, {
    position,
  });
}

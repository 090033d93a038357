import { createRequire } from 'node:module';
import type * as api from 'esbuild';
import { PolyglotError, usageError, type Warning } from '../options/polyglot-error.js';
import { displayPath } from '../project/read-text.js';

const LONGEST_QUOTED_LINE = 200;

// `import` would first scan esbuild's source for its export names, which takes longer than a small build.
export const esbuild: typeof api = createRequire(import.meta.url)('esbuild');

export function toWarning({ text, notes, location }: api.Message, file: string): Warning {
  const position = location ? { file: displayPath(file), line: location.line, column: location.column + 1 } : undefined;
  return { message: [text, notes[0]?.text].filter(Boolean).join('. '), position };
}

/** The source line of a message, with a mark under its column. */
export function quoteLine(text: string, column: number): string {
  if (text.length > LONGEST_QUOTED_LINE) return '';
  return `\n  ${text}\n  ${text.slice(0, column - 1).replace(/[^\t]/g, ' ')}^`;
}

/** Words the first of esbuild's errors about a file as ours. Any other failure is thrown again. */
export function toError(failure: unknown, file: string): PolyglotError {
  const [first, ...others] = (failure as api.TransformFailure).errors ?? [];
  if (!first) throw failure;
  if (first.text.startsWith('Invalid define value')) {
    throw usageError(`${first.text}. Quote a string twice, as in --define 'NAME="text"'.`);
  }
  const { position } = toWarning(first, file);
  const quote = position ? quoteLine(`${first.location?.lineText}`, position.column) : '';
  return new PolyglotError(`${first.text}${quote}${others.length > 0 ? `\n(and ${others.length} more)` : ''}`, {
    position,
  });
}

export function withInlineMap(code: string, source: string, mappings: string | undefined): string {
  if (mappings === undefined) return code;
  const map = Buffer.from(JSON.stringify({ version: 3, names: [], sources: [source], mappings })).toString('base64');
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${map}\n`;
}

import { shellQuote } from '../contract/shell-quote.js';
import type { BuildOptions } from '../options/build-options.js';
import { declarations, longFlag } from '../options/declarations.js';

export const asWord = (text: string): string => (/^[\w./@=:,+-]+$/.test(text) ? text : shellQuote(text));

function valuesOf(value: unknown): unknown[] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return [value ?? []].flat();
  return Object.entries(value).map(([name, each]) => `${name}=${each}`);
}

/** The command line that asks for these options. */
export function equivalentCommand(options: BuildOptions): string {
  const words = declarations.flatMap(([name, { flag }]) =>
    valuesOf(options[name]).flatMap((value) => {
      const text = name === 'requireEnv' ? `${value}`.replace(/=$/, '') : `${value}`;
      if (!flag) return asWord(text);
      if (flag.startsWith('--no-')) return value ? [] : flag;
      if (typeof value === 'boolean') return value ? longFlag(name) : [];
      return `${name === 'output' ? '-o' : longFlag(name)}${text.startsWith('-') ? '=' : ' '}${asWord(text)}`;
    }),
  );
  return ['polyglot build', ...words].join(' ');
}

import type { Message } from 'esbuild';
import { attempt } from '../contract/attempt.js';
import { esbuild } from './esbuild.js';
import type { ModuleSyntax } from './lexer.js';
import {
  CALL_WITH_STRING,
  COMPUTED_FROM,
  EVALUATES,
  type FreeName,
  HIDDEN_LITERAL_IMPORT,
  LITERAL_META_RESOLVE,
  LITERAL_REQUIRE,
  MARK,
  MARKED_NAMES,
  REQUIRE_ALIAS,
  SEEMING_REQUIRE,
  type Trait,
  traitsIn,
} from './traits.js';

export type LoadKind = 'import' | 'import()' | 'require' | 'require.resolve' | 'import.meta.resolve';

/** A load by a name that is written out. */
export interface Load {
  specifier: string;
  kind: LoadKind;
  /** It only looks like a load, or the code is ready for it to fail. */
  isOptional?: boolean;
  /** It lies in a branch that a run may never take. Known only for the user's own code. */
  isConditional?: boolean;
}

export interface Scan {
  loads: Load[];
  /** How its computed loads begin, as `./rules/` does in require('./rules/' + name). */
  prefixes: string[];
  traits: Set<Trait>;
  free: Set<FreeName>;
  /** The code without comments, for finding strings in. */
  print: string;
  warnings: Message[];
}

/** Without one of these, an ES module can do nothing but import. */
const WORTH_PARSING =
  /require|__(dir|file)name|\b(eval|Function|argv)\b|["'](node:)?module["']|mainModule|getFileName|getCallSites|dlopen/i;

const MARKING = {
  define: Object.fromEntries(MARKED_NAMES.map((name) => [name, MARK + name])),
  minifyWhitespace: true,
  // So that every string is in quotes, and on one line.
  supported: { 'template-literal': false },
  legalComments: 'none',
  charset: 'utf8',
  logLevel: 'silent',
  logOverride: { 'direct-eval': 'silent', 'assign-to-define': 'silent', 'commonjs-variable-in-esm': 'silent' },
} as const;

function unquote(literal = '""'): string {
  return attempt(() => JSON.parse(literal)) ?? literal.slice(1, -1).replace(/\\(.)/g, '$1');
}

function loadsIn(print: string, { statements, calls }: ModuleSyntax, computes: boolean): Load[] {
  const matches = (sign: RegExp) => [...print.matchAll(sign)];
  const loads: Load[] = [
    ...statements.map(({ specifier }): Load => ({ specifier, kind: 'import' })),
    ...calls.flatMap(({ specifier, glob }): Load[] => (specifier && !glob ? [{ specifier, kind: 'import()' }] : [])),
    ...matches(LITERAL_REQUIRE).map(
      ([, resolves, name]): Load => ({ specifier: unquote(name), kind: resolves ? 'require.resolve' : 'require' }),
    ),
    ...matches(LITERAL_META_RESOLVE).map(
      ([, name]): Load => ({ specifier: unquote(name), kind: 'import.meta.resolve' }),
    ),
    ...(computes ? seemingLoadsIn(print) : []),
  ];
  return withoutRepeats(loads);
}

/** What looks like a load in code that has other names for `require`, or that evaluates strings. */
function seemingLoadsIn(print: string): Load[] {
  const matches = (sign: RegExp) => [...print.matchAll(sign)];
  const aliases = new Set(['import.meta.url)', ...matches(REQUIRE_ALIAS).map(([, name]) => name)]);
  const byAlias =
    aliases.size > 1 || print.includes('import.meta.url)(')
      ? matches(CALL_WITH_STRING).filter(([, callee]) => aliases.has(callee))
      : [];
  const required = [...matches(SEEMING_REQUIRE), ...byAlias].map(
    (match): Load => ({
      specifier: unquote(match.at(-1)),
      kind: /^[^"']*\.resolve\(/.test(match[0]) ? 'require.resolve' : 'require',
    }),
  );
  const hidden = EVALUATES.test(print) ? matches(HIDDEN_LITERAL_IMPORT) : [];
  const imported = hidden.map(([, specifier = '']): Load => ({ specifier, kind: 'import()' }));
  return [...required, ...imported].map((load) => ({ ...load, isOptional: true }));
}

/** Keeps the first of each. */
export function withoutRepeats(loads: Load[]): Load[] {
  const seen = new Set<string>();
  return loads.filter(({ kind, specifier }) => !seen.has(kind + specifier) && seen.add(kind + specifier));
}

/** Finds what JavaScript loads and does. esbuild parses it, and rejects if the syntax is wrong. */
export async function scan(code: string, syntax: ModuleSyntax, isAlwaysParsed: boolean): Promise<Scan> {
  const isComputed = syntax.calls.some(({ specifier, glob }) => !specifier || glob);
  const isParsed =
    isAlwaysParsed || !syntax.isModule || syntax.metas.length > 0 || isComputed || WORTH_PARSING.test(code);
  const { code: print, warnings } = isParsed ? await esbuild.transform(code, MARKING) : { code: '', warnings: [] };
  const traits = traitsIn(print);
  if (syntax.metas.length > 0) traits.add('place');
  if (syntax.calls.length > 0) traits.add('imports');
  if (isComputed) traits.add('computes');
  return {
    loads: loadsIn(print, syntax, traits.has('computes')),
    prefixes: traits.has('computes') ? [...print.matchAll(COMPUTED_FROM)].map(([, prefix]) => unquote(prefix)) : [],
    traits,
    free: new Set(MARKED_NAMES.filter((name) => print.includes(MARK + name))),
    print,
    warnings,
  };
}

/** Whether an ES module has an `await` outside every function. */
export async function awaitsAtTop(code: string): Promise<boolean> {
  if (!/\bawait\b/.test(code)) return false;
  const refusal = esbuild.transform(code, { supported: { 'top-level-await': false }, logLevel: 'silent' });
  return refusal.then(
    () => false,
    () => true,
  );
}

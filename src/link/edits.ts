import { basename } from 'node:path';
import MagicString from 'magic-string';
import type { DynamicImport, ModuleSyntax } from '../analysis/lexer.js';
import type { ArgvTest } from '../analysis/own/argv-tests.js';
import { type SourceModule, withOwnUses } from '../analysis/source-module.js';
import type { Span } from '../analysis/syntax/syntax.js';
import type { Edge, GraphNode } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
import { escapeRegExp } from '../project/path-patterns.js';
import { filterIfPresent } from './calls.js';

/** Collects edits to a module's code. Lines keep their numbers, so its source map stays good. */
export class Edits {
  private readonly replacements: (Span & { text: string })[] = [];
  private readonly wrappers: (Span & { callee: string })[] = [];
  /** Statements for the start of the first line, and for after the last. */
  readonly opening: string[] = [];
  readonly closing: string[] = [];

  constructor(private readonly code: string) {}

  get isEmpty(): boolean {
    return [this.replacements, this.wrappers, this.opening, this.closing].every((list) => list.length === 0);
  }

  /** A replacement hides any edit inside it. */
  replace({ start, end }: Span, text: string): void {
    this.replacements.push({ start, end, text });
  }

  wrap({ start, end }: Span, callee: string): void {
    this.wrappers.push({ start, end, callee });
  }

  /** The edited code, less the opening. */
  body(): string {
    if (this.isEmpty) return this.code;
    const edited = new MagicString(this.code);
    const done: Span[] = [];
    const isHidden = ({ start, end }: Span): boolean => done.some((outer) => outer.start <= start && end <= outer.end);
    for (const each of [...this.replacements].sort((a, b) => a.start - b.start || b.end - a.end)) {
      if (each.start < (done.at(-1)?.end ?? 0)) continue;
      done.push(each);
      const lines = this.code.slice(each.start, each.end).replace(/[^\n]+/g, '');
      edited.update(each.start, each.end, this.gapAt(each.start - 1) + each.text + lines + this.gapAt(each.end));
    }
    for (const each of this.wrappers.filter((wrapper) => !isHidden(wrapper))) {
      edited.appendLeft(each.start, `${this.gapAt(each.start - 1)}${each.callee}(`).prependRight(each.end, ')');
    }
    return [edited.toString(), ...this.closing].join('\n');
  }

  /** In minified code a word may touch an edit, as in return`${__dirname}/x`, and must not run into it. */
  private gapAt(offset: number): string {
    return /[\w$\x80-\uffff]/.test(this.code[offset] ?? '') ? ' ' : '';
  }

  toString(): string {
    return this.opening.join(' ') + this.body();
  }
}

export const keywordOf = ({ importStart, dynamicStart }: DynamicImport): Span => ({
  start: importStart,
  end: dynamicStart,
});
export const wholeOf = ({ importStart, importEnd }: { importStart: number; importEnd: number }): Span => ({
  start: importStart,
  end: importEnd,
});

export function edgeFor({ edges }: GraphNode, kind: Edge['kind'], specifier: string | undefined): Edge | undefined {
  return edges.find((edge) => edge.kind === kind && edge.specifier === specifier);
}

/** Code that asks which kind of module it is gets Node's answer, although `require` and the like work in it. */
export function answerKindTests({ format, uses }: SourceModule, edits: Edits): void {
  for (const span of (format === 'module' && uses?.kindTests) || []) edits.replace(span, '"undefined"');
}

/** A larger package that reads process.argv[1] does so to name the program in its help. */
const LARGEST_ENTRY_TESTER = 20_000;

/** Where code asks by process.argv[1] whether or where the entry is. A comparison with any other name is left alone. */
export function entryTestsIn({ context: { project } }: Plan, { uses, owner }: SourceModule): ArgvTest[] {
  const stem = basename(project.entry).replace(/\.\w+$/, '');
  const namesEntry = (text: string): boolean => new RegExp(`(^|/)${escapeRegExp(stem)}(\\.|$)`).test(text);
  return (uses?.argvTests ?? []).filter(({ literal, isForFolder }) =>
    literal === undefined ? !(owner && isForFolder) : !owner && namesEntry(literal),
  );
}

/** Wraps the expressions whose paths must be other than they would be. `handsOver` says that there is a guard for that. */
export async function mendPaths(plan: Plan, module: SourceModule, edits: Edits, handsOver: boolean): Promise<void> {
  const { owner, traits, code } = module;
  const entry = plan.graph.get(plan.context.project.entry)?.module;
  const testsEntry =
    traits.has('argv') && !entry?.owner && entry?.traits.has('place') && code.length < LARGEST_ENTRY_TESTER;
  const isForAddons = handsOver && !owner && plan.hasAddons;
  const analysed = !module.uses && (isForAddons || testsEntry) ? await withOwnUses(module) : module;
  for (const span of entryTestsIn(plan, analysed)) edits.wrap(span, filterIfPresent('asEntry'));
  // Native code bypasses the guard, and so does a path in a command's state that is shown or given to a shell.
  const builders = handsOver && !owner ? (analysed.uses?.pathBuilders ?? []) : [];
  for (const span of builders.filter(({ isFromPlace }) => isForAddons || isFromPlace))
    edits.wrap(span, filterIfPresent('handOver'));
}

/** A module's imports, less those that give a file's contents. */
export function moduleImports({ syntax, fileImports }: SourceModule): Pick<ModuleSyntax, 'statements' | 'calls'> {
  const isOfModule = (each: object): boolean => !fileImports.some((other) => other.syntax === each);
  return { statements: syntax.statements.filter(isOfModule), calls: syntax.calls.filter(isOfModule) };
}

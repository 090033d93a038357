import MagicString from 'magic-string';
import type { DynamicImport } from '../analysis/lexer.js';
import { type SourceModule, withOwnUses } from '../analysis/source-module.js';
import type { Span } from '../analysis/syntax/syntax.js';
import type { Edge, GraphNode } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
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
      edited.update(each.start, each.end, each.text + this.code.slice(each.start, each.end).replace(/[^\n]+/g, ''));
    }
    for (const each of this.wrappers.filter((wrapper) => !isHidden(wrapper))) {
      edited.appendLeft(each.start, `${each.callee}(`).prependRight(each.end, ')');
    }
    return [edited.toString(), ...this.closing].join('\n');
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

export const hasAddons = ({ files, graph }: Plan): boolean =>
  graph.loadsBuiltin('node:sqlite') || [...files.keys()].some((file) => file.endsWith('.node'));

/** Native code bypasses the guard, so each path that the user's code builds is made a real one. */
export async function handOverPaths(module: SourceModule, edits: Edits): Promise<void> {
  const { uses } = module.uses || module.owner ? module : await withOwnUses(module);
  for (const span of uses?.pathBuilders ?? []) edits.wrap(span, filterIfPresent('handOver'));
}

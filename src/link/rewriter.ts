import MagicString from 'magic-string';
import { endOf, type Node, parentOf, startOf } from '../analysis/syntax/syntax.js';

/** Collects edits to a source. Lines keep their numbers, so stack traces need no further map. */
export class Rewriter {
  private readonly replacements = new Map<Node, string>();
  private readonly wrappers = new Map<Node, string>();

  constructor(private readonly source: string) {}

  /** A replacement hides any inside it. */
  replace(node: Node, text: string): void {
    this.replacements.set(node, text);
  }

  /** Passes the node's value through `callee`. The first to ask wins. */
  wrap(node: Node, callee: string): void {
    if (!this.wrappers.has(node)) this.wrappers.set(node, callee);
  }

  toString(): string {
    const edited = new MagicString(this.source);
    const shorthandKey = (node: Node): string => {
      const parent = parentOf(node);
      return parent.type === 'ObjectProperty' && parent.shorthand
        ? `${this.source.slice(startOf(node), endOf(node))}: `
        : '';
    };
    const outermostFirst = [...this.replacements].sort(([a], [b]) => startOf(a) - startOf(b) || endOf(b) - endOf(a));
    const replaced: Node[] = [];
    for (const [node, text] of outermostFirst) {
      if (replaced.length > 0 && startOf(node) < endOf(replaced.at(-1) as Node)) continue;
      replaced.push(node);
      const lineBreaks = this.source.slice(startOf(node), endOf(node)).replace(/[^\n]+/g, '');
      const key = this.wrappers.has(node) ? '' : shorthandKey(node);
      edited.update(startOf(node), endOf(node), key + text + (text.includes('\n') ? '' : lineBreaks));
    }
    for (const [node, callee] of this.wrappers) {
      if (replaced.some((outer) => outer !== node && startOf(outer) <= startOf(node) && endOf(outer) >= endOf(node)))
        continue;
      edited.appendLeft(startOf(node), `${shorthandKey(node)}${callee}(`).prependRight(endOf(node), ')');
    }
    return edited.toString();
  }
}

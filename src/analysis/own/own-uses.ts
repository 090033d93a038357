import { ParsedFile } from '../syntax/parsed-file.js';
import { type Node, type Span, spanOf } from '../syntax/syntax.js';
import { type ArgvTest, findArgvTests } from './argv-tests.js';
import { findLoads, type OwnLoads } from './own-loads.js';
import { findPaths, type OwnPaths } from './own-paths.js';
import { findPathFlows, type PathFlows } from './path-flows.js';

/** What one of the user's files does with its place and its loader. */
export interface OwnUses extends OwnLoads, OwnPaths {
  /** Expressions such as `createRequire(import.meta.url)`, which give this file's `require`. */
  requireMakers: Span[];
  /** Each `typeof require` and the like, by which code asks what kind of module it is. */
  kindTests: Span[];
  argvTests: ArgvTest[];
  flows: PathFlows;
}

export function findOwnUses(file: string, code: string, nodes: Node[]): OwnUses {
  const parsed = new ParsedFile(file, code, nodes);
  const kindTests = parsed.nodes.filter(
    (node) =>
      node.type === 'UnaryExpression' &&
      node.operator === 'typeof' &&
      ['require', 'module', '__dirname', '__filename'].some((name) => parsed.scopes.isGlobal(node.argument, name)),
  );
  return {
    ...findLoads(parsed),
    ...findPaths(parsed),
    requireMakers: parsed.nodes.filter((node) => parsed.makesRequire(node)).map(spanOf),
    kindTests: kindTests.map(spanOf),
    argvTests: findArgvTests(parsed),
    flows: findPathFlows(parsed),
  };
}

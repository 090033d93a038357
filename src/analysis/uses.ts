import type { ParsedFile } from './syntax/parsed-file.js';
import {
  type Call,
  closest,
  isCall,
  isFunction,
  isMember,
  keyOf,
  type Node,
  parentOf,
  stringOf,
} from './syntax/syntax.js';

/** What the code does with a path. `other` is a call or hand-over that says nothing either way. */
export type Use = 'write' | 'run' | 'load' | 'read' | 'other' | 'probe' | 'none';

/** Where a value ends up: as an argument of `call`, perhaps under `key` in an options object, or out of sight. */
export interface Sink {
  call?: Call;
  index?: number;
  key?: string;
}

const STRONGEST_FIRST: Use[] = ['write', 'run', 'load', 'read', 'other', 'probe'];
const WRITES =
  /^(write|append|output|ensure|emptyDir|mkd|rm$|rmSync|rmdir|rimraf|unlink|remove|truncate|createWriteStream|save|persist|touch|lock|destination)/;
const COPIES = /^(cp|copy|copyFile|link|symlink)(Sync)?$/;
export const WRITTEN_KEYS =
  /^(dest|destination|out|output|(out|output|log|cache|state|temp|tmp|upload|download)s?_?(dir|directory|file|path|folder))$/i;
const RUNS = /worker|thread|pool|^(fork|spawn|exec)/i;
const RUN_KEYS = /^(filename|target|script|exec|worker\w*)$/;
const FOLDER_KEYS = /^(dir|root)$/;
const HARMLESS =
  /^(log|info|warn|error|debug|basename|extname|relative|createRequire|startsWith|endsWith|includes|chdir|\w*Error)$/;
const PASSES_THROUGH = /^(join|resolve|normalize|fileURLToPath|pathToFileURL|URL|String|realpath(Sync)?)$/;
const HOLDS_VALUE =
  /^(Logical|Conditional|Array|Object|Await|Sequence|TS\w+)Expression$|^(SpreadElement|TSTypeAssertion)$/;

/** Whether the value goes no further: it is called, tested, compared or overwritten. */
function isDeadEnd(node: Node, parent: Node, key: string | undefined): boolean {
  if (parent.type === 'BinaryExpression') return parent.operator !== '+';
  if (isMember(parent)) return !!key || parent.object !== node || HARMLESS.test(`${keyOf(parent)}`);
  const { callee, test, id, left } = parent as { callee?: Node; test?: Node; id?: Node; left?: Node };
  const isTarget = left === node && parent.type !== 'LogicalExpression';
  return isTarget || [callee, test, id].includes(node) || /^(UnaryExpression|ExpressionStatement)$/.test(parent.type);
}

/** Follows a value through variables, properties, local functions and their results. */
export function sinksOf(parsed: ParsedFile, start: Node, passed: ReadonlySet<Node> = new Set()): Sink[] {
  const { scopes } = parsed;
  const sinks: Sink[] = [];
  const seen = new Set([...passed].filter((node) => node !== start));

  function intoName(target: Node | undefined, key?: string): void {
    if (target?.type === 'AssignmentPattern') return intoName(target.left, key);
    if (target?.type === 'ObjectPattern') {
      const part = target.properties.find((property) => key && keyOf(property) === key);
      return intoName(part?.type === 'ObjectProperty' ? part.value : undefined);
    }
    if (target?.type === 'TSParameterProperty') {
      for (const member of parsed.membersNamed(/\w+/.exec(parsed.textOf(target.parameter))?.[0])) follow(member, key);
      return intoName(target.parameter, key);
    }
    const binding = target && scopes.bindingOf(target);
    if (binding) for (const reference of binding.references) follow(reference, key);
    else if (target) for (const member of parsed.membersNamed(keyOf(target))) follow(member);
    if (!binding || parsed.exportedName(binding)) sinks.push({ key });
  }

  function intoCall(call: Call, node: Node, key?: string): void {
    const index = call.arguments.indexOf(node as Call['arguments'][0]);
    const local = scopes.functionOf(call.callee);
    if (local) intoName(local.params[index], key);
    else if (/^(join|resolve)$/.test(scopes.nameOf(call.callee)) && call.arguments.length > 1) intoDerived(call);
    else if (PASSES_THROUGH.test(scopes.nameOf(call.callee))) follow(call, key);
    else sinks.push({ call, index, key });
  }

  function outOfFunction(inner: Node): void {
    const owner = closest(inner, isFunction);
    const holder = owner.type === 'FunctionDeclaration' ? owner : parentOf(owner);
    const binding = 'id' in holder && holder.id ? scopes.bindingOf(holder.id) : undefined;
    if (!binding || parsed.exportedName(binding)) sinks.push({});
    for (const call of binding?.references.map(parentOf) ?? []) {
      // A call whose result is wholly known is a use in its own right.
      if (parsed.evaluate(call).form) continue;
      if (isCall(call) && scopes.bindingOf(call.callee) === binding) follow(call);
      else sinks.push({});
    }
  }

  function intoProperty(property: Node): void {
    for (const member of parsed.membersNamed(keyOf(property))) follow(member);
    if (property.type === 'ObjectProperty') follow(parentOf(property), keyOf(property));
    else sinks.push({});
  }

  /** Joining or a string method makes another path, so a read of that is no read of this one. */
  function intoDerived(result: Node): void {
    const further = sinksOf(parsed, result, seen);
    sinks.push(...(strongestUse(parsed, further) === 'read' ? [{}] : further));
  }

  function follow(node: Node, key?: string): void {
    const parent = parentOf(node);
    if (seen.has(node) || isDeadEnd(node, parent, key)) return;
    seen.add(node);
    // A use whose path can be worked out is a site of its own. From here it matters only if it writes.
    if (node !== start && parsed.evaluate(node).base && strongestUse(parsed, sinksOf(parsed, node, seen)) !== 'write')
      return;
    if (isCall(parent)) intoCall(parent, node, key);
    else if (parent.type === 'VariableDeclarator') intoName(parent.id, key);
    else if (parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern') intoName(parent.left, key);
    else if (/^(Object|Class|ClassPrivate)Property$/.test(parent.type)) intoProperty(parent);
    else if (parent.type === 'ReturnStatement' || parent.type === 'ArrowFunctionExpression') outOfFunction(node);
    else if (isMember(parent)) intoDerived(isCall(parentOf(parent)) ? parentOf(parent) : parent);
    else if (parent.type === 'BinaryExpression' || parent.type === 'TemplateLiteral') intoDerived(parent);
    else if (HOLDS_VALUE.test(parent.type)) follow(parent, key);
    else sinks.push({ key });
  }

  follow(start);
  return sinks;
}

function useAt(parsed: ParsedFile, { call, index, key = '' }: Sink): Use {
  if (WRITTEN_KEYS.test(key)) return 'write';
  if (!call) return 'other';
  if (call.callee.type === 'Import' || parsed.isRequire(call.callee)) return 'load';
  const name = parsed.scopes.nameOf(call.callee);
  if (HARMLESS.test(name)) return 'none';
  if (/^(rename|move)(Sync)?$/.test(name)) return 'write';
  if (COPIES.test(name)) return index === 0 ? 'read' : 'write';
  if (/^open(Sync)?$/.test(name)) return /^r?$/.test(stringOf(call.arguments[1]) ?? '') ? 'read' : 'write';
  if (WRITES.test(name)) return index === 0 ? 'write' : 'none';
  if (/^(exists|pathExists|l?stat|access)(Sync)?$/.test(name)) return 'probe';
  if (/^(read(File|dir|Json|JSON|link)|createReadStream|opendir|sendFile)/.test(name)) return 'read';
  if (RUNS.test(name) && key === 'cwd') return 'none';
  if (FOLDER_KEYS.test(key)) return 'other';
  return RUNS.test(name) || RUN_KEYS.test(key) ? 'run' : 'other';
}

export function strongestUse(parsed: ParsedFile, sinks: Sink[]): Use {
  const uses = sinks.map((sink) => useAt(parsed, sink));
  return STRONGEST_FIRST.find((use) => uses.includes(use)) ?? 'none';
}

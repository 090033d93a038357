// Where a path in one file comes from, and the names by which other code can get at it.
import { basename } from 'node:path';
import { HOLE } from '../../project/path-patterns.js';
import type { ParsedFile } from '../syntax/parsed-file.js';
import type { Binding } from '../syntax/scopes.js';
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
  unwrap,
} from '../syntax/syntax.js';

export interface Origin {
  /** The name that the path starts from: a property, an import, a function's result, or `save#0` for a parameter. */
  name?: string;
  /** What follows that name. Without one it is the whole path, absolute or from the working folder. It may have holes. */
  text: string;
  /** It is only the end of a path, as `name` is in join(folder, name). */
  isTail?: boolean;
  /** For inProject('data', 'a.txt'): what most likely fills the hole at the end of that function's result. */
  filling?: string;
}

const KEEPS_PATH = /^(normalize|realpath(Sync)?|fileURLToPath|pathToFileURL|String)$/;
const DEEPEST = 6;
/** A variable in a bundle may be given thousands of values. */
const MOST_ORIGINS = 200;

/** For each variable, its origins at each depth. */
const originsByDepth = new WeakMap<Binding, Origin[][]>();

export const isPathCall = (parsed: ParsedFile, call: Call): boolean =>
  /^(join|resolve)$/.test(parsed.scopes.nameOf(call.callee)) && /path/.test(`${parsed.scopes.moduleOf(call.callee)}`);

/** The name by which other code calls a function. A constructor goes by its class. */
function nameOfFunction(node: Node): string | undefined {
  const holder = parentOf(node);
  if (keyOf(holder) === 'constructor') return nameOfFunction(parentOf(parentOf(holder)));
  if ('id' in node && node.id?.type === 'Identifier') return node.id.name;
  const target =
    holder.type === 'VariableDeclarator' ? holder.id : holder.type === 'AssignmentExpression' ? holder.left : holder;
  return target.type === 'Identifier' ? target.name : keyOf(target);
}

/** A module's default export has no name that both sides share, so it goes by the file's: `./store`. */
const nameOfModule = (path: string): string =>
  `./${basename(path.replace(/\/index(\.\w+)?$/, '')).replace(/\.[cm]?[jt]sx?$/, '')}`;

/** That name, for `export default node` and `module.exports = node`. */
function exportedAs(parsed: ParsedFile, node: Node): string[] {
  const holder = parentOf(node);
  const isAssigned =
    holder.type === 'AssignmentExpression' && holder.right === node && parsed.textOf(holder.left) === 'module.exports';
  return isAssigned || holder.type === 'ExportDefaultDeclaration' ? [nameOfModule(parsed.file)] : [];
}

/** The same, for require('./store') and for a name that holds it. */
function importedAs({ scopes }: ParsedFile, node: Node): string[] {
  const specifier = isMember(node) || scopes.bindingOf(node)?.property ? undefined : scopes.moduleOf(node);
  return specifier?.startsWith('.') ? [nameOfModule(specifier)] : [];
}

function originsOfVariable(parsed: ParsedFile, node: Node, depth: number): Origin[] {
  const binding = parsed.scopes.bindingOf(node);
  if (!binding) return [];
  const known = originsByDepth.get(binding) ?? [];
  originsByDepth.set(binding, known);
  if (!known[depth]) {
    const origins = originsOfBinding(parsed, node, binding, depth);
    known[depth] = [...new Map(origins.map((each) => [JSON.stringify(each), each])).values()].slice(0, MOST_ORIGINS);
  }
  parsed.spend(known[depth].length);
  return known[depth];
}

function originsOfBinding(parsed: ParsedFile, node: Node, binding: Binding, depth: number): Origin[] {
  const holder = parentOf(binding.id);
  const loop = parentOf(parentOf(holder));
  const values = [
    ...binding.values,
    ...(holder.type === 'AssignmentPattern' ? [holder.right] : []),
    ...(loop.type === 'ForOfStatement' && loop.left === parentOf(holder) ? valuesIn(parsed, loop.right) : []),
  ];
  const imported = importedAs(parsed, node).map((name) => ({ name, text: '' }));
  if (binding.property || binding.from) return [{ name: binding.property ?? binding.id.name, text: '' }, ...imported];
  const assigned = [...values.flatMap((value) => originsOf(parsed, value, depth + 1)), ...imported];
  const owner = binding.isParameter && closest(binding.id, isFunction);
  if (!owner || !isFunction(owner)) return assigned;
  const at = owner.params.findIndex((each) => each === binding.id || each === holder);
  const names = [nameOfFunction(owner), ...exportedAs(parsed, owner)];
  return [...names.map((name) => ({ name: `${name}#${at}`, text: '' })), ...assigned];
}

/** The parts that a path is put together from, with what stands between them. */
export function partsOf(parsed: ParsedFile, node: Node): [parts: (Node | string)[], separator: string] | undefined {
  if (isCall(node))
    return isPathCall(parsed, node) && !isWorkingFolder(parsed, node) ? [node.arguments, '/'] : undefined;
  if (node.type === 'BinaryExpression' && node.operator === '+') return [[node.left, node.right], ''];
  if (node.type !== 'TemplateLiteral') return;
  const parts = node.quasis.flatMap((quasi, at) => [quasi.value.cooked ?? '', node.expressions[at] ?? '']);
  return [parts.filter((part) => part !== ''), ''];
}

/** process.cwd(), or path.resolve() and path.dirname(''), which ES modules use in place of `__dirname`. */
function isWorkingFolder(parsed: ParsedFile, call: Call): boolean {
  const name = parsed.scopes.nameOf(call.callee);
  const isOfNothing = call.arguments.every((argument) => stringOf(argument) === '');
  return name === 'cwd' || (isOfNothing && (isPathCall(parsed, call) || name === 'dirname'));
}

export function originsOf(parsed: ParsedFile, expression: Node | string | undefined, depth = 0): Origin[] {
  if (typeof expression === 'string') return /^(\/|\w+:|$)|[\n<]/.test(expression) ? [] : [{ text: expression }];
  if (!expression || depth > DEEPEST) return [];
  parsed.spend();
  const node = unwrap(expression);
  const inner = (each: Node | string | undefined): Origin[] => originsOf(parsed, each, depth + 1);
  const [[first, ...rest] = [], separator] = partsOf(parsed, node) ?? [];
  if (first) {
    const text = rest
      .map((part) => separator + (typeof part === 'string' ? part : parsed.evaluate(part).text))
      .join('');
    const last = rest.at(-1);
    const isLastComputed = separator && typeof last === 'object' && parsed.evaluate(last).text === HOLE;
    const heads = inner(first);
    return [
      ...(heads.length > 0 ? heads : [{ text: HOLE, isTail: true }]).map((head) => ({
        ...head,
        text: head.text + text,
      })),
      ...(isLastComputed ? inner(last).map((origin) => ({ ...origin, isTail: true })) : []),
    ];
  }
  const { text, form } = parsed.evaluate(node);
  if (form && node.type !== 'Identifier') return [{ text }];
  if (node.type === 'Identifier')
    return form && !parsed.scopes.constantOf(node) ? [{ text }] : originsOfVariable(parsed, node, depth);
  if (node.type === 'Literal') return inner(stringOf(node));
  if (node.type === 'LogicalExpression') return [node.left, node.right].flatMap(inner);
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(inner);
  if (node.type === 'AwaitExpression') return inner(node.argument);
  const name = isCall(node) ? parsed.scopes.nameOf(node.callee) : isMember(node) && keyOf(node);
  if (isCall(node) && isWorkingFolder(parsed, node)) return [{ text: '.' }];
  if (isCall(node) && KEEPS_PATH.test(`${name}`)) return inner(node.arguments[0]);
  const filling = isCall(node) ? node.arguments.map((each) => parsed.evaluate(each).text).join('/') : undefined;
  return name ? [{ name, text: '', filling }] : [];
}

/** An argument or, for { store: { files: [a, b] } }, the values in it. */
export function valuesIn(parsed: ParsedFile, argument: Node | null, depth = 0): Node[] {
  if (!argument || depth > DEEPEST) return [];
  parsed.spend();
  const node = unwrap(parsed.scopes.constantOf(argument) ?? argument);
  const inner = (each: Node | null): Node[] => valuesIn(parsed, each, depth + 1);
  if (node.type === 'ArrayExpression') return node.elements.flatMap(inner);
  if (node.type !== 'ObjectExpression') return [argument];
  return node.properties.flatMap((property) => (property.type === 'Property' ? inner(property.value) : []));
}

/** The names that an expression is given, by which another function or file may get at it. */
export function namesGivenTo(parsed: ParsedFile, node: Node): string[] {
  const parent = parentOf(node);
  if (!isCall(parent)) return [nameHolding(parsed, node) ?? [], exportedAs(parsed, node)].flat();
  const at = parent.arguments.indexOf(node as never);
  const callees = at < 0 ? [] : [parsed.scopes.nameOf(parent.callee), ...importedAs(parsed, parent.callee)];
  return callees.map((callee) => `${callee}#${at}`);
}

function nameHolding(parsed: ParsedFile, node: Node): string | undefined {
  const parent = parentOf(node);
  if (parent.type === 'Property' || parent.type === 'PropertyDefinition')
    return parent.value === node ? keyOf(parent) : undefined;
  if (parent.type === 'AssignmentExpression') return parent.right === node ? keyOf(parent.left) : undefined;
  if (parent.type === 'ExportSpecifier' && node.type === 'Identifier') return node.name;
  if (parent.type === 'VariableDeclarator' && parent.init === node && parent.id.type === 'Identifier')
    return parsed.isExported(parent.id) ? parent.id.name : undefined;
  const isReturned = parent.type === 'ReturnStatement' || (isFunction(parent) && parent.body === node);
  return isReturned ? nameOfFunction(closest(node, isFunction)) : undefined;
}

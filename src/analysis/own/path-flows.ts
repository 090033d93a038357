// Where the paths in one file come from and go to. The plan joins these steps across files by name, which is a guess.
import { HOLE } from '../../project/path-patterns.js';
import type { ParsedFile } from '../syntax/parsed-file.js';
import {
  type Call,
  childrenOf,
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

/** A `probe` is a look that the program is ready to see fail. */
export type Use = 'read' | 'write' | 'probe';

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

export interface PathFlows {
  uses: [Use, Origin][];
  /** The paths that are put together, wherever they go. */
  built: Origin[];
  /** What is given to an imported function that none of the uses describes, with the name of the import. */
  handed: [specifier: string, Origin][];
  /** What each name may hold. */
  values: [name: string, Origin][];
  /** The strings that continue some other path, and so say nothing about the working folder. */
  tails: string[];
  /** The strings that are only looked for or printed. */
  texts: string[];
}

const WRITES_FIRST =
  /^(append|write|output|ensure|empty)(File|Json|JSON|Dir)|^(createWriteStream|mkdirp?|mkdtemp|rm|rmdir|unlink|truncate|rename|move|toFile)(Sync)?$/;
const WRITES_SECOND = /^(copyFile|cp|copy|rename|move)(Sync)?$/;
/** What is opened this way is created when it is absent: new Database(path), new JSONFile(path). */
const OPENS_STORE = /(Database|Datastore|Storage|Store|Level|JSONFile|^File)(Sync|Async)?(Preset)?$/;
const TESTS = /^(exists|access|pathExists)(Sync)?$/;
const READS =
  /^(readFile|readdir|opendir|createReadStream|readJson|readJSON|l?stat|open|copyFile|cp|copy|glob|loadEnvFile)(Sync)?$/;
const KEEPS_PATH = /^(normalize|realpath(Sync)?|fileURLToPath|pathToFileURL|String)$/;
const TAKES_TEXT = /^(endsWith|startsWith|includes|replace|indexOf|log|error|warn)$/;
const TAKES_EVENT = /^(on|once|off|emit|addListener|addEventListener)$/;
const DEEPEST = 6;

const isPathCall = (parsed: ParsedFile, call: Call): boolean =>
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

function originsOfVariable(parsed: ParsedFile, node: Node, depth: number): Origin[] {
  const binding = parsed.scopes.bindingOf(node);
  if (!binding) return [];
  const holder = parentOf(binding.id);
  const values = [...binding.values, ...(holder.type === 'AssignmentPattern' ? [holder.right] : [])];
  const assigned = values.flatMap((value) => originsOf(parsed, value, depth + 1));
  if (binding.property || binding.from) return [{ name: binding.property ?? binding.id.name, text: '' }];
  const owner = binding.isParameter && closest(binding.id, isFunction);
  if (!owner || !isFunction(owner)) return assigned;
  const at = owner.params.findIndex((each) => each === binding.id || each === holder);
  return [{ name: `${nameOfFunction(owner)}#${at}`, text: '' }, ...assigned];
}

/** The parts that a path is put together from, with what stands between them. */
function partsOf(parsed: ParsedFile, node: Node): [parts: (Node | string)[], separator: string] | undefined {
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

function originsOf(parsed: ParsedFile, expression: Node | string | undefined, depth = 0): Origin[] {
  if (typeof expression === 'string') return /^(\/|\w+:|$)|[\n<]/.test(expression) ? [] : [{ text: expression }];
  if (!expression || depth > DEEPEST) return [];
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

/** Whether the statement ends the run, or passes the failure on, whatever the failure is. */
function givesUp(parsed: ParsedFile, node: Node): boolean {
  if (node.type === 'BlockStatement') return node.body.some((statement) => givesUp(parsed, statement));
  return (
    node.type === 'ThrowStatement' ||
    (node.type !== 'IfStatement' && /^(return )?process\.exit(Code =|\((?!0?\)))/.test(parsed.textOf(node)))
  );
}

/** (error, text) => { if (!error) … }, which neither throws the error nor passes it on. */
function onlyTestsError(parsed: ParsedFile, callback: Node | undefined): boolean {
  const [error] = callback && isFunction(callback) ? callback.params : [];
  const binding = error && parsed.scopes.bindingOf(error);
  if (!binding) return false;
  const holders = parsed.nodes
    .filter((node) => node !== error && parsed.scopes.bindingOf(node) === binding)
    .map(parentOf);
  const isTest = (holder: Node): boolean =>
    holder.type === 'IfStatement'
      ? !givesUp(parsed, holder.consequent)
      : /^(Unary|Conditional)Expression$/.test(holder.type);
  return holders.length > 0 && holders.every(isTest);
}

function isReadyForFailure(parsed: ParsedFile, call: Call): boolean {
  if (keyOf(parentOf(call)) === 'catch' || onlyTestsError(parsed, call.arguments.at(-1))) return true;
  const isTried = (up: Node): boolean => (parentOf(up) as { block?: Node }).block === up;
  const statement = parentOf(closest(call, (up) => isFunction(up) || isTried(up)));
  return statement.type === 'TryStatement' && !!statement.handler && !givesUp(parsed, statement.handler.body);
}

/** if (!existsSync(file)) throw … */
function isDemanded(parsed: ParsedFile, test: Node): boolean {
  const negation = parentOf(test).type === 'AwaitExpression' ? parentOf(parentOf(test)) : parentOf(test);
  const statement = parentOf(negation);
  return (
    negation.type === 'UnaryExpression' && statement.type === 'IfStatement' && givesUp(parsed, statement.consequent)
  );
}

function usesOf(parsed: ParsedFile, call: Call, at: number): Use[] {
  const name = parsed.scopes.nameOf(call.callee);
  const opensToWrite = /^open(Sync)?$/.test(name) && /[wa+]/.test(stringOf(call.arguments[1]) ?? '');
  const opensStore = OPENS_STORE.test(name) && !/read_?only|mustExist/i.test(parsed.textOf(call));
  if (at > 0) return at === 1 && WRITES_SECOND.test(name) ? ['write'] : [];
  if (WRITES_FIRST.test(name) || opensToWrite || opensStore) return ['write'];
  if (TESTS.test(name)) return isDemanded(parsed, call) ? ['read'] : ['read', 'probe'];
  if (!READS.test(name)) return [];
  return isReadyForFailure(parsed, call) ? ['read', 'probe'] : ['read'];
}

/** An argument or, for { store: { files: [a, b] } }, the values in it. */
function valuesIn(parsed: ParsedFile, argument: Node | null, depth = 0): Node[] {
  if (!argument || depth > DEEPEST) return [];
  const node = unwrap(parsed.scopes.constantOf(argument) ?? argument);
  const inner = (each: Node | null): Node[] => valuesIn(parsed, each, depth + 1);
  if (node.type === 'ArrayExpression') return node.elements.flatMap(inner);
  if (node.type !== 'ObjectExpression') return [argument];
  return node.properties.flatMap((property) => (property.type === 'Property' ? inner(property.value) : []));
}

function handedBy(parsed: ParsedFile, call: Call): PathFlows['handed'] {
  const name = parsed.scopes.nameOf(call.callee);
  const specifier = parsed.scopes.moduleOf(call.callee);
  if (!specifier || READS.test(name) || TAKES_TEXT.test(name) || TAKES_EVENT.test(name)) return [];
  const values = call.arguments.flatMap((argument) => valuesIn(parsed, argument));
  return values.flatMap((value) => originsOf(parsed, value).map((origin): [string, Origin] => [specifier, origin]));
}

/** join('lists', name), or `${process.cwd()}/pages`. Any other text that is put together may be a sentence. */
function builtBy(parsed: ParsedFile, node: Node): Origin[] {
  if (!partsOf(parsed, node) || partsOf(parsed, parentOf(node))) return [];
  return originsOf(parsed, node).filter(({ text }) => isCall(node) || text.startsWith('./'));
}

/** The name that an expression is given, by which another function or file may get at it. */
function nameGivenTo(parsed: ParsedFile, node: Node): string | undefined {
  const parent = parentOf(node);
  if (isCall(parent))
    return parent.callee === node
      ? undefined
      : `${parsed.scopes.nameOf(parent.callee)}#${parent.arguments.indexOf(node as never)}`;
  if (parent.type === 'Property' || parent.type === 'PropertyDefinition')
    return parent.value === node ? keyOf(parent) : undefined;
  if (parent.type === 'AssignmentExpression') return parent.right === node ? keyOf(parent.left) : undefined;
  if (parent.type === 'ExportSpecifier' && node.type === 'Identifier') return node.name;
  if (parent.type === 'VariableDeclarator' && parent.init === node && parent.id.type === 'Identifier')
    return parsed.isExported(parent.id) ? parent.id.name : undefined;
  const isReturned = parent.type === 'ReturnStatement' || (isFunction(parent) && parent.body === node);
  return isReturned ? nameOfFunction(closest(node, isFunction)) : undefined;
}

function tailsOf(parsed: ParsedFile, call: Call): Node[] {
  if (isPathCall(parsed, call)) return call.arguments.slice(1);
  return parsed.scopes.nameOf(call.callee) === 'URL' ? call.arguments : [];
}

const stringsIn = (parsed: ParsedFile, nodes: Node[]): string[] =>
  nodes.flatMap((node) => [node, ...childrenOf(node)]).map((node) => parsed.evaluate(node).text);

export function findPathFlows(parsed: ParsedFile): PathFlows {
  const calls = parsed.nodes.filter(isCall);
  const uses = calls.flatMap((call) =>
    call.arguments
      .slice(0, 2)
      .flatMap((argument, at) =>
        usesOf(parsed, call, at).flatMap((use) =>
          originsOf(parsed, argument).map((origin): [Use, Origin] => [use, origin]),
        ),
      ),
  );
  const values = parsed.nodes.flatMap((node) => {
    const name = nameGivenTo(parsed, node);
    return name ? originsOf(parsed, node).map((origin): [string, Origin] => [name, origin]) : [];
  });
  return {
    uses,
    built: parsed.nodes.flatMap((node) => builtBy(parsed, node)),
    handed: calls.flatMap((call) => handedBy(parsed, call)),
    values,
    tails: stringsIn(
      parsed,
      calls.flatMap((call) => tailsOf(parsed, call)),
    ),
    texts: stringsIn(
      parsed,
      calls.flatMap((call) => (TAKES_TEXT.test(parsed.scopes.nameOf(call.callee)) ? call.arguments : [])),
    ),
  };
}

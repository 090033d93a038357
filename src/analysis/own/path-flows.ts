// What one file does with its paths. The plan joins these steps across files by name, which is a guess.
import type { ParsedFile } from '../syntax/parsed-file.js';
import {
  type Call,
  childrenOf,
  closest,
  isCall,
  isFunction,
  keyOf,
  type Node,
  parentOf,
  stringOf,
} from '../syntax/syntax.js';
import { isPathCall, namesGivenTo, type Origin, originsOf, partsOf, valuesIn } from './path-origins.js';

/** A `probe` is a look that the program is ready to see fail. To `query` is to open a database only to read it. */
export type Use = 'read' | 'write' | 'probe' | 'copy' | 'query';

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
const COPIES = /^(copyFile|cp|copy)(Sync)?$/;
/** { readonly: true }, { fileMustExist: true } or OPEN_READONLY */
const ONLY_READS = /(read_?only|mustExist)(?!["']?\s*:\s*(false|!1))/i;
const TAKES_TEXT = /^(endsWith|startsWith|includes|replace|indexOf|log|error|warn)$/;
const TAKES_EVENT = /^(on|once|off|emit|addListener|addEventListener)$/;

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
  const holders = parsed
    .referencesTo(binding)
    .filter((node) => node !== error)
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

/** Only the call's own arguments count, since `readOnly` elsewhere may be said of anything. */
function opensToRead(parsed: ParsedFile, call: Call): boolean {
  const options = call.arguments
    .map((each) => parsed.scopes.constantOf(each) ?? each)
    .filter((each) => !isFunction(each));
  return options.some((each) => !stringOf(each) && !isCall(each) && ONLY_READS.test(parsed.textOf(each)));
}

function queriedBy(parsed: ParsedFile, call: Call): PathFlows['uses'] {
  const values = opensToRead(parsed, call) ? call.arguments.flatMap((each) => valuesIn(parsed, each)) : [];
  return values.flatMap((value) => originsOf(parsed, value).map((origin): [Use, Origin] => ['query', origin]));
}

function usesOf(parsed: ParsedFile, call: Call, at: number): Use[] {
  const name = parsed.scopes.nameOf(call.callee);
  const opensToWrite = /^open(Sync)?$/.test(name) && /[wa+]/.test(stringOf(call.arguments[1]) ?? '');
  const opensStore = OPENS_STORE.test(name) && !opensToRead(parsed, call);
  if (at > 0) return at === 1 && WRITES_SECOND.test(name) ? ['write'] : [];
  if (WRITES_FIRST.test(name) || opensToWrite || opensStore) return ['write'];
  if (TESTS.test(name)) return isDemanded(parsed, call) ? ['read'] : ['read', 'probe'];
  if (!READS.test(name)) return [];
  const uses: Use[] = COPIES.test(name) ? ['read', 'copy'] : ['read'];
  return isReadyForFailure(parsed, call) ? [...uses, 'probe'] : uses;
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
  const values = parsed.nodes.flatMap((node) =>
    namesGivenTo(parsed, node).flatMap((name) =>
      originsOf(parsed, node).map((origin): [string, Origin] => [name, origin]),
    ),
  );
  return {
    uses: [...uses, ...calls.flatMap((call) => queriedBy(parsed, call))],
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

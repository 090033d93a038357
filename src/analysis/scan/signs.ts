// What single nodes show. traits.ts puts these signs together.
import {
  type Call,
  callOf,
  isCall,
  isImportMeta,
  isMember,
  keyOf,
  type Member,
  type Node,
  parentOf,
  stringOf,
} from '../syntax/syntax.js';
import {
  beginningOf,
  type FreeName,
  isEvaluatedRequire,
  LIKE_REQUIRE,
  lastNameOf,
  onlyStringOf,
  type ScannedTree,
  textIn,
} from './scanned-tree.js';

export type Sign =
  /** __dirname, module.filename, require.resolve */
  | 'own place'
  | 'import.meta'
  | 'import()'
  | 'computed import()'
  /** require(name), load(module), createRequire */
  | 'loose loader'
  /** module.parent.filename, frame.getFileName() */
  | 'caller'
  /** error.stack.split('\n') */
  | 'stack as text'
  /** require.main.filename */
  | 'main module'
  | 'argv[1]'
  /** Also require.extensions. */
  | 'require.cache'
  /** module.paths.push(folder) */
  | 'new module.paths'
  /** require('module'), module.constructor. Without it, the next three may be anybody's names. */
  | 'Module'
  /** Module._resolveFilename = … */
  | 'new resolver'
  /** Module._extensions */
  | 'loader internals'
  /** module.register(hooks) */
  | 'register'
  /** new Function(text), script.runInThisContext() */
  | 'evaluation'
  /** eval(text), which may call import() */
  | 'eval of anything'
  /** new Function(text), whose text may too */
  | 'Function of anything'
  /** 'return import(name)' */
  | 'import() in text'
  /** new Buffer(text), url.parse(text) */
  | 'deprecated'
  /** '../..', 'node_modules' */
  | 'way up'
  /** module.exports = …, exports.name = … */
  | 'exports'
  /** new Worker(path), fork(path) */
  | 'script start';

/** Code without any of these shows no sign and loads nothing, so the scan of a package passes over it. */
export const TELLING_WORDS =
  /[rR]equire(?![a-z])|\b(?:module|exports|import|eval|Function)\b|node_modules|__(?:dir|file)name|argv|mainModule|getFileName|getCallSites|dlopen|\.stack\b|\b_(?:resolve|findPath|load|initPaths|extensions|cache|compile)|\bregister(?:Hooks)?\b|runIn|Buffer\(|[uU]rl\w*\.(?:parse|resolve)|\.\.[/"'`]/g;

const NODES_MODULE = /^(node:)?module$/;

const IMPORT_IN_TEXT = /(^|["'])[^"']{0,40}\bimport ?\(/;

type Signs = Sign | Sign[] | false | undefined;

/** The member that is read from the node, as `a.b` is from `a`. */
function memberOf(object: Node): Member | undefined {
  const parent = parentOf(object);
  return isMember(parent) && parent.object === object ? parent : undefined;
}

const keyReadFrom = (object: Node): string | undefined => keyOf(memberOf(object) ?? object);

function isAssigned(node: Node): boolean {
  const parent = parentOf(node);
  return parent.type === 'AssignmentExpression' && parent.left === node;
}

/** The other side of `===` and its kin. */
function comparedWith(node: Node): Node | undefined {
  const parent = parentOf(node);
  if (parent.type !== 'BinaryExpression' || !/^[=!]==?$/.test(parent.operator)) return;
  return parent.left === node ? parent.right : parent.left;
}

/** `typeof require`, `if (!module.parent)`: the value goes no further than a test. */
function isOnlyTested(node: Node): boolean {
  const parent = parentOf(node);
  if (parent.type === 'LogicalExpression')
    return (parent.operator === '&&' && parent.left === node) || isOnlyTested(parent);
  if (parent.type === 'UnaryExpression') return parent.operator !== 'delete';
  return !!comparedWith(node) || ('test' in parent && parent.test === node);
}

/** load(module), { parent: module }, but not Object.defineProperty(module, 'exports', …) */
function isHandedOn(module: Node): boolean {
  const parent = parentOf(module);
  if (isCall(parent))
    return lastNameOf(parent.callee) !== 'defineProperty' || stringOf(parent.arguments[1]) !== 'exports';
  return parent.type === 'Property' || parent.type === 'ArrayExpression';
}

/** require('a'), but not (0, require)('a') */
const isCalledWithString = (node: Node): boolean =>
  callOf(node) === parentOf(node) && onlyStringOf(callOf(node)) !== undefined;

function ofRequire(node: Node): Signs {
  if (isOnlyTested(node) || isCalledWithString(node) || keyReadFrom(node) === 'main') return;
  if (keyReadFrom(node) !== 'resolve') return 'loose loader';
  return isCalledWithString(parentOf(node)) ? 'own place' : ['own place', 'loose loader'];
}

function ofModule(node: Node): Signs {
  const member = memberOf(node);
  if (!member) return isHandedOn(node) && 'loose loader';
  switch (keyOf(member)) {
    case 'exports':
      return 'exports';
    case 'filename':
    case 'path':
    case 'id':
      return 'own place';
    case 'parent':
      return !isOnlyTested(member) && 'caller';
    case 'require':
      return !isCalledWithString(member) && 'loose loader';
    case 'constructor':
      return ['loose loader', 'Module'];
    case 'paths': {
      const isChanged = isAssigned(member) || /^(push|unshift|splice)$/.test(`${keyReadFrom(member)}`);
      return isChanged ? ['loose loader', 'new module.paths'] : 'loose loader';
    }
    case 'children':
    case undefined:
      return 'loose loader';
  }
}

function ofEval(call: Call): Signs {
  const signs: Sign[] = onlyStringOf(call) === undefined ? ['evaluation', 'eval of anything'] : ['evaluation'];
  return beginningOf(call.arguments[0])?.text.startsWith('require') ? [...signs, 'loose loader'] : signs;
}

/** Function('return this') makes no `import()`, but Function(text) may. */
export const mayMakeImport = (call: Call): boolean =>
  call.arguments.some((each) => stringOf(each)?.includes('import') ?? true);

function ofFreeName(name: FreeName, node: Node): Signs {
  if (name === 'require') return ofRequire(node);
  if (name === 'module') return ofModule(node);
  const call = callOf(node);
  if (name === 'eval') return call && ofEval(call);
  if (name === 'Function') return call && (mayMakeImport(call) ? ['evaluation', 'Function of anything'] : 'evaluation');
  if (name === 'exports') return 'exports';
  return parentOf(node).type !== 'UnaryExpression' && 'own place';
}

/** import { register } from 'node:module', const { register } = require('node:module') */
function isTakenFromNodesModule(name: Node): boolean {
  const holder = parentOf(parentOf(name));
  if (holder.type === 'ImportDeclaration') return NODES_MODULE.test(holder.source.value);
  const declarator = parentOf(holder);
  if (holder.type !== 'ObjectPattern' || declarator.type !== 'VariableDeclarator' || !declarator.init) return false;
  return isNodesModule(declarator.init);
}

/** `Module`, or a load of it by any means. */
function isNodesModule(node: Node): boolean {
  if (node.type === 'AwaitExpression') return isNodesModule(node.argument);
  const name = node.type === 'ImportExpression' ? node.source : isCall(node) ? node.arguments[0] : undefined;
  return name ? NODES_MODULE.test(`${stringOf(name)}`) : /^[mM]odule/.test(lastNameOf(node));
}

/** Names that tell wherever they stand: as a variable, a property or an import. */
function ofName(name: string, node: Node): Signs {
  if (name === 'createRequire') return 'loose loader';
  if (name === 'registerHooks') return 'register';
  if (name === 'register') return isTakenFromNodesModule(node) && 'register';
  if (name === 'Buffer') return callOf(node) && 'deprecated';
  return name.includes('node_modules') && 'way up';
}

/** require.main === module learns nothing about any place. */
const isEntryTest = (tree: ScannedTree, main: Member): boolean =>
  tree.freeNameOf(comparedWith(main) ?? main) === 'module';

function ofMember(tree: ScannedTree, node: Member): Signs {
  const owner = lastNameOf(node.object);
  switch (keyOf(node)) {
    case 'main':
      return LIKE_REQUIRE.test(owner) && !isEntryTest(tree, node) && 'main module';
    case 'stack':
      return node.object.type === 'NewExpression' && 'stack as text';
    case 'mainModule':
      // A linked ES module has a `module` of its own, which Node never hears of.
      return (tree.isModule || !isEntryTest(tree, node)) && 'main module';
    case 'cache':
    case 'extensions':
      return (LIKE_REQUIRE.test(owner) || isEvaluatedRequire(node.object)) && 'require.cache';
    case '_load':
      return isAssigned(node) ? ['new resolver', 'loader internals'] : 'loader internals';
    case '_resolveFilename':
    case '_findPath':
    case '_resolveLookupPaths':
      return isAssigned(node) && 'new resolver';
    case '_extensions':
    case '_cache':
    case '_compile':
      return 'loader internals';
    case 'require':
      return owner === 'prototype' && 'loader internals';
    default:
      return owner === 'argv' && isOne(node.property) && 'argv[1]';
  }
}

const isOne = (node: Node | undefined): boolean => node?.type === 'Literal' && node.value === 1;

function ofCall({ callee, arguments: [first, second] }: Call): Signs {
  const name = lastNameOf(callee);
  if (name === 'Worker' || name === 'fork') return 'script start';
  // wrap(Module.prototype, 'require', …)
  if (first && stringOf(second) === 'require' && lastNameOf(first) === 'prototype') return 'loader internals';
  if (!isMember(callee)) return;
  const owner = lastNameOf(callee.object);
  switch (name) {
    case 'dlopen':
      return 'loose loader';
    case 'getFileName':
      return !first && 'caller';
    case 'getCallSites':
      return 'caller';
    case 'split':
    case 'match':
      return owner === 'stack' && isMember(callee.object) && 'stack as text';
    case 'at':
      return owner === 'argv' && isOne(first) && 'argv[1]';
    case '_initPaths':
      return 'new resolver';
    case 'register':
      return isNodesModule(callee.object) && 'register';
    case 'runInContext':
    case 'runInThisContext':
    case 'runInNewContext':
      return 'evaluation';
    case 'parse':
    case 'resolve':
      return /^[uU]rl/.test(owner) && 'deprecated';
  }
}

/** join(folder, '..', '..') */
function goesUpTwice(node: Node, text: string): boolean {
  const parent = parentOf(node);
  const siblings: (Node | null)[] = isCall(parent)
    ? parent.arguments
    : parent.type === 'ArrayExpression'
      ? parent.elements
      : [];
  return text.endsWith('..') && !!stringOf(siblings[siblings.indexOf(node) + 1] ?? undefined)?.startsWith('..');
}

function ofText(text: string, node: Node): Signs {
  if (NODES_MODULE.test(text)) return 'Module';
  if (text === '_resolveFilename') return 'new resolver';
  if (text === 'createRequire') return 'loose loader';
  if (/^(node:)?punycode$/.test(text)) return 'source' in parentOf(node) && 'deprecated';
  const signs: Sign[] = [];
  if (text.includes('import') && IMPORT_IN_TEXT.test(text)) signs.push('import() in text');
  if (/node_modules|\.\.\/\.\./.test(text) || (text.endsWith('..') && goesUpTwice(node, text))) signs.push('way up');
  return signs;
}

/** const [, script] = process.argv */
function takesSecondArgument(pattern: Node, value: Node | null): boolean {
  const skipsFirst = pattern.type === 'ArrayPattern' && !pattern.elements[0] && !!pattern.elements[1];
  return skipsFirst && !!value && isMember(value) && keyOf(value) === 'argv';
}

function signsAt(tree: ScannedTree, node: Node): Signs {
  switch (node.type) {
    case 'Identifier': {
      const free = tree.freeNameOf(node);
      return free ? ofFreeName(free, node) : ofName(node.name, node);
    }
    case 'MemberExpression':
      return ofMember(tree, node);
    case 'CallExpression':
    case 'NewExpression':
      return ofCall(node);
    case 'ImportExpression':
      return stringOf(node.source) === undefined ? ['import()', 'computed import()'] : 'import()';
    case 'MetaProperty':
      return isImportMeta(node) && 'import.meta';
    case 'VariableDeclarator':
      return takesSecondArgument(node.id, node.init) && 'argv[1]';
    case 'AssignmentExpression':
      return takesSecondArgument(node.left, node.right) && 'argv[1]';
    case 'Literal':
    case 'TemplateElement': {
      if ('regex' in node) return node.regex.pattern.includes('node_modules') && 'way up';
      const text = textIn(node);
      return text !== undefined && ofText(text, node);
    }
  }
}

export function findSigns(tree: ScannedTree): Set<Sign> {
  const signs = new Set<Sign>();
  for (const node of tree.nodes) {
    const found = signsAt(tree, node) || [];
    if (typeof found === 'string') signs.add(found);
    else for (const sign of found) signs.add(sign);
  }
  return signs;
}

// What an ES module takes and gives, and where it writes what it gives.

import type * as t from 'oxc-parser';
import { mayMakeImport } from './scan/signs.js';
import { type Binding, Scopes } from './syntax/scopes.js';
import {
  isCall,
  isImportMeta,
  isMember,
  isTopLevelAwait,
  keyOf,
  type Node,
  nameIn,
  parentOf,
  parseNodes,
} from './syntax/syntax.js';

/** A name in another module, or that module's namespace if `name` is absent. */
export interface Taken {
  specifier: string;
  name?: string;
}

export interface ModuleShape {
  nodes: Node[];
  /** In the order in which they run. */
  requests: { specifier: string; attributes: string }[];
  /** By local name. */
  imports: Map<string, Taken>;
  /** By exported name: a local name, or what is passed on. */
  exports: Map<string, string | Taken>;
  /** The modules in `export * from`. */
  stars: string[];
  /** Each declaration or assignment that gives a value to exported variables, with their names. */
  writers: Map<Node, string[]>;
  awaits: boolean;
  assignsToImport: boolean;
  /** It names `eval`, or the constructor of async functions. */
  evaluates: boolean;
  /** Each `Function` that it calls with text that may hold an `import()`. */
  functionMakers: Node[];
  /** The properties of `import.meta` that it reads. Any other use counts as `*`. */
  metaKeys: Set<string>;
}

/** The variable that stands for a default export with no name of its own. */
export const UNNAMED_DEFAULT = '__default';

/** The node that gives a variable its value at this mention, if any does. */
function writerOf(node: Node): Node | undefined {
  const parent = parentOf(node) as Node & { left?: Node; id?: Node; value?: Node };
  const isPatternValue = parent.value === node && parentOf(parent).type === 'ObjectPattern';
  if (/^(ArrayPattern|ObjectPattern|RestElement)$/.test(parent.type) || isPatternValue) return writerOf(parent);
  if (parent.type === 'AssignmentPattern') return parent.left === node ? writerOf(parent) : undefined;
  const isAssigned = parent.left === node && /^(AssignmentExpression|For(In|Of)Statement)$/.test(parent.type);
  return isAssigned || parent.id === node || parent.type === 'UpdateExpression' ? parent : undefined;
}

function isExportedInPlace(writer: Node): boolean {
  const declaration = writer.type === 'VariableDeclarator' ? parentOf(writer) : writer;
  return parentOf(declaration).type === 'ExportNamedDeclaration';
}

const isEvaluator = (node: Node, scopes: Scopes): boolean =>
  scopes.isGlobal(node, 'eval') || (node.type === 'Identifier' && node.name === 'AsyncFunction');

export function isFunctionMaker(node: Node, scopes: Scopes): boolean {
  const parent = parentOf(node);
  if (!scopes.isGlobal(node, 'Function') || !isCall(parent) || parent.callee !== node) return false;
  return mayMakeImport(parent);
}

function metaKeyOf(meta: Node): string {
  const parent = parentOf(meta);
  return (isMember(parent) && parent.object === meta && keyOf(parent)) || '*';
}

function addImports({ imports }: ModuleShape, { source, specifiers }: t.ImportDeclaration): void {
  for (const part of specifiers) {
    const name = part.type === 'ImportSpecifier' ? nameIn(part.imported) : 'default';
    imports.set(part.local.name, {
      specifier: source.value,
      name: part.type === 'ImportNamespaceSpecifier' ? undefined : name,
    });
  }
}

function addListedExports({ exports }: ModuleShape, { source, specifiers }: t.ExportNamedDeclaration): void {
  for (const part of specifiers) {
    const name = nameIn(part.local);
    exports.set(nameIn(part.exported), source ? { specifier: source.value, name } : name);
  }
}

function addStar({ exports, stars }: ModuleShape, { source, exported }: t.ExportAllDeclaration): void {
  if (exported) exports.set(nameIn(exported), { specifier: source.value });
  else stars.push(source.value);
}

function addStatement(shape: ModuleShape, statement: t.Statement): void {
  if ('source' in statement && statement.source) {
    const attributes = (statement.attributes ?? []).map((each) => `${keyOf(each)}=${each.value.value}`).join();
    shape.requests.push({ specifier: statement.source.value, attributes });
  }
  if (statement.type === 'ImportDeclaration') addImports(shape, statement);
  else if (statement.type === 'ExportNamedDeclaration') addListedExports(shape, statement);
  else if (statement.type === 'ExportAllDeclaration') addStar(shape, statement);
  else if (statement.type === 'ExportDefaultDeclaration') {
    const { type, id } = statement.declaration as t.Class | t.Function;
    shape.exports.set('default', (type.endsWith('Declaration') && id?.name) || UNNAMED_DEFAULT);
  }
}

function addWriters(shape: ModuleShape, scopes: Scopes): void {
  const writes = shape.nodes.flatMap((node): [Binding, Node][] => {
    const binding = node.type === 'Identifier' ? scopes.bindingOf(node) : undefined;
    const writer = binding?.isTopLevel && writerOf(node);
    return binding && writer ? [[binding, writer]] : [];
  });
  for (const [{ id }, writer] of writes) if (isExportedInPlace(writer)) shape.exports.set(id.name, id.name);
  const exported = new Set(shape.exports.values());
  for (const [{ id }, writer] of writes) {
    if (shape.imports.has(id.name)) shape.assignsToImport = true;
    if (exported.has(id.name)) shape.writers.set(writer, [...(shape.writers.get(writer) ?? []), id.name]);
  }
}

export function shapeOf(code: string): ModuleShape {
  const nodes = parseNodes(code, true);
  const program = nodes[0] as t.Program;
  const scopes = new Scopes(nodes);
  const shape: ModuleShape = {
    nodes,
    requests: [],
    imports: new Map(),
    exports: new Map(),
    stars: [],
    writers: new Map(),
    awaits: nodes.some(isTopLevelAwait),
    assignsToImport: false,
    evaluates: nodes.some((node) => isEvaluator(node, scopes)),
    functionMakers: nodes.filter((node) => isFunctionMaker(node, scopes)),
    metaKeys: new Set(nodes.filter(isImportMeta).map(metaKeyOf)),
  };
  for (const statement of program.body) addStatement(shape, statement);
  addWriters(shape, scopes);
  return shape;
}

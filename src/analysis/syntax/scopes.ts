import type * as t from 'oxc-parser';
import {
  closest,
  type Identifier,
  isCall,
  isFunction,
  isMember,
  keyOf,
  type Node,
  nameIn,
  parentOf,
  stringOf,
  unwrap,
} from './syntax.js';

export interface Binding {
  id: Identifier;
  /** Everything that is ever assigned to it. A function declaration is its own value. */
  values: Node[];
  /** Set for `const { property: name } = value` and for a named import. */
  property?: string;
  /** The module that it is imported from. */
  from?: string;
  isParameter?: boolean;
  isTopLevel?: boolean;
}

const BLOCKS = new Set([
  'BlockStatement',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'SwitchStatement',
  'CatchClause',
  'StaticBlock',
]);

/** `require`, and what compilers wrap it in: __importStar(require('path')). */
const GIVES_MODULE = /require|interop|^__(importDefault|importStar|toESM)/i;

const isBlock = (node: Node): boolean => isFunction(node) || BLOCKS.has(node.type);

const holdsVars = (node: Node): boolean => isFunction(node) || node.type === 'StaticBlock';

function isReference(node: Identifier): boolean {
  const parent = parentOf(node) as Node & Record<string, unknown>;
  if ((parent.property === node || parent.key === node) && !parent.computed) return false;
  if (parent.label === node || parent.exported === node || parent.imported === node) return false;
  return parent.type !== 'MetaProperty';
}

/** Which declaration each name refers to. Exact for ordinary code, and blind to `with` and `eval`. */
export class Scopes {
  private readonly declared = new Map<Node, Map<string, Binding>>();
  private readonly bindings = new Map<Node, Binding>();
  private readonly globals = new Set<Node>();

  /** With `only`, it knows no other names, which is much quicker. */
  constructor(
    nodes: Node[],
    private readonly only?: ReadonlySet<string>,
  ) {
    for (const node of nodes) this.declareFrom(node);
    for (const node of nodes)
      if (node.type === 'Identifier' && this.follows(node) && !this.bindings.has(node) && isReference(node))
        this.resolve(node);
  }

  bindingOf(node: Node): Binding | undefined {
    return this.bindings.get(node);
  }

  isGlobal(node: Node, name: string): boolean {
    return node.type === 'Identifier' && node.name === name && this.globals.has(node);
  }

  /** The one value that a name ever holds, if it holds only one. */
  constantOf(node: Node): Node | undefined {
    const binding = this.bindingOf(node);
    return binding?.values.length === 1 && !binding.property && !binding.isParameter ? binding.values[0] : undefined;
  }

  /** What a callee is called where it is defined: `join` for `path.join`, and for `j` in `import { join as j }`. */
  nameOf(callee: Node, depth = 0): string {
    const node = unwrap(callee);
    if (node.type !== 'Identifier') return (isMember(node) && keyOf(node)) || '';
    const constant = this.constantOf(node);
    const isPromisified =
      constant && isCall(constant) && depth < 5 && this.nameOf(constant.callee, depth + 1) === 'promisify';
    const value = isPromisified ? constant.arguments[0] : constant;
    const isAlias = value && depth < 5 && (isMember(unwrap(value)) || value.type === 'Identifier');
    return this.bindingOf(node)?.property ?? ((isAlias && this.nameOf(value, depth + 1)) || node.name);
  }

  /** The module that an expression comes from, by import or by `require`. */
  moduleOf(expression: Node, depth = 0): string | undefined {
    const node = unwrap(expression);
    if (depth > 5) return;
    if (isMember(node)) return this.moduleOf(node.object, depth + 1);
    if (isCall(node)) {
      if (GIVES_MODULE.test(this.nameOf(node.callee)))
        return stringOf(node.arguments[0]) ?? (node.arguments[0] && this.moduleOf(node.arguments[0], depth + 1));
      return this.moduleOf(node.callee, depth + 1);
    }
    const binding = this.bindingOf(node);
    return binding?.from ?? (binding?.values[0] && this.moduleOf(binding.values[0], depth + 1));
  }

  private follows({ name }: Identifier): boolean {
    return this.only?.has(name) ?? true;
  }

  private declare(pattern: Node | null | undefined, scope: Node, traits: Partial<Binding>): void {
    if (pattern?.type === 'Identifier') {
      if (!this.follows(pattern)) return;
      const names = this.declared.get(scope) ?? new Map<string, Binding>();
      const binding = names.get(pattern.name) ?? {
        ...traits,
        id: pattern,
        values: [],
        isTopLevel: scope.type === 'Program',
      };
      binding.values.push(...(traits.values ?? []));
      this.declared.set(scope, names.set(pattern.name, binding));
      this.bindings.set(pattern, binding);
    } else if (pattern?.type === 'ObjectPattern') {
      for (const part of pattern.properties) {
        this.declare(part.type === 'RestElement' ? part : part.value, scope, {
          ...traits,
          property: keyOf(part) ?? '*',
        });
      }
    } else if (pattern?.type === 'ArrayPattern') {
      for (const part of pattern.elements) this.declare(part, scope, { ...traits, property: '*' });
    } else if (pattern?.type === 'AssignmentPattern') this.declare(pattern.left, scope, traits);
    else if (pattern?.type === 'RestElement') this.declare(pattern.argument, scope, traits);
  }

  private declareFrom(node: Node): void {
    if (isFunction(node)) for (const parameter of node.params) this.declare(parameter, node, { isParameter: true });
    if (node.type === 'VariableDeclarator') {
      const isVar = (parentOf(node) as t.VariableDeclaration).kind === 'var';
      this.declare(node.id, closest(node, isVar ? holdsVars : isBlock), { values: node.init ? [node.init] : [] });
    } else if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') {
      this.declare(node.id, closest(node, isBlock), { values: [node] });
    } else if (node.type === 'FunctionExpression' || node.type === 'ClassExpression') {
      this.declare(node.id, node, { values: [node] });
    } else if (node.type === 'CatchClause') this.declare(node.param, node, { isParameter: true });
    else if (node.type === 'ImportDeclaration') {
      for (const part of node.specifiers) {
        const property = part.type === 'ImportSpecifier' ? nameIn(part.imported) : undefined;
        this.declare(part.local, parentOf(node), { from: node.source.value, property });
      }
    }
  }

  private resolve(node: Identifier): void {
    const scope = closest(node, (up) => !!this.declared.get(up)?.has(node.name));
    const binding = this.declared.get(scope)?.get(node.name);
    if (!binding) return void this.globals.add(node);
    this.bindings.set(node, binding);
    const parent = parentOf(node);
    if (parent.type !== 'AssignmentExpression' || parent.left !== node) return;
    binding.values.push(...(parent.operator === '=' ? [parent.right] : [parent, parent]));
  }
}

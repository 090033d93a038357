// How linked code reaches each thing that it loads: by esbuild's own linking, or through a small module made here.
import { hasModuleSyntax } from '../../analysis/source-module.js';
import type { Edge, GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { isScript } from '../../project/files.js';
import { readText } from '../../project/read-text.js';
import { isRelative } from '../../project/resolver.js';
import { Code, call, literal } from '../calls.js';
import { commonJsNames } from '../commonjs-names.js';

export const STUB_PREFIX = 'polyglot:';

/** What the specifier of an import statement is to become, and a module to import first, which awaits it. */
export interface Route {
  specifier: string;
  awaited?: string;
}

const exportsName = ({ module }: GraphNode, name: string): boolean =>
  module.syntax.exports.some((each) => 'name' in each && each.name === name);

/** Node's `require` gives one object for an ES module. It has `__esModule` only if there is a default export. */
function requiredModule(node: GraphNode, linked: string): string {
  const hasFlag = exportsName(node, 'default') || exportsName(node, '__esModule');
  return `const { __esModule, ...exported } = Object.getOwnPropertyDescriptors(${linked});
    const flag = ${hasFlag ? '{ __esModule: { value: true, enumerable: true } }' : '{}'};
    module.exports = Object.create(null, { ...exported, ...flag, [Symbol.toStringTag]: { value: "Module" } });`;
}

export class LoadRoutes {
  /** The made-up modules, by the name that imports them. */
  readonly stubs = new Map<string, string>();
  /** The linked modules that some `require` leads to. They cannot await. */
  readonly required: Set<GraphNode>;

  constructor(private readonly plan: Plan) {
    const { graph, linked } = plan;
    const starts = [...linked].flatMap((node) => graph.targetsOf(node, ({ kind }) => kind === 'require'));
    this.required = graph.closure(starts, ({ kind }) => kind === 'import');
  }

  stub(name: string, code: string): string {
    // In brackets, since esbuild would go by a `.mjs` at the end.
    const specifier = `${STUB_PREFIX}(${name})`;
    this.stubs.set(specifier, code);
    return specifier;
  }

  /** Code for a LoadTable. Its plain `require` and `import()` calls are what make esbuild link each module. */
  table(node: GraphNode, kind: 'require' | 'import()'): Code {
    const rows = node.edges
      .filter((edge) => edge.kind === kind && !(kind === 'require' && this.isLeftToNode(edge)))
      .map(
        (edge) =>
          `${literal(edge.specifier)}() { return ${kind === 'require' ? this.requireCall(node, edge) : this.importCall(node, edge)}; }`,
      );
    // Without a prototype, so that a package named `constructor` is looked for like any other.
    return new Code(`{ ${['__proto__: null', ...rows].join(', ')} }`);
  }

  statement(node: GraphNode, edge: Edge): Route {
    const { target, specifier } = edge;
    const name = target.file ? this.pathOf(target.file) : specifier;
    if (this.isAwaited(node, edge)) {
      const slot = `__awaited[${literal(name)}]`;
      return {
        awaited: this.stub(`await ${name}`, `${slot} = await ${this.importCall(node, edge)}; export {};`),
        specifier: this.stub(`awaited ${name}`, `module.exports = ${slot};`),
      };
    }
    const loaded = this.plan.graph.get(target.file);
    const isLinkedAsItIs = loaded && this.isLinked(edge) && !this.isOverridable(loaded);
    const takesNamespace =
      target.is === 'builtin' ||
      (node.module.format === 'module' && (!loaded || /^(commonjs|addon)$/.test(loaded.module.format)));
    if (!takesNamespace && isLinkedAsItIs) return { specifier: loaded.module.file };
    const value = this.requireCall(node, edge);
    if (!takesNamespace) return { specifier: this.stub(`value ${name}`, `module.exports = ${value};`) };
    return {
      specifier: this.stub(
        `namespace ${name}`,
        `module.exports = ${call('namespace', new Code(value), loaded && commonJsNames(this.plan, loaded))};`,
      ),
    };
  }

  /** An expression for `import(specifier)`. */
  importCall(node: GraphNode, edge: Edge): string {
    const { target, specifier } = edge;
    const loaded = this.plan.graph.get(target.file);
    const isEsm = !!loaded && hasModuleSyntax(loaded.module);
    if (target.is === 'external' || (target.is === 'absent' && !isRelative(specifier)))
      return call('importExternal', specifier);
    if (target.is === 'absent')
      return call(node.module.owner ? 'importReal' : 'importBeside', this.absentPath(node, edge));
    if (target.is === 'beside' && isScript(target.file)) return call('importBeside', this.pathOf(target.file));
    if (isEsm && !this.isLinked(edge)) return call('importReal', this.pathOf(loaded.module.file));
    // As under tsx, TypeScript gets the `default` of compiled CommonJS, and JavaScript the whole of it.
    const format = node.module.mappings === undefined ? 'module' : 'interop';
    const importer = { ...node, module: { ...node.module, format } } as GraphNode;
    return `import(${literal(this.statement(importer, edge).specifier)})`;
  }

  private requireCall(node: GraphNode, edge: Edge): string {
    const { target, specifier } = edge;
    if (target.is === 'builtin') return call('require', target.file);
    if (target.is === 'beside') return call('requireBeside', this.pathOf(target.file));
    const loaded = this.plan.graph.get(target.file);
    if (!loaded && !isRelative(specifier)) return call('require', specifier);
    if (!loaded) return call(node.module.owner ? 'requireReal' : 'requireBeside', this.absentPath(node, edge));
    const { file, format } = loaded.module;
    if (!this.isLinked(edge)) {
      return format === 'data' && edge.kind !== 'require'
        ? call('data', this.pathOf(file))
        : call('requireReal', this.pathOf(file));
    }
    const linked = `require(${literal(file)})`;
    if (edge.kind === 'require' && format === 'module' && !exportsName(loaded, 'module.exports'))
      return `require(${literal(this.stub(`required ${this.pathOf(file)}`, requiredModule(loaded, linked)))})`;
    return this.isOverridable(loaded) ? call('data', this.pathOf(file), new Code(`() => ${linked}`)) : linked;
  }

  private pathOf(file: string): string {
    return file.startsWith('/') ? this.plan.context.project.pathOf(file) : file;
  }

  private absentPath({ module }: GraphNode, { specifier }: Edge): string {
    return this.pathOf(`${module.file}/../${specifier}`);
  }

  private isLinked({ target }: Edge): boolean {
    return target.is === 'module' && this.plan.linked.has(this.plan.graph.get(target.file) as GraphNode);
  }

  /** An operator's copy beside the executable wins over it. */
  private isOverridable({ module }: GraphNode): boolean {
    const kind = this.plan.kinds.get(module.file);
    const mayBeWritten = kind === 'own' && this.plan.files.has(module.file);
    return (kind === 'default' || mayBeWritten) && !module.file.endsWith('.css');
  }

  /** The executable's own `require` gives the same. */
  private isLeftToNode({ target, specifier }: Edge): boolean {
    if (target.is === 'builtin') return target.file.endsWith(specifier);
    return target.is === 'external' || (target.is === 'absent' && !isRelative(specifier));
  }

  /** Node 18 cannot `require` an ES module, so one that is not linked is awaited, in the order of imports. */
  private isAwaited(node: GraphNode, edge: Edge): boolean {
    const { target } = edge;
    if (this.required.has(node) || target.is === 'builtin' || this.isLinked(edge)) return false;
    if (target.is === 'module') return this.plan.graph.get(target.file)?.module.format === 'module';
    if (target.is !== 'beside') return true;
    return isScript(target.file) && (node.module.format === 'module' || /^export /m.test(readText(target.file, true)));
  }
}

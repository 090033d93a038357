import { join } from 'node:path';
import { parseSync } from 'oxc-parser';
import { attempt } from '../../contract/attempt.js';
import { isFile, needsCompiling } from '../../project/files.js';
import type { Project } from '../../project/project.js';
import { readText } from '../../project/read-text.js';
import { isRelative, type Resolver } from '../../project/resolver.js';
import { type Node, nameIn, nodesIn, parentOf } from '../syntax/syntax.js';

/** What a name stands for. A whole module, as `import * as` gives it, has no nodes. */
export interface Declared {
  file: string;
  nodes: Node[];
}

function declarationsIn(statement: Node): Node[] {
  if (statement.type === 'VariableDeclaration') return statement.declarations;
  const inner = 'declaration' in statement ? statement.declaration : undefined;
  return inner ? declarationsIn(inner) : [statement];
}

/** Follows names to their declarations, through imports and into packages' declaration files. */
export class TypeFiles {
  private static readonly byProject = new WeakMap<Project, TypeFiles>();
  private readonly parsed = new Map<string, Node[]>();

  private constructor(
    private readonly project: Project,
    private readonly resolver: Resolver,
  ) {}

  static of(project: Project, resolver: Resolver): TypeFiles {
    const files = TypeFiles.byProject.get(project) ?? new TypeFiles(project, resolver);
    TypeFiles.byProject.set(project, files);
    return files;
  }

  nodesOf(file: string, source?: string): Node[] {
    const parse = (): Node[] =>
      nodesIn(parseSync(file, source ?? readText(file, true), { sourceType: 'module' }).program);
    if (!this.parsed.has(file)) this.parsed.set(file, attempt(parse) ?? []);
    return this.parsed.get(file) ?? [];
  }

  /** What a name, or a dotted one, means where it is written. */
  lookUp(name: Node, file: string): Declared | undefined {
    if (name.type === 'Identifier') return this.inScope(name.name, name, file);
    if (name.type !== 'TSQualifiedName') return;
    const outer = this.lookUp(name.left, file);
    if (outer?.nodes.length === 0) return this.exportOf(outer.file, name.right.name);
    const body = outer?.nodes.find((node) => node.type === 'TSModuleDeclaration')?.body;
    // A member of an enum has the enum's kind.
    return outer && body ? this.inScope(name.right.name, body, outer.file) : outer;
  }

  private inScope(name: string, from: Node, file: string, seen?: Set<string>): Declared | undefined {
    for (let scope = from; ; scope = parentOf(scope)) {
      const statements = 'body' in scope && Array.isArray(scope.body) ? (scope.body as Node[]) : [];
      const isNamed = (node: Node): boolean => 'id' in node && node.id?.type === 'Identifier' && node.id.name === name;
      const nodes = statements.flatMap(declarationsIn).filter(isNamed);
      if (nodes.length > 0) return { file, nodes };
      if (scope.type === 'Program') return this.imported(name, statements, file, seen);
    }
  }

  private imported(name: string, statements: Node[], file: string, seen?: Set<string>): Declared | undefined {
    for (const { specifiers, source } of statements.filter((node) => node.type === 'ImportDeclaration')) {
      const part = specifiers.find(({ local }) => local.name === name);
      const from = part && this.typesOf(source.value, file);
      if (!from) continue;
      if (part.type === 'ImportNamespaceSpecifier') return { file: from, nodes: [] };
      return this.exportOf(from, part.type === 'ImportSpecifier' ? nameIn(part.imported) : 'default', seen);
    }
  }

  private exportOf(file: string, name: string, seen = new Set<string>()): Declared | undefined {
    const [program] = this.nodesOf(file);
    if (program?.type !== 'Program' || seen.has(file + name)) return;
    seen.add(file + name);
    for (const statement of program.body) {
      if (statement.type === 'ExportDefaultDeclaration' && name === 'default') {
        const { declaration } = statement;
        return declaration.type === 'Identifier' ? this.lookUp(declaration, file) : { file, nodes: [declaration] };
      }
      if (statement.type === 'ExportAllDeclaration' && statement.exported && nameIn(statement.exported) === name) {
        const from = this.typesOf(statement.source.value, file);
        return from ? { file: from, nodes: [] } : undefined;
      }
      if (statement.type !== 'ExportNamedDeclaration') continue;
      const part = statement.specifiers.find(({ exported }) => nameIn(exported) === name);
      if (!part) continue;
      const from = statement.source && this.typesOf(statement.source.value, file);
      const local = nameIn(part.local);
      return from ? this.exportOf(from, local, seen) : this.inScope(local, program, file, seen);
    }
    const stars = program.body
      .filter((node) => node.type === 'ExportAllDeclaration')
      .filter(({ exported }) => !exported);
    return stars.reduce(
      (found, { source }) => {
        const from = found ? undefined : this.typesOf(source.value, file);
        return from ? this.exportOf(from, name, seen) : found;
      },
      this.inScope(name, program, file, seen),
    );
  }

  /** The file that declares a module's types. */
  private typesOf(specifier: string, importer: string): string | undefined {
    const { file, found } = this.resolver.resolve(specifier, importer, 'import') ?? {};
    if (file && needsCompiling(file)) return file;
    const { types, typings } = found?.package.name === specifier ? found.package.json : {};
    const stems = [
      found && (types ?? typings) && join(found.package.folder, `${types ?? typings}`),
      file,
      isRelative(specifier) && join(importer, '..', specifier),
      this.project.find(`@types/${specifier}`, importer)?.package.folder,
    ].flatMap((path) => (path ? path.replace(/(\.d)?\.[cm]?[jt]s$/, '') : []));
    return stems.flatMap((stem) => ['.d.ts', '.d.mts', '.d.cts', '/index.d.ts'].map((end) => stem + end)).find(isFile);
  }
}

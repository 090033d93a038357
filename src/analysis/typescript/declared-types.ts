import type * as t from 'oxc-parser';
import type { Node } from '../syntax/syntax.js';
import type { Declared, TypeFiles } from './type-files.js';

/** What tsc tells apart in metadata, each written as a type that has that metadata. */
export type Kind =
  'string' | 'number' | 'boolean' | 'bigint' | 'symbol' | 'any[]' | '(() => void)' | 'object' | 'class';

const DEEPEST = 20;
const KINDS: Record<string, Kind> = {
  TSStringKeyword: 'string',
  TemplateLiteral: 'string',
  TSTemplateLiteralType: 'string',
  TSNumberKeyword: 'number',
  UnaryExpression: 'number',
  TSBooleanKeyword: 'boolean',
  TSBigIntKeyword: 'bigint',
  TSSymbolKeyword: 'symbol',
  TSArrayType: 'any[]',
  TSTupleType: 'any[]',
  TSFunctionType: '(() => void)',
};

function plainKindOf(node: Node | null): Kind | undefined {
  if (node?.type !== 'Literal') return KINDS[`${node?.type}`];
  return (['string', 'number', 'boolean', 'bigint'] as const).find((kind) => kind === typeof node.value);
}

const commonKind = (kinds: Kind[]): Kind => (new Set(kinds).size === 1 ? (kinds[0] as Kind) : 'object');
const isNothing = ({ type }: Node): boolean => type === 'TSNullKeyword' || type === 'TSUndefinedKeyword';
const unwrapped = (node: Node): Node =>
  node.type === 'TSParenthesizedType' || node.type === 'TSTypeAnnotation' || node.type === 'TSTypeOperator'
    ? unwrapped(node.typeAnnotation)
    : node.type === 'ParenthesizedExpression' || node.type === 'TSAsExpression' || node.type === 'TSSatisfiesExpression'
      ? unwrapped(node.expression)
      : node;

function kindOfEnum({ body: { members } }: t.TSEnumDeclaration): Kind {
  const kinds = members.map(({ initializer }) => (plainKindOf(initializer) === 'string' ? 'string' : 'number'));
  return members.length === 0 ? 'number' : commonKind(kinds);
}

/** The values in a constant list or object, whether it has them written out or only their types. */
function valuesIn(declared: Declared | undefined): Node[] {
  const variable = declared?.nodes.find((node) => node.type === 'VariableDeclarator');
  const holder = variable?.init ?? variable?.id.typeAnnotation;
  const value = holder && unwrapped(holder);
  if (value?.type === 'ArrayExpression') return value.elements.flatMap((element) => element ?? []);
  if (value?.type === 'TSTupleType') return value.elementTypes;
  if (value?.type === 'ObjectExpression') return value.properties.map((each) => ('value' in each ? each.value : each));
  return value?.type === 'TSTypeLiteral'
    ? value.members.map((each) => unwrapped(('typeAnnotation' in each && each.typeAnnotation) || each))
    : [];
}

/** Works out the metadata that tsc gives a named type, for the types that can be told without a type checker. */
export class DeclaredTypes {
  constructor(
    private readonly files: TypeFiles,
    private readonly strictNullChecks: boolean,
  ) {}

  /** Nothing if the name is not declared where we can see it, as for a global. */
  kindOf({ typeName }: t.TSTypeReference, file: string, depth = 0): Kind | undefined {
    const declared = this.files.lookUp(typeName, file);
    if (!declared || depth > DEEPEST) return;
    const find = <Type extends Node['type']>(type: Type) =>
      declared.nodes.find((node): node is Node & { type: Type } => node.type === type);
    if (find('ClassDeclaration')) return 'class';
    const [enumeration, alias, shape] = [
      find('TSEnumDeclaration'),
      find('TSTypeAliasDeclaration'),
      find('TSInterfaceDeclaration'),
    ];
    if (enumeration) return kindOfEnum(enumeration);
    if (alias) return this.kindOfType(alias.typeAnnotation, declared.file, depth + 1);
    // An interface with a value of the same name is a class in all but syntax.
    if (!shape || find('VariableDeclarator')) return;
    return shape.body.body.some(({ type }) => type === 'TSCallSignatureDeclaration') ? '(() => void)' : 'object';
  }

  private kindOfType(node: Node, file: string, depth: number): Kind {
    const inner = (each: Node): Kind => this.kindOfType(each, file, depth);
    switch (node.type) {
      case 'TSLiteralType':
        return inner(node.literal);
      case 'TSParenthesizedType':
        return inner(node.typeAnnotation);
      case 'TSTypeOperator':
        return node.operator === 'keyof' ? 'string' : inner(node.typeAnnotation);
      case 'TSUnionType':
        return commonKind(node.types.filter((each) => this.strictNullChecks || !isNothing(each)).map(inner));
      case 'TSIntersectionType':
        return node.types.map(inner).find((kind) => kind !== 'object') ?? 'object';
      case 'TSIndexedAccessType': {
        const query = unwrapped(node.objectType);
        const declared = query.type === 'TSTypeQuery' ? this.files.lookUp(query.exprName, file) : undefined;
        return commonKind(valuesIn(declared).map(inner));
      }
      case 'TSTypeReference': {
        const isArray = node.typeName.type === 'Identifier' && /^(Readonly)?Array$/.test(node.typeName.name);
        const kind = isArray ? 'any[]' : this.kindOf(node, file, depth);
        // tsc names a class only where the annotation itself does.
        return !kind || kind === 'class' ? 'object' : kind;
      }
      default:
        return plainKindOf(node) ?? 'object';
    }
  }
}

export default function transform(file: { source: string }, { j }: any): string {
  return j(file.source)
    .find(j.VariableDeclaration, { kind: 'var' })
    .forEach((path: any) => (path.node.kind = 'const'))
    .toSource();
}

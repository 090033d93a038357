import { nameIn, parseNodes } from './syntax/syntax.js';

/** One name that a statement takes from a module. `imported` is absent for the whole namespace. */
export interface ImportBinding {
  imported?: string;
  local?: string;
  exported?: string;
}

/** The names in one `import … from` or `export … from` statement. */
export function bindingsOf(statement: string): ImportBinding[] {
  return parseNodes(statement, true).flatMap((node): ImportBinding[] => {
    if (node.type === 'ImportSpecifier') return [{ imported: nameIn(node.imported), local: node.local.name }];
    if (node.type === 'ImportDefaultSpecifier') return [{ imported: 'default', local: node.local.name }];
    if (node.type === 'ImportNamespaceSpecifier') return [{ local: node.local.name }];
    if (node.type === 'ExportSpecifier') return [{ imported: nameIn(node.local), exported: nameIn(node.exported) }];
    return node.type === 'ExportAllDeclaration' && node.exported ? [{ exported: nameIn(node.exported) }] : [];
  });
}

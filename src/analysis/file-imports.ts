// Imports that give a file's contents, and do not run it.
import { readFileSync } from 'node:fs';
import { attempt } from '../contract/attempt.js';
import { type Loader, type Loaders, loaderFor } from '../contract/linker.js';
import { isRelative } from '../project/resolver.js';
import type { DynamicImport, ModuleSyntax, StaticImport } from './lexer.js';
import type { Load } from './scan/loads.js';

export interface FileImport {
  syntax: StaticImport | DynamicImport;
  /** Without `?raw`. */
  specifier: string;
  loader: Loader;
}

/** For import(name, { with: { type: 'text' } }), where the lexer gives only the span. */
export const typeInOptions = (text: string): string | undefined => /\btype["']?\s*:\s*["'`](\w+)/.exec(text)?.[1];

export function findFileImports(
  code: string,
  { statements, calls }: ModuleSyntax,
  loaders: Loaders | undefined,
): FileImport[] {
  return [...statements, ...calls.filter(({ glob }) => !glob)].flatMap((syntax) => {
    const { specifier, attributesStart, importEnd } = syntax;
    const type = attributesStart >= 0 ? typeInOptions(code.slice(attributesStart, importEnd)) : undefined;
    const loader = specifier && loaderFor(specifier, type, loaders);
    return loader ? { syntax, loader, specifier: specifier.replace(/\?raw$/, '') } : [];
  });
}

/** A file that is imported only for its contents is no module of the program. */
export function withoutFileImports(
  loads: Load[],
  { statements, calls }: ModuleSyntax,
  fileImports: FileImport[],
): Load[] {
  if (fileImports.length === 0) return loads;
  const taken = new Set(fileImports.map(({ syntax }) => syntax));
  const isRun = (specifier: string): boolean =>
    [...statements, ...calls].some((each) => each.specifier === specifier && !taken.has(each));
  return loads.filter(({ kind, specifier }) => (kind !== 'import' && kind !== 'import()') || isRun(specifier));
}

declare const WebAssembly: { Module: { new (bytes: Buffer): object; imports(module: object): { module: string }[] } };

/** Node gives an imported WebAssembly module the JavaScript modules that it names. */
export function loadsOfWasm(file: string): Load[] {
  const imports = attempt(() => WebAssembly.Module.imports(new WebAssembly.Module(readFileSync(file)))) ?? [];
  const specifiers = new Set(imports.map(({ module }) => module).filter(isRelative));
  return [...specifiers].map((specifier) => ({ specifier, kind: 'import', isOptional: true }));
}

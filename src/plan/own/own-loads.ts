import { readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, relative } from 'node:path';
import { type Escape, hiddenImportIn, type Load } from '../../analysis/find-loads.js';
import { isRelative, namesInStrings, specifiersIn } from '../../analysis/specifiers.js';
import { isCall, type Node, parentOf, stringOf } from '../../analysis/syntax/syntax.js';
import { attempt } from '../../project/attempt.js';
import { ancestors } from '../../project/package-json.js';
import { asPattern, CODE_FILE, filesMatching, fixedFolder, HOLE } from '../../project/path-patterns.js';
import { packageNameOf } from '../../project/project.js';
import { resolveRelative } from '../../project/resolve-relative.js';
import type { OwnFile } from './own-file.js';

/** Resolves a package's file as an `import` in the given folder would. */
export type ResolveImport = (specifier: string, folder: string) => Promise<string | undefined>;

const REMEDY =
  "It is looked for at run time, from the executable's folder. To embed it, add --include <glob or package>.";

const TEST_FILE = /\.(test|spec)\.\w+$|\/__tests__\//;

const isLoadable = (file: string): boolean => CODE_FILE.test(file) || /\.(json|node)$/.test(file);

function bundleFiles(own: OwnFile, kind: 'require' | 'import', files: string[]): void {
  const table = kind === 'import' ? own.findings.imports : own.findings.requires;
  for (const file of own.embeddable(
    files.filter((each) => isLoadable(each) && each !== own.parsed.file && each !== own.plan.project.entry),
  )) {
    const path = relative(own.folder, file);
    table.set(path.startsWith('../') ? path : `./${path}`, false);
  }
}

function carryNamed(own: OwnFile, specifier: string, how: string): boolean {
  const found = own.plan.isExternal(specifier) ? undefined : own.plan.project.find(specifier, own.folder);
  if (found) own.findings.carry.push({ ...found, reason: `${own.plan.project.pathOf(own.parsed.file)} ${how}` });
  return !!found;
}

/** Installed packages whose names begin with `prefix`, as in require(`plugin-${name}`). */
function packagesStartingWith(own: OwnFile, prefix: string): string[] {
  const scope = prefix.startsWith('@') && prefix.includes('/') ? prefix.slice(0, prefix.indexOf('/') + 1) : '';
  const names = [...ancestors(own.folder)].flatMap(
    (folder) => attempt(() => readdirSync(join(folder, 'node_modules', scope))) ?? [],
  );
  return names.map((name) => scope + name).filter((name) => name.startsWith(prefix));
}

/** For a load that could name anything: bundles the files that the source spells out, and those included. */
function guess(own: OwnFile, node: Node, kind: 'require' | 'import', problem: string): void {
  const { findings, plan, parsed } = own;
  const spelt = namesInStrings(parsed.source).filter((name) => isRelative(name) && /\w/.test(name));
  const files = spelt
    .flatMap((name) => resolveRelative(join(own.folder, name)) ?? [])
    .filter((file) => CODE_FILE.test(file));
  bundleFiles(own, kind, [
    ...files,
    ...[...own.listed, ...plan.rules.includedFiles].filter((file) => CODE_FILE.test(file)),
  ]);
  findings.loadsAnything = true;
  // With --include, the user has answered the question.
  if (!plan.options.include?.length) own.warn(node, `${problem} ${REMEDY}`);
}

function followPath(own: OwnFile, { node, kind }: Load, text: string): boolean {
  const pattern = asPattern(text);
  const folder = fixedFolder(pattern);
  const isComputed = pattern.includes(HOLE);
  const rest = pattern.slice(folder.length + 1);
  if (isComputed && own.isTooWide(folder) && /^\0(\.\w+)?$/.test(rest)) return false;
  const files = isComputed
    ? filesMatching(pattern).filter((file) => !TEST_FILE.test(file.slice(folder.length)))
    : [resolveRelative(pattern) ?? []].flat();
  if (files.length === 0) own.warn(node, `no file matches what this ${kind}() loads. ${REMEDY}`);
  if (kind === 'require' || kind === 'import') bundleFiles(own, kind, files);
  else for (const file of own.embeddable(files)) own.findings.embedScript(file);
  return true;
}

async function followResolve(
  own: OwnFile,
  { node, kind, specifier }: Load,
  resolveImport: ResolveImport,
): Promise<void> {
  if (isRelative(specifier.text) || !carryNamed(own, specifier.text, `calls ${kind}() on it`)) return;
  // The runtime resolves as `require` does, which can give another file or none.
  const file = kind === 'import.meta.resolve' ? await resolveImport(specifier.text, own.folder) : undefined;
  if (file) own.rewriter.replace(node, own.inTree({ text: file, form: 'href' }));
  const folder = `${own.plan.project.find(specifier.text, own.folder)?.package.folder}`;
  // The code may go on from there to a file that carrying would leave out, such as a README.
  const names = [specifier.text.slice(packageNameOf(specifier.text).length), ...namesInStrings(own.parsed.source)];
  const paths = names.filter((name) => /^\/?\w/.test(name)).map((name) => join(folder, name));
  for (const named of paths.flatMap((path) => filesMatching(path))) own.findings.files.add(named);
}

async function follow(own: OwnFile, load: Load, resolveImport: ResolveImport): Promise<void> {
  const { node, kind, specifier, isOptional } = load;
  const { text, form } = specifier;
  if (isBuiltin(text) && kind !== 'import') return;
  if (!form && !text.includes(HOLE) && !/^(\/|file:|data:)/.test(text)) {
    if (kind.endsWith('resolve')) return followResolve(own, load, resolveImport);
    if (isOptional) own.findings.optional.add(text);
    if (!load.isPlain || own.parsed.isCommonJs)
      (kind === 'import' ? own.findings.imports : own.findings.requires).set(text, false);
    return;
  }
  if (/^(node|data):/.test(text)) return;
  if ((form || isRelative(text)) && followPath(own, load, form ? text : join(own.folder, text))) return;
  const [prefix = ''] = text.split(HOLE);
  const names =
    packageNameOf(prefix) === prefix ? (/^[@\w].{2}/.test(prefix) ? packagesStartingWith(own, prefix) : []) : [prefix];
  if (names.filter((name) => carryNamed(own, name, `${kind}s from it by a computed name`)).length > 0) return;
  guess(own, node, kind.startsWith('import') ? 'import' : 'require', `cannot tell what this ${kind}() loads.`);
}

/** Bundles what the user's code can load by other means than a plain import, and warns of the rest. */
export async function applyLoadRules(
  own: OwnFile,
  loads: Load[],
  escapes: Escape[],
  resolveImport: ResolveImport,
): Promise<void> {
  for (const load of loads) await follow(own, load, resolveImport);
  for (const call of own.parsed.nodes.filter(isCall)) {
    // Another file's `require`, imported or made global, finds only what is carried.
    const name =
      /require$/i.test(own.parsed.scopes.nameOf(call.callee)) &&
      !loads.some(({ node }) => node === call) &&
      stringOf(call.arguments[0]);
    if (name) carryNamed(own, name, "loads it by another file's require");
  }
  for (const { node, what } of escapes) {
    if (/^require\.cache\[\s*require\.resolve\(\s*["'`]\./.test(own.parsed.textOf(parentOf(parentOf(node))))) {
      own.warn(
        node,
        'a bundled module is not in require.cache, so it cannot be loaded afresh. Read it as a file instead.',
      );
    }
    const hidden = hiddenImportIn(own.parsed, node);
    const named = hidden ? specifiersIn(own.parsed.evaluate(hidden).text).filter((name) => !name.includes(HOLE)) : [];
    for (const name of named) own.findings.imports.set(name, true);
    const isUmd = loads.some((load) => own.parsed.scopes.bindingOf(load.node.callee)?.isParameter);
    if (named.length > 0 || isUmd || what.startsWith('uses')) continue;
    guess(own, node, hidden ? 'import' : 'require', `this code ${what}, so what it loads cannot be told.`);
  }
}

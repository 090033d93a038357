// The files that are imported for their contents, and the aliases by which computed names lead to files.
import { dirname, join } from 'node:path';
import { resolveImports } from 'resolve-pkg-maps';
import type { FileImport } from '../../analysis/file-imports.js';
import type { ComputedLoad } from '../../analysis/own/own-loads.js';
import type { SourceModule } from '../../analysis/source-module.js';
import { attempt } from '../../contract/attempt.js';
import { HOLE } from '../../project/path-patterns.js';
import { isRelative } from '../../project/resolver.js';
import type { Context } from '../context.js';

/** Stands for the computed part of a name while that is resolved. */
const STAND_IN = '__computed__';

/** Gives nothing if there is no such file, unless it is one that only the server has. */
export function fileOfImport(
  { resolver, rules }: Context,
  { file }: SourceModule,
  { specifier }: FileImport,
): string | undefined {
  const found = resolver.resolve(specifier, file, 'import')?.file;
  const beside = join(dirname(file), specifier);
  return found?.startsWith('/') ? found : isRelative(specifier) && rules.isLeftToServer(beside) ? beside : undefined;
}

/** import(`#commands/${name}`) or require(`@/tasks/${name}`). Gives the name with one hole, and the paths that it may mean. */
export function aliasOf(
  { project, tsconfigs, options }: Context,
  file: string,
  { text, kind }: ComputedLoad,
): [name: string, paths: string[]] | undefined {
  if (/^[/\0]/.test(text)) return;
  const name = text.replace(/\0.*\0|\0/s, STAND_IN);
  const scope = project.nearestManifest(file) ?? project.folder;
  const conditions = ['node', kind.startsWith('require') ? 'require' : 'import', ...options.nodeFlags.conditions];
  const imported = attempt(() => resolveImports(project.manifestIn(scope)?.imports ?? {}, name, conditions)) ?? [];
  const paths = [
    ...imported.filter(isRelative).map((path) => join(scope, path)),
    ...(tsconfigs.of(file)?.aliasesOf(name) ?? []),
  ];
  return paths.length > 0
    ? [name.replace(STAND_IN, HOLE), paths.map((path) => path.replaceAll(STAND_IN, HOLE))]
    : undefined;
}

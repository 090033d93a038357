// The real files that the program needs, laid out as they lie around the project.

import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Warning } from '../options/polyglot-error.js';
import { listFiles } from '../project/files.js';
import { runtimeDependencies } from '../project/package-json.js';
import type { FoundPackage, Package } from '../project/project.js';
import type { Context } from './context.js';
import type { Gathered } from './gather.js';
import { isLoad } from './module-graph.js';
import type { PlannedFile } from './native/choose-binaries.js';
import { excludeFlagFor } from './own/file-rules.js';
import { filesOfLinked } from './packages/linked-package.js';
import { packageFiles } from './packages/package-files.js';
import { assertEmbeddable } from './size-limit.js';

/** The user's files: those chosen and, if the code is real, its modules with the package.json that rules each. */
export function ownFilesOf({ project }: Context, { graph, real, selection }: Gathered): string[] {
  const modules = real.has(undefined) ? graph.own.map(({ module }) => module.file) : [];
  const manifests = modules
    .flatMap((file) => project.nearestManifest(file) ?? [])
    .map((folder) => join(folder, 'package.json'));
  return [...new Set([...selection.files.keys(), ...modules, ...manifests])].sort();
}

export async function packageFilesOf(
  context: Context,
  { graph, real, selection }: Gathered,
): Promise<[string, PlannedFile][]> {
  const resolved = graph.all.flatMap((node) =>
    graph.targetsOf(node, (edge) => !isLoad(edge)).filter(({ module }) => module.owner !== node.module.owner),
  );
  const readByOthers = new Set([...selection.installed.values(), ...resolved.map(({ module }) => module.owner)]);
  async function filesOf(owner: Package): Promise<(readonly [string, Package])[]> {
    const all = owner.isLinked ? await filesOfLinked(context, graph, selection, owner) : listFiles(owner.folder);
    return packageFiles(context, owner, all, readByOthers.has(owner)).map((file) => [file, owner] as const);
  }
  const whole = (await Promise.all([...real.keys()].map((owner) => (owner ? filesOf(owner) : [])))).flat();
  // Whatever is loaded or named goes in, however spare it looks.
  const loaded = graph.all.flatMap(({ module: { file, owner } }) =>
    owner && real.has(owner) ? [[file, owner] as const] : [],
  );
  return [...whole, ...loaded, ...selection.installed]
    .filter(([file]) => !context.rules.matchesExclude(file))
    .map(([file, owner]) => [file, { source: file, owner }]);
}

/** `--exclude data` is meant for the project's `data/`, but matches a package's too. */
export function warnOfWideExcludes(context: Context, { real }: Gathered): Warning[] {
  const { options, project } = context;
  const names = (options.exclude ?? []).filter((glob) => /^[\w.-]+\/?$/.test(glob) && existsSync(project.fileAt(glob)));
  return names.flatMap((name) => {
    const isReached = ({ folder }: Package): boolean =>
      listFiles(folder).some((file) => `${file.slice(folder.length)}/`.includes(join('/', name, '/')));
    const reached = [...real.keys()].flatMap((owner) => (owner && isReached(owner) ? owner.name : []));
    const message = `--exclude ${name} also leaves out files of ${reached.slice(0, 3).join(', ')}, which may need them. To leave out only yours, write ${excludeFlagFor(project.fileAt(name))}.`;
    return reached.length > 0 ? { message } : [];
  });
}

/** The links by which Node finds real packages, as under pnpm or in a workspace. Each gives its real target. */
export function linksOf(
  { project }: Context,
  { graph, real, brought, selection, settingsImports }: Gathered,
  preloaded: (FoundPackage | undefined)[],
): Map<string, string> {
  const imported = graph.all.flatMap(({ edges }) =>
    edges.map(({ target }) => (target.is === 'module' ? target.found : undefined)),
  );
  // A package may resolve the project's dependencies from the project's folder.
  const declared = runtimeDependencies(project.json).map((name) => project.find(name, project.folder));
  const forSettings = [...settingsImports.values()].flatMap((imports) =>
    [...imports.values()].map(({ found }) => found),
  );
  const isKept = (owner: Package): boolean =>
    real.has(owner) ||
    (real.has(undefined) &&
      owner.isLinked &&
      graph.own.some(({ module }) => module.file.startsWith(`${owner.folder}/`)));
  const links = [...imported, ...brought, ...declared, ...preloaded, ...forSettings].flatMap((found) =>
    found && found.link !== found.package.folder && isKept(found.package)
      ? [[found.link, found.package.folder] as const]
      : [],
  );
  return new Map([...links, ...selection.links]);
}

/** Gives each file's size. */
export function measure({ project }: Context, files: Map<string, PlannedFile>): Map<string, number> {
  const sizes = new Map([...files].map(([place, { source }]) => [place, statSync(source).size]));
  assertEmbeddable(
    [...sizes].map(([file, size]) => ({ name: files.get(file)?.owner?.name, path: project.pathOf(file), size })),
  );
  return sizes;
}

import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { isRelative, specifiersIn } from '../analysis/specifiers.js';
import type { Link } from '../link/link-entry.js';
import { isSecret } from '../project/file-rules.js';
import { linkedLibraries, platformOf, THIS_PLATFORM } from '../project/native-code.js';
import { runtimeDependencies } from '../project/package-json.js';
import { filesMatching, isFile, listFiles } from '../project/path-patterns.js';
import type { FoundPackage } from '../project/project.js';
import { resolveRelative } from '../project/resolve-relative.js';
import { carry } from './carried-package.js';
import type { Plan } from './plan.js';

/** The real files that a program needs, by absolute path. */
export interface Needs {
  files: Set<string>;
  folders: Set<string>;
  /** Symbolic links, each with its real target. */
  links: Map<string, string>;
}

/** Keeps the link by which Node finds a package, as under pnpm or in a workspace. */
function addLink(needs: Needs, { link, package: { folder } }: Pick<FoundPackage, 'package'> & { link?: string }): void {
  if (link && link !== folder) needs.links.set(link, folder);
}

/** A carried loader may take a name from its caller's folder, as in `commandDir('commands')`. That is the entry's. */
function scriptsForCallerLoaders(plan: Plan, links: Link[]): string[] {
  const { project } = plan;
  if (![...plan.carried.values()].some(({ inspectsCaller, loadsAnything }) => inspectsCaller && loadsAnything))
    return [];
  const folder = dirname(project.entry);
  const sources = links
    .flatMap((link) => link.sources)
    .filter(([file, { owner }]) => !owner && dirname(file) === folder);
  const names = sources.flatMap(([, { source }]) => [
    ...source.matchAll(/(?<!\brequire|\bimport)\(\s*["'](?:\.\/)?(\w[\w./-]*)["']/g),
  ]);
  const files = names.flatMap(([, name = '']) =>
    name.includes('node_modules') ? [] : filesMatching(join(folder, name)),
  );
  return files.filter((file) => /\.[cm]?js$/.test(file) && !isSecret(project, file));
}

/** The user's scripts that go in as they are may be run by Node, so what they import goes in too. */
function addImportsOf(plan: Plan, scripts: Set<string>, needs: Needs): void {
  const { project } = plan;
  for (const script of scripts) {
    needs.files.add(script);
    if (!/\.[cm]?js$/.test(script) || project.packageOf(script)) continue;
    const specifiers = specifiersIn(readFileSync(script, 'utf8')).filter(
      (name) => !isBuiltin(name) && !plan.isExternal(name),
    );
    // Its "type" decides how Node reads the script.
    const manifest = project.nearestManifest(script, (json) => json.type);
    if (manifest) needs.files.add(join(manifest, 'package.json'));
    for (const specifier of specifiers) {
      const file = isRelative(specifier) ? resolveRelative(join(dirname(script), specifier)) : undefined;
      if (file && !isSecret(project, file) && !plan.written.has(file)) scripts.add(file);
      const found = project.find(specifier, dirname(script));
      if (!found) continue;
      carry(plan, found.package, `${project.pathOf(script)} imports it`);
      addLink(needs, found);
    }
  }
}

/** The project's own addons, which a carried loader finds by convention, and the libraries that its binaries link to. */
function addOwnNativeCode(plan: Plan, needs: Needs): void {
  const { project } = plan;
  const isForHere = (file: string): boolean => platformOf(file) === THIS_PLATFORM;
  if ([...plan.carried.values()].some(({ loadsAnything }) => loadsAnything)) {
    const built = [
      ...listFiles(join(project.folder, 'build/Release'), false),
      ...listFiles(join(project.folder, 'prebuilds')),
    ];
    for (const addon of built) if (addon.endsWith('.node') && isForHere(addon)) needs.files.add(addon);
  }
  for (const binary of needs.files) {
    if (binary.includes('/node_modules/') || !isForHere(binary)) continue;
    const { names, folders } = linkedLibraries(binary);
    const candidates = folders.flatMap((folder) => names.map((name) => join(dirname(binary), folder, name)));
    for (const library of candidates.filter(isFile)) needs.files.add(library);
  }
}

/** Gathers what one pass has shown the program to need. It may carry more packages, which calls for another pass. */
export function gatherNeeds(plan: Plan, links: Link[]): Needs {
  const { project, rules } = plan;
  const all = links.flatMap(({ sources }) => sources.map(([, { findings }]) => findings));
  const needs: Needs = {
    files: new Set([
      ...rules.includedFiles,
      ...all.flatMap(({ files }) => [...files]),
      ...links.flatMap(({ carriedFiles }) => [...carriedFiles]),
    ]),
    folders: new Set(all.flatMap(({ folders }) => [...folders])),
    links: new Map(all.flatMap(({ links }) => [...links])),
  };
  for (const found of [...rules.includedPackages, ...all.flatMap(({ carry }) => carry)]) addLink(needs, found);
  const scripts = [
    ...rules.includedFiles,
    ...all.flatMap(({ mayRun }) => [...mayRun]),
    ...scriptsForCallerLoaders(plan, links),
  ];
  addImportsOf(plan, new Set(scripts), needs);
  addOwnNativeCode(plan, needs);
  for (const { files, dependencies } of plan.carried.values()) {
    for (const file of files) needs.files.add(file);
    for (const found of dependencies) addLink(needs, found);
  }
  const manifest = project.manifestIn(project.folder);
  if (manifest && plan.carried.size > 0 && !project.packageOf(project.entry)) {
    // Packages look up the program's name and version, and resolve its dependencies from its place.
    needs.files.add(join(project.folder, 'package.json'));
    const direct = runtimeDependencies(manifest).flatMap((name) => project.find(name, project.folder) ?? []);
    for (const found of direct) if (plan.carried.has(found.package)) addLink(needs, found);
  }
  for (const file of needs.files) if (rules.isExcluded(file)) needs.files.delete(file);
  return needs;
}

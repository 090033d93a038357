import { isOptionalPeer, type PackageJson, runtimeDependencies } from './package-json.js';
import type { Package, Project } from './project.js';

const installedWith = (json: PackageJson): string[] =>
  runtimeDependencies(json).filter((name) => !isOptionalPeer(json, name));

/** The packages that an install without development dependencies has, and those that `others` name or need. */
export function productionPackages(project: Project, others: string[] = []): Set<Package> {
  const findAll = (names: string[], from: string): Package[] =>
    names.flatMap((name) => project.find(name, from)?.package ?? []);
  const found = new Set(findAll([...installedWith(project.json), ...others], project.folder));
  for (const { json, folder } of found) for (const each of findAll(installedWith(json), folder)) found.add(each);
  return found;
}

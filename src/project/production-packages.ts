import { runtimeDependencies } from './package-json.js';
import type { Project } from './project.js';

/** The names of the packages that an install without development dependencies has. */
export function productionPackages(project: Project): Set<string> {
  const [names, found] = [new Set<string>(), new Map([[project.folder, project.json]])];
  for (const [folder, json] of found) {
    const isOptionalPeer = (name: string): boolean =>
      !!json.peerDependenciesMeta?.[name]?.optional && !json.dependencies?.[name];
    for (const name of runtimeDependencies(json).filter((each) => !isOptionalPeer(each))) {
      const installed = project.find(name, folder)?.package;
      names.add(name);
      if (installed && !found.has(installed.folder)) found.set(installed.folder, installed.json);
    }
  }
  return names;
}

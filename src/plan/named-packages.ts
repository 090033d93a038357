import { dirname } from 'node:path';
import { namesInStrings } from '../analysis/specifiers.js';
import type { LoadedSource } from '../link/load-source.js';
import { ancestors, runtimeDependencies } from '../project/package-json.js';
import { packageNameOf } from '../project/project.js';
import type { Plan } from './plan.js';

/** A package that is named only in a string reaches Node through some computed load. */
export function findNamedPackages(plan: Plan, file: string, { source, owner, findings }: LoadedSource): void {
  const { project } = plan;
  const manifests = owner
    ? [owner.json]
    : [...ancestors(dirname(file))].flatMap((folder) => project.manifestIn(folder) ?? []);
  const declared = new Set(
    manifests.flatMap((json) => [
      ...runtimeDependencies(json),
      ...(owner ? [] : Object.keys(json.devDependencies ?? {})),
    ]),
  );
  if (owner && declared.size === 0) return;
  for (const name of namesInStrings(source)) {
    // An undeclared name that is a plain word, like 'debug', is too likely to be just that.
    const isLikely = declared.has(packageNameOf(name)) || (!owner && (declared.size === 0 || /^@|^\w+-/.test(name)));
    const found = isLikely && !plan.isExternal(name) && project.find(name, dirname(file));
    if (!found || found.package === owner || findings.carry.some(({ link }) => link === found.link)) continue;
    findings.carry.push({ ...found, reason: `named in a string in ${project.pathOf(file)}` });
  }
}

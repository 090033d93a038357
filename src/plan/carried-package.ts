import { isBuiltin } from 'node:module';
import { specifiersIn } from '../analysis/specifiers.js';
import { runtimeDependencies } from '../project/package-json.js';
import { type FoundPackage, type Package, packageNameOf } from '../project/project.js';
import { packageFiles } from './package-files.js';
import type { Plan } from './plan.js';

export interface CarriedPackage {
  reason: string;
  files: string[];
  dependencies: FoundPackage[];
  /** It may load any package that it is told of. */
  loadsAnything: boolean;
  /** It works from the file that calls it, so that file must be real too. */
  inspectsCaller: boolean;
}

const COMPUTED_LOAD = /\b(\w*[rR]equire|import)(\.resolve)?\(\s*[^"'\s)]|createRequire/;
const INSPECTS_CALLER = /\bmodule\.parent\.\w|\.getFileName\(\)/;

export const inspectsCaller = (plan: Plan, helper: Package): boolean =>
  packageFiles(plan.project, helper).texts.some((text) => INSPECTS_CALLER.test(text));

/** Carries a package and all that it can load, so that Node finds the same files as it did unbundled. */
export function carry(plan: Plan, first: Package, firstReason: string): void {
  const queue: [Package, string][] = [[first, firstReason]];
  for (const [current, reason] of queue) {
    if (plan.carried.has(current)) continue;
    const { files, texts } = packageFiles(plan.project, current);
    const { json } = current;
    // Packages often load what they do not declare. What they declare for development is for their tests.
    const undeclared = texts
      .flatMap(specifiersIn)
      .filter((name) => !isBuiltin(name) && !json.devDependencies?.[packageNameOf(name)]);
    const names = new Set([...runtimeDependencies(json), ...undeclared.map(packageNameOf)]);
    const dependencies = [...names]
      .filter((name) => !name.startsWith('@types/') && !plan.isExternal(name))
      .flatMap((name) => plan.project.find(name, current.folder) ?? []);
    plan.carried.set(current, {
      reason,
      files,
      dependencies,
      loadsAnything: texts.some((text) => COMPUTED_LOAD.test(text)),
      inspectsCaller: texts.some((text) => INSPECTS_CALLER.test(text)),
    });
    for (const dependency of dependencies) queue.push([dependency.package, `needed by ${current.name}`]);
  }
}

/** Whether the code of the package, or of one that it depends on, matches. */
export function familyMentions(plan: Plan, first: Package, pattern: RegExp): boolean {
  const family = new Set([first]);
  for (const member of family) {
    if (packageFiles(plan.project, member).texts.some((text) => pattern.test(text))) return true;
    const found = Object.keys(member.json.dependencies ?? {}).flatMap(
      (name) => plan.project.find(name, member.folder) ?? [],
    );
    for (const dependency of found) family.add(dependency.package);
  }
  return false;
}

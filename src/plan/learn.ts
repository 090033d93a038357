import { dirname } from 'node:path';
import type { Message } from 'esbuild';
import { isRelative } from '../analysis/specifiers.js';
import type { Link } from '../link/link-entry.js';
import { fileOf, innermost, unresolvedSpecifier } from '../link/messages.js';
import { packageNameOf } from '../project/project.js';
import { carry } from './carried-package.js';
import { carryCallers, learnRequiredModules } from './import-graph.js';
import { findNamedPackages } from './named-packages.js';
import type { Plan } from './plan.js';

/** Many errors are not the user's, and go away with a change of plan. */
function learnFromError(plan: Plan, link: Link, error: Message): void {
  const file = fileOf(plan.project, error);
  if (!file) return;
  const { text } = innermost(error);
  const loaded = link.sources.find(([source]) => source === file)?.[1];
  const owner = loaded ? loaded.owner : file.includes('/node_modules/') ? plan.project.packageOf(file) : undefined;
  const specifier = unresolvedSpecifier(error);
  const missingExport = /^No matching export in .* for import "(.*)"$/.exec(text)?.[1];
  if (specifier && !isRelative(specifier) && !plan.project.find(specifier, dirname(file))) {
    const isDeclaredOptional = !!plan.project.nearestJson(file, (json) => json.optionalDependencies)
      .optionalDependencies?.[packageNameOf(specifier)];
    const isNeededByUser = link.errors.some(
      (other) =>
        other !== error &&
        unresolvedSpecifier(other) === specifier &&
        !plan.project.packageOf(`${fileOf(plan.project, other)}`),
    );
    if ((owner && !isNeededByUser) || isDeclaredOptional || loaded?.findings.optional.has(specifier))
      plan.absent.add(specifier);
  } else if (owner && !owner.isLinked) carry(plan, owner, `esbuild cannot bundle it (${text})`);
  else if (specifier && loaded?.findings.optional.has(specifier)) plan.absent.add(specifier);
  else if (missingExport && loaded?.contents.includes('__decoratorHelpers'))
    plan.typeImports.add(`${file}\0${missingExport}`);
}

/** Adds to the plan all that a run of esbuild has shown. */
export function learn(plan: Plan, link: Link): void {
  const carryAll = (): void => {
    for (const [, { findings }] of link.sources)
      for (const needed of findings.carry) carry(plan, needed.package, needed.reason);
  };
  carryAll();
  for (const [, { findings }] of link.sources) {
    for (const [pattern, from] of findings.written) if (!plan.written.has(pattern)) plan.written.set(pattern, from);
    for (const [name, location] of findings.exported) if (!plan.exported.has(name)) plan.exported.set(name, location);
  }
  for (const file of link.carriedFiles) {
    const owner = plan.project.packageOf(file);
    if (owner) carry(plan, owner, 'has a native addon');
  }
  for (const error of link.errors) learnFromError(plan, link, error);
  if (link.warnings.some(({ id }) => id === 'ignored-bare-import')) plan.quirks.add('side-effects');
  // esbuild lets an unresolved import() pass inside `try`, but the program can hold no import() of its own.
  const leftOver = link.metafile?.outputs['program.js']?.imports.filter(({ kind }) => kind !== 'require-call');
  for (const { path } of leftOver ?? []) plan.absent.add(path);

  const loaders = [...plan.carried.values(), ...link.sources.map(([, { findings }]) => findings)];
  if (loaders.some(({ loadsAnything }) => loadsAnything)) {
    for (const [file, loaded] of link.sources) {
      if (!loaded.owner || !plan.carried.has(loaded.owner)) findNamedPackages(plan, file, loaded);
    }
    carryAll();
  }
  carryCallers(plan, link);
  learnRequiredModules(plan, link);
}

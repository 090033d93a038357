// What can be learnt only from the whole graph of imports.

import type { Link } from '../link/link-entry.js';
import { carry } from './carried-package.js';
import type { Plan } from './plan.js';

/** Bundled code has no file of its own for a helper such as a caller-relative loader to start from. */
export function carryCallers(plan: Plan, { metafile }: Link): void {
  for (const [path, { imports }] of Object.entries(metafile?.inputs ?? {})) {
    const packageAt = (input: string) =>
      input.includes('node_modules/') ? plan.project.packageOf(plan.project.fileAt(input)) : undefined;
    const caller = /^\w+:/.test(path) ? undefined : packageAt(path);
    if (!caller || plan.carried.has(caller)) continue;
    for (const helper of imports.map((edge) => packageAt(edge.path))) {
      const carried = helper && plan.carried.get(helper);
      if (carried?.inspectsCaller && carried.loadsAnything)
        carry(plan, caller, `${helper?.name} loads files relative to it`);
    }
  }
}

/** An ES module outside the bundle is awaited, which a `require` that reaches it cannot do. */
export function learnRequiredModules(plan: Plan, { metafile }: Link): void {
  const edges = Object.entries(metafile?.inputs ?? {}).flatMap(([from, { imports }]) =>
    imports.map((edge) => ({ from, ...edge })),
  );
  const awaiting = new Set(edges.map(({ path }) => path).filter((path) => path.startsWith('awaited:polyglot-await:')));
  for (const module of awaiting) {
    for (const { from, kind } of edges.filter(({ path }) => path === module)) {
      if (kind === 'import-statement') awaiting.add(from);
      if (kind !== 'require-call') continue;
      const owner = plan.project.packageOf(plan.project.fileAt(from));
      if (owner && !owner.isLinked) carry(plan, owner, 'requires a carried ES module');
      else plan.quirks.add('require-esm');
    }
  }
}

// The build's check of its own output. Nothing here should ever fail.
import { compileFunction } from 'node:vm';
import { esbuild } from '../analysis/esbuild.js';
import { attempt } from '../contract/attempt.js';
import { ownFault } from '../options/polyglot-error.js';
import { isLoad } from '../plan/module-graph.js';
import type { Plan } from '../plan/plan.js';
import { isNodes } from '../project/resolver.js';
import type { Linked } from './linked/link-program.js';

/** This Node may be older than the code, or the code an ES module, so esbuild has the last word. */
export async function assertCompiles(name: string, code: string): Promise<void> {
  if (attempt(() => compileFunction(code.replace(/^#!/, '//')))) return;
  await esbuild.transform(code, { logLevel: 'silent' }).catch((cause) => {
    throw ownFault(`${name} does not compile after the build's changes (${cause.errors?.[0]?.text})`, cause);
  });
}

/** Every load that is written out must be linked, embedded, built in, external, left out on purpose, or optional. */
export function assertLoadsArrive({ graph, linked, files, real, context }: Plan, output: Linked | undefined): void {
  const { project, rules } = context;
  const [stray] = output?.leftOver.filter((name) => !isNodes(name)) ?? [];
  if (stray) throw ownFault(`the linked program still loads "${stray}" by itself`);
  for (const node of graph.all.filter((each) => linked.has(each) || files.has(each.module.file))) {
    for (const target of graph.targetsOf(node, isLoad)) {
      const { file, format, owner } = target.module;
      const isLinked = linked.has(node) && linked.has(target);
      // An addon for another platform is dropped, and so is a package for one.
      const isDropped =
        rules.matchesExclude(file) ||
        (real.has(owner) && (format === 'addon' || !!(owner?.json.os ?? owner?.json.cpu)));
      if (isLinked || files.has(file) || isDropped) continue;
      throw ownFault(
        `${project.pathOf(node.module.file)} loads ${project.pathOf(file)}, which is neither linked nor embedded`,
      );
    }
  }
}

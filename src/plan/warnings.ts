// What will not work as it did unbundled, and has no rule of its own that could say so.
import { positionOf } from '../analysis/source-module.js';
import type { NodeRequirement } from '../contract/manifest.js';
import type { Warning } from '../options/polyglot-error.js';
import { runtimeDependencies } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';
import type { Context } from './context.js';
import type { Gathered } from './gather.js';
import { isLoad, type ModuleGraph } from './module-graph.js';

/** A larger package that can change the user, such as a process manager, does so only when it is told to. */
const SMALL_PACKAGE_BYTES = 5000;

/** Only `require` looks beside the executable from the cache. */
export function warnOfExternals({ isExternal }: Context, { real }: Gathered): Warning[] {
  return [...real.keys()].flatMap((owner) =>
    Object.keys((owner?.json.type === 'module' && owner.json.dependencies) || {})
      .filter(isExternal)
      .map((name) => ({
        message: `${owner?.name} runs from the cache, where it cannot find the external ${name}. Add --external ${owner?.name} too.`,
      })),
  );
}

/** The cache is private to the user who starts the file. */
export function warnOfDroppedRights(graph: ModuleGraph): Warning[] {
  const callers = graph.all.filter(
    ({ module, reach }) => !module.owner || (reach === 'certain' && module.code.length < SMALL_PACKAGE_BYTES),
  );
  return callers.flatMap(({ module }) => {
    const call = /\bprocess\.(sete?uid)\(/.exec(module.code);
    const message = `after process.${call?.[1]}(), the program cannot read its embedded files, which are unpacked for the user who starts it. Start it as the other user instead (that user's crontab, runuser -u, or User= in a unit), or read them before this call.`;
    return call ? { message, position: positionOf(module, call.index) } : [];
  });
}

/** Node 22.19 and 24.5 were the first to import WebAssembly with no flag. */
export function warnOfWasmImports(graph: ModuleGraph, { major, minor }: NodeRequirement): Warning[] {
  const imported = graph.own
    .flatMap((node) => graph.targetsOf(node, isLoad))
    .find(({ module }) => module.file.endsWith('.wasm'));
  const message = `${displayPath(`${imported?.module.file}`)} is imported, which an older Node refuses. Add --target node22.19, or import it with { type: 'bytes' }.`;
  return imported && (major - 22 || minor - 19) < 0 ? [{ message }] : [];
}

/** try { require('orm') } catch { require(join(cwd, 'node_modules/orm')) }, where `orm` is there for the command's tests. */
export function warnOfDevelopmentCopies({ project, rules }: Context, graph: ModuleGraph): Warning[] {
  const running = project.isCommand ? graph.own.filter(({ reach }) => reach !== 'stray') : [];
  const loaded = (isOptional: boolean): string[] =>
    running
      .flatMap((node) => graph.targetsOf(node, (edge) => !!edge.isOptional === isOptional))
      .flatMap(({ module }) => module.owner?.name ?? []);
  const computed = running.flatMap(({ module }) => module.uses?.computed ?? []);
  const tried = [...loaded(true), ...computed.flatMap(({ isOptional, strings }) => (isOptional ? strings : []))];
  const wanted = [
    ...loaded(false),
    ...runtimeDependencies({ ...project.json, peerDependencies: {} }),
    ...rules.includedPackages,
  ];
  const isEmbedded = (name: string): boolean => graph.all.some(({ module }) => module.owner?.name === name);
  return [...new Set(tried)]
    .filter((name) => project.json.devDependencies?.[name] && !wanted.includes(name) && isEmbedded(name))
    .map((name) => ({
      message: `${name} is a development dependency that the code can do without, and your copy was embedded. To use the one in its user's project, add --external ${name}. To keep it, add --include ${name}.`,
    }));
}

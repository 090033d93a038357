// What will not work as it did unbundled, and has no rule of its own that could say so.
import { positionOf } from '../../analysis/source-module.js';
import type { NodeRequirement } from '../../contract/manifest.js';
import type { Warning } from '../../options/polyglot-error.js';
import { isOptionalPeer, runtimeDependencies } from '../../project/package-json.js';
import type { Package } from '../../project/project.js';
import { displayPath } from '../../project/read-text.js';
import type { Context } from '../context.js';
import type { Gathered } from '../gather.js';
import { type GraphNode, isLoad, type ModuleGraph } from '../module-graph.js';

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

/** The file reads itself and writes its cache, and Node's permissions would have to allow both, wherever they lie. */
export function warnOfPermissions({ options, project }: Context, hasFiles: boolean): Warning[] {
  const flags = [...options.nodeFlags.plain, ...(options.env?.NODE_OPTIONS?.split(/\s+/) ?? [])];
  const flag = flags.find((each) => /^--(experimental-)?permission$/.test(each));
  const source = project.origin === 'script' ? 'Build from a script without it' : 'Build without it';
  const message = `under ${flag}, Node keeps the built file from reading itself and its cache, so it will not start. ${source} and the --allow flags, and confine the job with a user of its own or a systemd unit.`;
  return flag && (hasFiles || !flags.includes('--allow-fs-read=*')) ? [{ message }] : [];
}

/** Node 22.19 and 24.5 were the first to import WebAssembly with no flag. */
export function warnOfWasmImports(graph: ModuleGraph, { major, minor }: NodeRequirement): Warning[] {
  const imported = graph.own
    .flatMap((node) => graph.targetsOf(node, isLoad))
    .find(({ module }) => module.file.endsWith('.wasm'));
  const message = `${displayPath(`${imported?.module.file}`)} is imported, which an older Node refuses. Add --target node22.19, or import it with { type: 'bytes' }.`;
  return imported && (major - 22 || minor - 19) < 0 ? [{ message }] : [];
}

/** The names of the packages that the program cannot do without: it declares them, or always loads them. */
export function neededPackages({ project, rules }: Context, graph: ModuleGraph): Set<string> {
  const { dependencies, optionalDependencies } = project.json;
  const needed = new Set([...Object.keys({ ...dependencies, ...optionalDependencies }), ...rules.includedPackages]);
  const atStart = graph.closure([graph.get(project.entry) as GraphNode], ({ kind }) => kind === 'import');
  for (const node of graph.all) {
    const { module, edges, reach } = node;
    const json = module.owner?.json ?? project.json;
    const { dependencies, peerDependencies } = module.owner?.json ?? {};
    for (const name of Object.keys({ ...dependencies, ...peerDependencies }))
      if (!isOptionalPeer(json, name)) needed.add(name);
    if (module.file === project.entry && module.owner) needed.add(module.owner.name);
    for (const { target, kind, isOptional } of reach === 'stray' ? [] : edges) {
      const name = target.is === 'module' && target.found?.package.name;
      const isAlways = kind === 'import' && atStart.has(node);
      if (name && (isAlways || !(isOptional || [json, project.json].some((each) => isOptionalPeer(each, name)))))
        needed.add(name);
    }
  }
  return needed;
}

/** The development packages that some module loads, and is not ready to do without. */
function demandedInDevelopment({ development }: Context, graph: ModuleGraph): Map<Package, GraphNode> {
  const importers = graph.all.filter(({ module, reach }) => reach !== 'stray' && !development.has(module.owner));
  return new Map(
    importers.flatMap((node) =>
      node.edges.flatMap(({ target, isTried }) =>
        target.is === 'module' && target.found && isTried === false ? [[target.found.package, node] as const] : [],
      ),
    ),
  );
}

/** try { require('orm') } catch { require(join(cwd, 'node_modules/orm')) }, where `orm` is there for the tests. */
export function triedInDevelopment(context: Context, { graph, real }: Gathered): string[] {
  const { project, development } = context;
  const needed = neededPackages(context, graph);
  const demanded = demandedInDevelopment(context, graph);
  const owners = [...new Set([...graph.all.map(({ module }) => module.owner), ...real.keys()])].filter(
    (each) => !!each,
  );
  const computed = graph.running.flatMap(({ module }) => module.uses?.computed ?? []);
  const tried = new Set([
    ...graph.all
      .flatMap((node) => graph.targetsOf(node, ({ isTried }) => !!isTried))
      .map(({ module }) => module.owner?.name),
    ...computed.flatMap(({ isOptional, strings }) => (isOptional ? strings : [])),
  ]);
  const isDependency = (name: string): boolean =>
    owners.some(({ json }) => runtimeDependencies(json).includes(name) && !isOptionalPeer(json, name));
  const isOptional = (owner: Package): boolean =>
    (tried.has(owner.name) && !demanded.has(owner) && !isDependency(owner.name)) ||
    (!needed.has(owner.name) && [project, ...owners].some(({ json }) => isOptionalPeer(json, owner.name)));
  return [...new Set(owners.filter((owner) => development.has(owner) && isOptional(owner)).map(({ name }) => name))];
}

export function warnOfDevelopmentCopies(context: Context, gathered: Gathered): Warning[] {
  const { project, development } = context;
  if (development.isWithheld)
    return [...demandedInDevelopment(context, gathered.graph)].map(([{ name }, { module }]) => ({
      message: `${module.owner?.name ?? displayPath(module.file)} loads ${name}, which was embedded, but which an install of this package lacks. Add it to "dependencies", or keep it with --include ${name}.`,
    }));
  const without = project.isCommand ? "To use the one in its user's project" : 'To do without it';
  return triedInDevelopment(context, gathered).map((name) => ({
    message: `${name} is a development dependency that the code can do without, and your copy was embedded. ${without}, add --external ${name}. To keep it, add --include ${name}.`,
  }));
}

import { dirname } from 'node:path';
import { awaitsAtTop } from '../analysis/scan.js';
import { hasModuleSyntax } from '../analysis/source-module.js';
import type { FormerPlaces, Kind } from '../contract/layout.js';
import type { NodeRequirement } from '../contract/manifest.js';
import type { Start } from '../contract/start.js';
import { isFile } from '../project/files.js';
import type { NodeBinary } from '../project/native/node-binary.js';
import type { Project } from '../project/project.js';
import {
  warnOfAbsentGit,
  warnOfAbsentModules,
  warnOfClimbing,
  warnOfCodeLeftOut,
  warnOfEmbeddedTokens,
  warnOfIgnoredData,
  warnOfOutputName,
} from './advice/file-warnings.js';
import { warnOfAbsentTracked, warnOfUndeclared } from './advice/list-advice.js';
import { warnOfOtherRuntimes } from './advice/other-runtimes.js';
import {
  warnOfDevelopmentCopies,
  warnOfDroppedRights,
  warnOfExternals,
  warnOfPermissions,
  warnOfWasmImports,
} from './advice/warnings.js';
import { type Context, createContext, type PlanOptions } from './context.js';
import { type Gathered, gather } from './gather.js';
import { type GraphNode, isLoad } from './module-graph.js';
import { chooseNodes, warnOfMissingLicenses } from './native/carried-nodes.js';
import { chooseBinaries, type NativePlan, type PlannedFile } from './native/choose-binaries.js';
import { fetchVariants } from './native/fetch-variants.js';
import { findFormerPlaces } from './own/former-places.js';
import { kindOf } from './own/kinds.js';
import { matcherOf, type UsedPath } from './own/path-uses.js';
import { warnOfSettingsScripts } from './own/working/working-names.js';
import { warnOfSharedNames } from './own/working/working-paths.js';
import { type EmbeddedPreload, findPreloads } from './preloads.js';
import { tiedToAbi } from './requirements.js';
import { linksOf, measure, ownFilesOf, packageFilesOf, warnOfWideExcludes } from './tree-files.js';
import { answerTypeScriptAskers } from './typescript-askers.js';

/** For each module and file: linked, real or beside the executable. Paths are absolute. */
export interface Plan extends Gathered, Omit<NativePlan, 'abi'> {
  /** The modules that esbuild links. All others in the graph are real. */
  linked: Set<GraphNode>;
  /** Whether real TypeScript becomes ES modules although tsx would make it CommonJS, because some of it awaits. */
  isInteropAsync: boolean;
  /** The user's embedded files, and the JSON files that linked code holds as defaults. */
  kinds: Map<string, Kind>;
  /** The contents to embed in place of some files, such as tracked ones that the author's runs have changed. */
  substitutes: Map<string, Buffer>;
  /** The paths that the code builds from its own place and writes. */
  written: UsedPath[];
  hasAddons: boolean;
  formerPlaces: FormerPlaces;
  links: Map<string, string>;
  sizes: Map<string, number>;
  preloads: EmbeddedPreload[];
  nodeFlags: string[];
  typeScriptSigns: NonNullable<Start['typeScriptSigns']>;
  node: NodeRequirement;
  nodes: NodeBinary[];
}

function linkedModules({ project }: Context, { graph, real }: Gathered): Set<GraphNode> {
  const isLinkable = (node: GraphNode): boolean => !real.has(node.module.owner);
  const linked = new Set([graph.get(project.entry) as GraphNode].filter(isLinkable));
  for (const node of linked) for (const next of graph.targetsOf(node, isLoad).filter(isLinkable)) linked.add(next);
  return linked;
}

async function isInteropAsync({ graph, real }: Gathered): Promise<boolean> {
  const interop = graph.all.filter(
    ({ module, reach }) => module.format === 'interop' && real.has(module.owner) && reach === 'certain',
  );
  const imported = [...graph.closure(interop, ({ kind }) => kind === 'import')].filter(({ module }) =>
    hasModuleSyntax(module),
  );
  return (await Promise.all(imported.map(({ module }) => awaitsAtTop(module.code)))).includes(true);
}

/** Decides what goes into the file, and how. Every file that is read is added to `inputs`, even on failure. */
export async function makePlan(project: Project, options: PlanOptions, inputs: Set<string>): Promise<Plan> {
  const first = await createContext(project, options, inputs);
  const preloads = findPreloads(first);
  const gathered = await gather(first, preloads.embedded);
  const { context, graph, real, selection } = gathered;
  const linked = linkedModules(context, gathered);

  const own = ownFilesOf(context, gathered);
  for (const file of own) selection.addFolder(dirname(file));
  selection.dropFoldersOfAuthor(own);
  const { fetched, warnings: lockWarnings } = await fetchVariants(
    context,
    [...real.keys()].filter((unit) => unit !== undefined),
  );
  for (const variant of fetched) real.set(variant, `needed by ${variant.neededBy.name}`);
  const native = chooseBinaries(
    context,
    new Map<string, PlannedFile>([
      ...own.map((file) => [file, { source: file, owner: undefined }] as const),
      ...(await packageFilesOf(context, gathered)),
      ...fetched.flatMap((owner) =>
        owner.files.map((source) => [owner.folder + source.slice(owner.source.length), { source, owner }] as const),
      ),
    ]),
  );
  for (const { source } of native.files.values()) inputs.add(source);

  const linkedData = [...linked].filter(
    ({ module }) => !module.owner && (module.format === 'json' || module.format === 'data'),
  );
  const held = [...own.filter((file) => native.files.has(file)), ...linkedData.map(({ module }) => module.file)];
  const written = gathered.usedPaths.filter(({ use, from }) => use === 'write' && from === 'place');
  // `${name}.js` might be any of a job's scripts, so there only a whole name counts.
  const writtenByName = gathered.usedPaths.filter(
    ({ use, from, pattern }) => use === 'write' && from !== 'tail' && isFile(pattern),
  );
  const isWritten = matcherOf(context.project.isCommand ? written : writtenByName);
  const kinds = new Map(held.map((file) => [file, kindOf(context, gathered, file, isWritten(file))]));
  const substitutes = new Map(
    held.flatMap((file) => {
      const contents = context.rules.substituteFor(file);
      return contents ? [[file, contents] as const] : [];
    }),
  );
  const node = tiedToAbi(options.node, native.abi);
  const nodes = chooseNodes(options.withNode ?? [], node, options.platform ?? native.platforms, !!options.platform);
  const askers = answerTypeScriptAskers(context, gathered);
  const warnings = [
    ...askers.warnings,
    ...warnOfPermissions(context, native.files.size > 0),
    ...preloads.warnings,
    ...graph.own.flatMap(({ module, reach }) => (reach === 'certain' ? module.warnings : [])),
    ...gathered.warnings,
    ...warnOfIgnoredData(context, [
      ...held.filter((file) => kinds.get(file) === 'default'),
      ...[...selection.ignoredInPackages].filter((file) => native.files.has(file)),
    ]),
    ...warnOfAbsentGit(context, held.length + selection.beside.size > 0),
    ...warnOfEmbeddedTokens(context, held),
    ...warnOfUndeclared(context, selection, [...held, ...graph.running.map(({ module }) => module.file)]),
    ...warnOfAbsentTracked(context, selection, held),
    ...warnOfOutputName(context, selection, gathered.usedPaths),
    ...warnOfClimbing(context, selection, gathered.usedPaths),
    ...warnOfSharedNames(context, selection),
    ...warnOfSettingsScripts(context, graph, selection),
    ...warnOfWideExcludes(context, gathered),
    ...warnOfCodeLeftOut(context, graph),
    ...warnOfDevelopmentCopies(context, gathered),
    ...warnOfExternals(context, gathered),
    ...(native.files.size > 0 ? warnOfDroppedRights(graph) : []),
    ...warnOfWasmImports(graph, node),
    ...warnOfOtherRuntimes(context, graph),
    ...warnOfAbsentModules(context, graph),
    ...lockWarnings,
    ...native.warnings,
    ...warnOfMissingLicenses(nodes),
  ];
  return {
    ...gathered,
    ...native,
    linked,
    kinds,
    substitutes,
    written,
    hasAddons: graph.loadsBuiltin('node:sqlite') || [...native.files.keys()].some((file) => file.endsWith('.node')),
    node,
    warnings,
    isInteropAsync: await isInteropAsync(gathered),
    formerPlaces: findFormerPlaces(context, graph, selection),
    links: linksOf(
      context,
      gathered,
      preloads.embedded.map(({ found }) => found),
    ),
    sizes: measure(context, native.files),
    preloads: preloads.embedded,
    nodeFlags: preloads.nodeFlags,
    typeScriptSigns: askers.signs,
    nodes,
  };
}

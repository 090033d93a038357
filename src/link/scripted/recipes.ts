// Node's loader takes longer over an ES module than most take to run, and it cannot be given compiled code. So real
// packages' modules run as scripts from the code cache. One that is left to Node leaves all its importers to Node too,
// so scripts never wait for Node, and Node can treat any of them as a leaf.
import { Script } from 'node:vm';
import { UNNAMED_DEFAULT } from '../../analysis/module-shape.js';
import { unlessUnreadable } from '../../analysis/syntax/parse.js';
import { LINKER_NAME } from '../../contract/linker.js';
import { applyRecipe, type Recipe, type Recipes } from '../../contract/script-source.js';
import type { GraphNode } from '../../plan/module-graph.js';
import type { Plan } from '../../plan/plan.js';
import { importersIn } from '../../plan/real-rules.js';
import { Code, call, literal } from '../calls.js';
import { edgeFor } from '../edits.js';
import type { RealModule } from '../real-module.js';
import { type Candidate, isPlainlyLoaded, passedOn, readCandidate } from './candidates.js';
import { Origins } from './origins.js';

/** A module of this size that stands alone, such as a parser that is loaded on demand, gains less than it costs to build. */
const LARGE_SOURCE = 50_000;

const importsOf = ({ graph }: Plan, node: GraphNode): GraphNode[] =>
  graph.targetsOf(node, ({ kind }) => kind === 'import');

/** It throws if the module cannot be linked, or does not compile as a script. */
function recipeOf(node: GraphNode, candidate: Candidate, origins: Origins): Recipe {
  const { source, imports, dependencies, hoisted, changes } = candidate;
  const followed = [...imports].map(
    ([local, taken]) => `[${literal(origins.ofImport(node, taken))}, (${LINKER_NAME}) => ${local} = ${LINKER_NAME}]`,
  );
  const statements = [
    '"use strict"',
    ...(imports.size > 0 ? [`var ${[...imports.keys()].join(', ')}`] : []),
    ...(hoisted.has(UNNAMED_DEFAULT) ? [call('nameDefault', new Code(UNNAMED_DEFAULT))] : []),
    ...[...hoisted].map((name) => call('publish', 0, name, new Code(name))),
    call(
      'link',
      [...dependencies.values()].map((each) => origins.idOf(each)),
      new Code(`[${followed.join(', ')}]`),
      new Code(`() => ${literal(origins.tableOf(node))}`),
    ),
  ];
  const recipe: Recipe = [`(function* (${LINKER_NAME}) { ${statements.join('; ')}; yield;`, changes];
  new Script(applyRecipe(source, recipe));
  return recipe;
}

function starTargetsOf({ graph }: Plan, node: GraphNode): GraphNode[] {
  return node.module.syntax.statements.flatMap(
    ({ type, specifier }) =>
      (type === 'reexport-star' && graph.get(edgeFor(node, 'import', specifier)?.target.file)) || [],
  );
}

/** export * from 'a'; export * from 'b', where both give `x`. Node must see that it is one variable. */
function hasMeetingStars(plan: Plan, node: GraphNode): boolean {
  const names = [...new Set(starTargetsOf(plan, node))].flatMap((star) => {
    const family = new Set([star]);
    for (const member of family) for (const next of starTargetsOf(plan, member)) family.add(next);
    const given = [...family].flatMap(({ module }) => module.syntax.exports);
    return [...new Set(given.flatMap((each) => ('name' in each && each.name !== 'default' ? each.name : [])))];
  });
  return new Set(names).size < names.length;
}

const passesAnythingOn = (candidate: Candidate): boolean =>
  candidate.stars.length > 0 || [...candidate.exports.keys()].some((name) => passedOn(candidate, name));

/** Gives nothing if every module is left to Node. */
export function writeRecipes(plan: Plan, prepared: Map<string, RealModule>): Recipes | undefined {
  const { graph, real, context } = plan;
  const importers = importersIn(graph);
  const modules = graph.all.filter(({ module }) => module.format === 'module' && real.has(module.owner));
  const candidates = new Map<GraphNode, Candidate>();
  const leftToNode = new Set<GraphNode>();

  function leaveToNode(first: GraphNode): void {
    const queue = new Set([first]);
    for (const node of queue) {
      if (leftToNode.has(node)) continue;
      leftToNode.add(node);
      candidates.delete(node);
      for (const importer of importers.get(node) ?? [])
        if (importsOf(plan, importer).includes(node)) queue.add(importer);
    }
  }

  const imported = new Set(modules.flatMap((node) => importsOf(plan, node)));
  const isLargeLoner = (node: GraphNode): boolean =>
    node.module.code.length > LARGE_SOURCE && !imported.has(node) && importsOf(plan, node).length === 0;
  for (const node of graph.all) if (!isPlainlyLoaded(plan, node)) leaveToNode(node);
  for (const node of modules) if (node.reach === 'stray' || isLargeLoner(node)) leaveToNode(node);
  for (const node of modules) {
    const candidate =
      !leftToNode.has(node) && unlessUnreadable(() => readCandidate(plan, node, prepared.get(node.module.file)?.code));
    if (candidate) candidates.set(node, candidate);
    else leaveToNode(node);
  }

  const origins = new Origins(plan, candidates);
  const recipes = new Map<GraphNode, Recipe>();
  for (const [node, candidate] of candidates) {
    const recipe = unlessUnreadable(() => recipeOf(node, candidate, origins));
    if (recipe) recipes.set(node, recipe);
    else leaveToNode(node);
  }
  // The set grows as it is walked.
  for (const node of leftToNode) {
    if (!hasMeetingStars(plan, node)) continue;
    for (const below of graph.closure(starTargetsOf(plan, node), ({ kind }) => kind === 'import')) {
      const candidate = candidates.get(below);
      if (candidate && passesAnythingOn(candidate)) leaveToNode(below);
    }
  }
  const kept = [...candidates.keys()].map((node) => [context.project.pathOf(node.module.file), recipes.get(node)]);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

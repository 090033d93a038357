// Advice that `--fail-on-warn` does not count. Following it must leave the program working.

import { formatSize } from '../../project/format-size.js';
import { isForDevelopment, isOptionalPeer } from '../../project/package-json.js';
import { packageNameOf } from '../../project/project.js';
import type { Contents } from '../contents/contents.js';
import { includeFlagFor } from '../own/file-rules.js';
import type { Reason } from '../own/rules/reasons.js';
import type { Plan } from '../plan.js';
import { noteOnPackageEngines } from '../requirements.js';
import { pathsAboveExecutable } from './file-warnings.js';
import { notesOnSecrets } from './list-advice.js';
import { neededPackages, triedInDevelopment } from './warnings.js';

const SMALLEST_SAVING_BYTES = 100_000;

/** A copy of `../config.json` would lie above the executable's folder, which an operator may not expect. */
function noteOnClimbing({ context, selection, usedPaths }: Plan, { files }: Contents): string[] {
  const isNamed = (path: string): boolean =>
    !context.project.isCommand || selection.files.get(context.project.fileAt(path)) !== 'listed';
  const climbing = files.find(({ path, outside }) => outside?.startsWith('../') && isNamed(path))?.outside;
  const note = `${climbing} lies above the executable's folder. To keep the project's files beside it, add --data-dir . (or name another folder).`;
  const hasWarning = pathsAboveExecutable(context, selection, usedPaths).length > 0;
  return climbing && !context.options.dataDir && !hasWarning ? [note] : [];
}

function noteOnChangedState({ context, substitutes }: Plan): string[] {
  const paths = [...substitutes.keys()]
    .map((file) => context.project.pathOf(file))
    .filter((path) => path !== 'package.json')
    .join(', ');
  const note = `The program writes ${paths}, so git's version is embedded and not yours. To embed your changes, stage them with git add.`;
  return paths ? [note] : [];
}

const MOST_FLAGS = 4;

function noteOnUnaskedFiles({ selection, kinds }: Plan, wanted: Reason, subject: string): string[] {
  const files = [...selection.beside].flatMap(([file, reason]) => (reason === wanted && !kinds.has(file) ? file : []));
  const more = files.length > MOST_FLAGS ? ` (and ${files.length - MOST_FLAGS} more, which --verbose lists)` : '';
  const flags = files.sort().slice(0, MOST_FLAGS).map(includeFlagFor).join(' ');
  return flags ? [`${subject} were left out. If the program needs them, add ${flags}${more}.`] : [];
}

/** A server would do without an optional peer that nothing needs. */
function noteOnSparePackages(plan: Plan, { packages }: Contents): string[] {
  const { context, graph, real } = plan;
  const needed = neededPackages(context, graph);
  const owners = [...new Set([...graph.all.map(({ module }) => module.owner), ...real.keys()])];
  const isImported = (name: string): boolean =>
    graph.running.some((node) => graph.targetsOf(node).some(({ module }) => module.owner?.name === name));
  const warnedOf = triedInDevelopment(context, plan);
  const spare = packages
    .filter(
      ({ name, size }) =>
        size >= SMALLEST_SAVING_BYTES && !needed.has(name) && !isImported(name) && !warnedOf.includes(name),
    )
    .filter(({ name }) => owners.some((owner) => owner && isOptionalPeer(owner.json, name)))
    .sort((a, b) => b.size - a.size);
  const list = spare
    .slice(0, 3)
    .map(({ name, size }) => `--external ${name} (${formatSize(size)})`)
    .join(', ');
  return list ? [`Some packages are optional. If your program does without them, drop them with ${list}.`] : [];
}

/** A development dependency comes only by an import that the program is seen to make. */
function noteOnDevelopmentPackages(
  { context: { project, development }, graph, real }: Plan,
  { packages }: Contents,
): string[] {
  const isMissing = (name: string): boolean =>
    isForDevelopment(project.json, name) && !packages.some((each) => each.name === name);
  const importsSome = packages.some(({ name }) => isForDevelopment(project.json, name));
  const mayLoadWords =
    importsSome && !project.json.files && graph.all.some(({ module }) => module.traits.has('computes'));
  const named = graph.running.flatMap(({ module, edges, reach }) => [
    ...(reach === 'guessed' ? edges.flatMap(({ target, specifier }) => (target.is === 'absent' ? specifier : [])) : []),
    ...(mayLoadWords ? module.strings : []),
  ]);
  const ofEdges = graph.all.flatMap(({ edges }) =>
    edges.map(({ target }) => (target.is === 'absent' ? target.withheld?.found?.package : undefined)),
  );
  const ofPeers = [...real.keys()].flatMap((owner) =>
    Object.keys(owner?.json.peerDependenciesMeta ?? {}).map((name) => project.find(name, `${owner?.folder}`)?.package),
  );
  const ofComputed = graph.running.flatMap(({ module }) =>
    (module.uses?.computed ?? []).flatMap(({ strings }) =>
      strings.map((name) => project.find(name, project.folder)?.package),
    ),
  );
  const withheld = (development.isWithheld ? [...ofEdges, ...ofPeers, ...ofComputed] : [])
    .flatMap((owner) => (owner && development.has(owner) ? owner.name : []))
    .filter((name) => !packages.some((each) => each.name === name));
  const flags = [...new Set([...named.map(packageNameOf).filter(isMissing), ...withheld])].map(
    (name) => `--include ${name}`,
  );
  const note = `The code names development dependencies, which were not embedded. If the program loads one, add ${flags.slice(0, MOST_FLAGS).join(' or ')}.`;
  return flags.length > 0 ? [note] : [];
}

export async function notesOn(plan: Plan, contents: Contents): Promise<string[]> {
  const isNodeChosen = !!plan.context.options.target || plan.nodes.length > 0;
  return [
    ...noteOnClimbing(plan, contents),
    ...noteOnChangedState(plan),
    ...noteOnUnaskedFiles(plan, 'holds no secret, but was not asked for', 'Committed settings that hold no secret'),
    ...noteOnUnaskedFiles(
      plan,
      'over 1 MB, and the code does not name it',
      'Files of over 1 MB that the code does not name',
    ),
    ...notesOnSecrets(plan.context, plan.selection),
    ...noteOnSparePackages(plan, contents),
    ...noteOnDevelopmentPackages(plan, contents),
    ...(isNodeChosen ? [] : await noteOnPackageEngines(plan.node, contents.packages)),
  ];
}

import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type CarriedNodeSummary, describeMachines } from './executable/describe.js';
import { givenFlagsOf } from './executable/given-flags.js';
import { assertNotAnInput, outputPath } from './executable/output-path.js';
import { readPrelude } from './executable/prelude.js';
import { renderExecutable } from './executable/render.js';
import { keepForeignFile, warnOfReplacedJob } from './executable/replaced-file.js';
import {
  checkSettings,
  noteOnCertificates,
  settingsOf,
  statePatterns,
  warnOfBareTimes,
} from './executable/settings.js';
import { holdingSignals, writeAtomically } from './executable/write-atomically.js';
import { type Bundle, link } from './link/link.js';
import { UnlinkablePackages } from './link/linked/link-program.js';
import type { BuildOptions } from './options/build-options.js';
import { describeNode } from './options/node-versions.js';
import { parseOptions } from './options/parse-options.js';
import { failure, PolyglotError, usageError, type Warning, withPosition } from './options/polyglot-error.js';
import type { Contents } from './plan/contents/contents.js';
import type { PlanOptions } from './plan/context.js';
import { makePlan, type Plan } from './plan/plan.js';
import { nodeFloor } from './plan/requirements.js';
import { assertOutputFits } from './plan/size-limit.js';
import { isFile, isFolder, isInstalled, runsOnNode } from './project/files.js';
import { readNodeFlags } from './project/node-flags.js';
import { type Origin, Project } from './project/project.js';
import { displayPath } from './project/read-text.js';
import { openCache } from './runtime/cache/cache-folders.js';
import type { ScriptBuild } from './scripts/script-build.js';

/** What a build made. `polyglot build --json` prints the same. */
export interface BuildResult extends Contents {
  /** The absolute path of the file. */
  output: string;
  /** In bytes. */
  size: number;
  durationMs: number;
  /** The Node that it needs, in words. */
  node: string;
  /** `linux-x64`, say, if native code ties the file to a platform. Several are joined by commas. */
  platform?: string;
  /** The Nodes that it carries. */
  nodes: CarriedNodeSummary[];
  /** For a build of a script: the command line that gives the same. */
  command?: string;
  warnings: Warning[];
  /** Advice that `failOnWarn` does not count. */
  notes: string[];
}

function existingFile(path: string, role: string): string {
  if (isFile(path)) return realpathSync.native(path);
  throw new PolyglotError(
    `the ${role} ${path} ${isFolder(path) ? 'is a folder. Name a file.' : 'does not exist. Check the path.'}`,
  );
}

function fileToRunFirst(path: string): string {
  const file = existingFile(path, 'file for --before');
  if (runsOnNode(file)) return file;
  throw usageError(
    `--before takes a JavaScript or TypeScript file, and ${path} is neither. Start it from such a file, with child_process.execSync.`,
  );
}

/** A package that esbuild fails on is planned again as real files. */
async function planAndLink(project: Project, options: PlanOptions, inputs: Set<string>): Promise<[Plan, Bundle]> {
  const plan = await makePlan(project, options, inputs);
  try {
    return [plan, await link(plan)];
  } catch (error) {
    if (!(error instanceof UnlinkablePackages)) throw error;
    return planAndLink(project, { ...options, unlinkable: new Map([...options.unlinkable, ...error.reasons]) }, inputs);
  }
}

const loadScripts = () => import('./scripts/scripts.js');

/** The plan's warnings, and those that come from what package.json says of the program. */
async function warningsOf(plan: Plan, scripted: ScriptBuild | undefined): Promise<Warning[]> {
  const { project, options } = plan.context;
  const { main, scripts } = project.json;
  if (!scripted && !(project.isCommand ? !isInstalled(project.entry) : (scripts?.start ?? main))) return plan.warnings;
  const { warnOfStaleOutput, warnOfScript, withOfferOfBareBuild } = await loadScripts();
  if (scripted)
    return [...scripted.warnings, ...warnOfScript(plan, scripted), ...warnOfStaleOutput(plan), ...plan.warnings];
  if (project.isCommand) return [...warnOfStaleOutput(plan), ...plan.warnings];
  return options.includeTracked ? plan.warnings : withOfferOfBareBuild(plan);
}

async function buildGiven(
  asked: BuildOptions,
  inputs: Set<string>,
  origin: Origin,
  hasOwnName: boolean,
): Promise<BuildResult> {
  const startedAt = performance.now();
  const spell = (name: string): string => `option "${name}"`;
  const flags = parseOptions(asked, spell);
  const { script } = flags;
  const scripts = script || flags.before ? await loadScripts() : undefined;
  const scripted = script ? scripts?.scriptBuildOf(script, asked) : undefined;
  const given = scripted?.options ?? asked;
  const options = parseOptions(given, spell);
  checkSettings(options);
  const schedule = options.schedule && (await import('./cron/schedule.js')).parseSchedule(options.schedule);
  if (!options.entry) throw usageError('option "entry" is missing. Name the main file of the program.');
  for (const path of [options.entry, options.tsconfig, options.prelude]) if (path) inputs.add(resolve(path));
  const entry = existingFile(options.entry, 'entry');
  if (options.tsconfig) existingFile(options.tsconfig, 'tsconfig');
  // These two flags are what a script is turned into.
  const isLikeScript = !!scripted || (!!options.includeTracked && !!options.chdir);
  const project = new Project(entry, isLikeScript ? 'script' : origin, scripted?.folder);
  for (const path of [entry, join(project.folder, 'package.json'), join(project.folder, 'tsconfig.json')])
    inputs.add(path);
  const output = outputPath(options.entry, options.output);
  assertNotAnInput(output, inputs);
  const prelude = options.prelude && readPrelude(existingFile(options.prelude, 'prelude'));
  const floor =
    options.target ?? (await nodeFloor(project.nearestJson(entry, (json) => json.name || json.engines).engines?.node));
  const nodeFlags = readNodeFlags(entry, options.nodeFlag);

  const steps = (options.before ?? []).flatMap((text) => scripts?.readBefore(text) ?? []);
  const stepsBefore = steps.map(({ path, args }) => ({ file: fileToRunFirst(path), args }));

  const [plan, bundle] = await planAndLink(
    project,
    {
      ...options,
      output,
      node: floor,
      nodeFlags,
      openCache,
      stepsBefore,
      envFiles: scripted?.dotenvs,
      unlinkable: new Map(),
    },
    inputs,
  );
  const ofScript = scripted && scripts?.settingsFor(plan, scripted);
  const env = { ...(ofScript?.env ?? options.env) };
  const inHome = [...(ofScript?.inHome ?? []), ...steps.flatMap((step) => step.inHome)];
  const { node, nodes, platforms } = plan;
  const warnings = [...warnOfBareTimes(given), ...(await warningsOf(plan, scripted))];
  if (!hasOwnName || (script && asked.output?.endsWith('/'))) warnings.push(...warnOfReplacedJob(output, script));
  assertNotAnInput(output, inputs);
  if (options.failOnWarn && warnings.length > 0) {
    throw new PolyglotError(
      `nothing was written, because of --fail-on-warn:\n${warnings.map(withPosition).join('\n')}`,
    );
  }
  const settings = settingsOf(plan, bundle.contents, { ...ofScript, env, inHome });
  const pieces = await renderExecutable(bundle, {
    shebang: options.shebang ?? '/bin/sh',
    node,
    nodes,
    platforms,
    settings,
    schedule,
    script,
    flags: givenFlagsOf(flags, plan),
    state: statePatterns(plan),
    prelude,
  });
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  assertOutputFits(size, bundle.contents);
  const notes = [...(scripted?.notes ?? []), ...bundle.notes, ...noteOnCertificates(plan, bundle.contents)];
  const makeRoom = (): void => void notes.push(...(hasOwnName ? [] : keepForeignFile(output)));
  await holdingSignals(() => writeAtomically(output, pieces, options.mode, makeRoom));
  return {
    output,
    size,
    durationMs: Math.round(performance.now() - startedAt),
    node: describeNode(node),
    ...describeMachines(plan),
    ...bundle.contents,
    // No flag gives several env files, or a path in the home folder.
    command:
      scripted &&
      scripts?.equivalentCommand(
        ofScript?.dotenvs || ofScript?.inHome?.length
          ? { ...asked, entry: displayPath(scripted.folder) }
          : { ...given, env },
      ),
    warnings,
    notes,
  };
}

/** Builds, and adds every file that the result depends on to `inputs`, even on failure. `origin` says what named the
 * entry, and `hasOwnName` that the user named the output. */
export async function buildTracking(
  options: BuildOptions,
  inputs: Set<string>,
  origin: Origin = 'entry',
  hasOwnName = !!options?.output,
): Promise<BuildResult> {
  try {
    return await buildGiven(options, inputs, origin, hasOwnName);
  } catch (error) {
    throw failure(`build ${options?.entry ?? options?.script}`, error);
  }
}

/**
 * Builds a program into one file. Paths are relative to the current folder. It prints nothing, reads no settings
 * from package.json, and rejects only with a {@link PolyglotError}.
 */
export const build = (options: BuildOptions): Promise<BuildResult> => buildTracking(options, new Set());

// How a script of package.json starts its program, with every path from the package's folder.
import { dirname, extname, join, posix, relative, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { suggest } from '../options/suggest.js';
import { sourceOfCompiled } from '../project/compiled-source.js';
import { isFile, isFolder, isWithin } from '../project/files.js';
import { type PackageJson, readPackageJson } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';
import { curesFor, notesOnRunningFirst } from './cures.js';
import { asWord } from './equivalent-command.js';
import { type Launch, launchOf } from './reading/launch.js';
import {
  changesNothing,
  copiesFromElsewhere,
  copiesIntoOutput,
  isCompiling,
  remarkOnStep,
} from './reading/other-steps.js';
import type { Remark } from './reading/remarks.js';
import { hasScript, type ScriptPackage, startsServer } from './reading/script-calls.js';
import { type Step, stepsOf } from './reading/steps.js';
import { asWritten, HOME, isUnknown } from './reading/words.js';

export interface Script extends Launch {
  /** The file that the script names, whether or not it exists yet. `entry` is that or, if it is absent, its source. */
  named: string;
  /** Where a `cd` has led. */
  chdir: string;
  /** The arguments and values that begin in the home folder of whoever runs the job. */
  inHome: string[];
  /** What npm's own variables are made from: the innermost script, its package, and the flags that npm kept. */
  npm: { event: string; json: PackageJson; config: Record<string, string> };
}

const ENDINGS = ['', '.js', '.ts', '.mjs', '.cjs', '.mts', '.cts', '.tsx', '.jsx'];
const HIDES_FAILURE: Remark = {
  text: 'goes on if its program fails, and the built file ends with the exit status of the program.',
  isNote: true,
};
const NOT_A_JOB = /^(pre|post)|^(build|compile|clean|test|lint|format|prepare)(\W|$)/;

/** As Node finds `node .` and `node src/index`. */
function fileNamedBy(path: string): string {
  const main = isFolder(path) ? attempt(() => readPackageJson(path))?.main : undefined;
  const bases = main ? [join(path, main), join(path, main, 'index')] : [path, join(path, 'index')];
  const candidates = bases.flatMap((base) => ENDINGS.map((ending) => base + ending));
  return candidates.find(isFile) ?? `${bases[0]}`;
}

function fileOrSource(file: string, { folder }: ScriptPackage): string {
  const compiled = [file, ...(extname(file) ? [] : [join(file, 'index.js')])];
  return isFile(file) ? file : (compiled.map((each) => sourceOfCompiled(each, folder)).find(Boolean) ?? file);
}

const entryOf = (step: Step, { entry }: Launch): string =>
  fileOrSource(fileNamedBy(resolve(`${step.cwd}`, entry)), step.package);

/** The name of a job's file. */
export const nameOf = ({ name }: PackageJson, folder = process.cwd()): string => posix.basename(`${name || folder}`);

const hasMain = (found: ScriptPackage): boolean =>
  typeof found.json.main === 'string' && isFile(fileOrSource(fileNamedBy(found.folder), found));

/** Whether a bare build has a program to go by. */
export const hasStart = (json: PackageJson, folder: string): boolean =>
  hasScript({ json, folder }, 'start') || hasMain({ json, folder }) || startsServer({ json, folder });

/** The steps, with a remark if there is no such script and `main` stands in for it. */
function stepsOfStart(name: string, found: ScriptPackage): Step[] {
  if (hasScript(found, name) || !hasMain(found)) return stepsOf(name, found);
  const { folder, json } = found;
  const isOther = startsServer(found) && fileNamedBy(folder) !== join(folder, 'server.js');
  const remark: Remark = isOther
    ? {
        text: `is absent, so npm start runs server.js, but "main" (${json.main}) was built. Add a "start" script that names the one you mean.`,
      }
    : { text: `is absent, so "main" (${json.main}) was built.`, isNote: true };
  const steps = stepsOf(name, { folder, json: { ...json, scripts: { start: 'node .' } } });
  return steps.map((step) => ({ ...step, remarks: [remark] }));
}

/** The last program that the script starts. One that only cleans up or gets another's output is second choice. */
function chooseProgram(steps: Step[], launches: (Launch | undefined)[]): number {
  const isCleaning = ({ scripts }: Step): boolean => scripts.slice(1).some((name) => /^clean\b/.test(name));
  const choices = [(step: Step) => step.role === 'main' && !isCleaning(step), (step: Step) => step.role !== 'hook'];
  return (
    choices.map((fits) => steps.findLastIndex((step, at) => launches[at] && fits(step))).find((at) => at >= 0) ?? -1
  );
}

function remarksOnSteps(steps: Step[], launches: (Launch | undefined)[], chosen: number): Remark[] {
  const program = { step: steps[chosen] as Step, launch: launches[chosen] as Launch };
  return steps.flatMap((step, at) => {
    if (at === chosen) return step.mayFail ? HIDES_FAILURE : [];
    if (changesNothing(step)) return [];
    const launch = launches[at];
    const isPlain = launch && step.cwd && ![launch.entry, ...launch.args].some(isUnknown);
    if (!isPlain) return remarkOnStep(step, at < chosen, undefined);
    const other = { step, launch };
    const remark = remarkOnStep(step, at < chosen, curesFor(entryOf(step, launch), other, program));
    return [remark, ...(remark.curedBy ? notesOnRunningFirst(other, program) : [])];
  });
}

function remarksOnCompiling(compiling: Step[], found: ScriptPackage, named: string, entry: string): Remark[] {
  const texts = [...new Set(compiling.map(({ text }) => `\`${text}\``))].join(', ');
  const sourceFolder = join(found.folder, `${relative(found.folder, dirname(entry)).split('/')[0]}`);
  const buildSteps = named === entry ? [] : [...compiling, ...stepsOf('build', found)];
  const copy = buildSteps.find((step) => copiesFromElsewhere(step, sourceFolder));
  const isInline = copy?.scripts.length === 1 && compiling.includes(copy);
  const cure = isInline
    ? `npm exec -c ${asWord(compiling.map(({ text }) => text).join(' && '))}`
    : `npm run ${copy?.scripts.find((name) => name !== 'start') ?? 'build'}`;
  return [
    ...(texts
      ? [{ text: `compiles with ${texts}, which neither the build nor the built file runs.`, isNote: true }]
      : []),
    ...(copy
      ? [
          {
            text: `names ${displayPath(named)}, which is absent, so its source was built. That lacks what \`${copy.text}\` copies. Compile first, with ${cure}.`,
          },
        ]
      : []),
  ];
}

function remarksOnShell({ args, env, dotenvs }: Launch): Remark[] {
  const unknown = (word: string, cure: string, curedBy: string): Remark => ({
    text: `${word}, which only a shell can work out. ${cure}`,
    curedBy: [curedBy],
  });
  return [
    ...args
      .filter(isUnknown)
      .map((word) =>
        unknown(
          `gives the program ${asWritten(word)}`,
          'The built file passes it as it is written. Give all the arguments with --arg.',
          'arg',
        ),
      ),
    ...dotenvs
      .filter(({ path }) => isUnknown(path))
      .map(({ path }) => unknown(`reads ${asWritten(path)}`, 'Name the file with --dotenv.', 'dotenv')),
    ...Object.entries(env)
      .filter(([name, value]) => isUnknown(value) && ![`$${name}`, `\${${name}}`].includes(asWritten(value)))
      .map(([name, value]) =>
        unknown(`sets ${name} to ${asWritten(value)}`, `Set it on the server, or add --env ${name}=<value>.`, name),
      ),
  ];
}

/** Gives why, if the script has no program to build. */
function read(name: string, found: ScriptPackage): Script | string {
  const { folder } = found;
  const all = stepsOfStart(name, found);
  const compiling = all.filter((step) => isCompiling(step) || (copiesIntoOutput(step) && all.some(isCompiling)));
  const steps = all.filter((step) => !compiling.includes(step));
  const launches = steps.map(launchOf);
  const at = chooseProgram(steps, launches);
  const [step, launch] = [steps[at], launches[at]];
  if (!step || !launch) return 'it starts no file with node, tsx, ts-node, nodemon, bun or zx';
  const { cwd } = step;
  if (!cwd || isUnknown(launch.entry) || launch.entry.startsWith(HOME))
    return `only a shell can tell ${cwd ? `what ${asWritten(launch.entry)} means` : 'which folder it changes to'}`;
  const [named, entry] = [fileNamedBy(resolve(cwd, launch.entry)), entryOf(step, launch)];
  if (!isFile(entry)) return `${displayPath(named)} does not exist, and no source of it was found`;

  const fromFolder = (path: string): string => (/^(\/|~\/)/.test(path) ? path : relative(folder, resolve(cwd, path)));
  const preloaded = (flag: string): string =>
    flag.replace(
      /(?<=^--(require|import)=)\..*/,
      (path) => `./${relative(folder, fileOrSource(fileNamedBy(resolve(cwd, path)), step.package))}`,
    );
  const variables = Object.entries(launch.env);
  const tsconfig = launch.tsconfig ?? launch.env.TS_NODE_PROJECT ?? launch.env.TSX_TSCONFIG_PATH;
  const isInside = isWithin(cwd, folder);
  return {
    ...launch,
    named: relative(folder, named),
    entry: relative(folder, entry),
    chdir: relative(folder, cwd) || '.',
    args: launch.args.map(asWritten),
    env: Object.fromEntries(variables.flatMap(([each, value]) => (isUnknown(value) ? [] : [[each, asWritten(value)]]))),
    inHome: [...launch.args, ...Object.values(launch.env)]
      .filter((word) => word.startsWith(HOME) && !isUnknown(word))
      .map(asWritten),
    nodeFlags: launch.nodeFlags.map(preloaded),
    dotenvs: launch.dotenvs
      .filter(({ path }) => !isUnknown(path))
      .map((each) => ({ ...each, path: fromFolder(asWritten(each.path)) })),
    tsconfig: tsconfig && fromFolder(asWritten(tsconfig)),
    npm: { event: `${step.scripts.at(-1)}`, json: step.package.json, config: step.config },
    remarks: [
      ...remarksOnSteps(steps, launches, at),
      ...launch.remarks,
      ...remarksOnShell(launch),
      ...remarksOnCompiling(compiling, step.package, named, entry),
      ...(isInside
        ? []
        : [
            {
              text: `changes to ${displayPath(cwd)}, outside its package, and so does the job on the server.`,
              isNote: true,
            },
          ]),
    ],
  };
}

/** Lines to copy, one for each script that can be built. */
export function otherScripts(json: PackageJson, folder: string): string {
  const names = Object.keys(json.scripts ?? {}).filter(
    (name) => !NOT_A_JOB.test(name) && typeof read(name, { json, folder }) !== 'string',
  );
  const rank = (name: string): number =>
    [/^start:prod(uction)?$/, /prod/, /^start/, /./].findIndex((sign) => sign.test(name));
  const where = folder === process.cwd() ? '' : ` ${asWord(displayPath(folder))}`;
  const lines = names
    .sort((a, b) => rank(a) - rank(b))
    .map((name) => `\n  polyglot build${where} --script ${asWord(name)}`);
  return lines.join('');
}

export function readScript(name: string, json: PackageJson, folder: string): Script {
  const names = Object.keys(json.scripts ?? {});
  if (!names.includes(name) && !(name === 'start' && hasStart(json, folder)))
    throw usageError(
      `${displayPath(join(folder, 'package.json'))} has no script "${name}".${suggest(name, names, true) || ' Name one with --script, or an entry.'}`,
    );
  const script = read(name, { json, folder });
  if (typeof script !== 'string') return script;
  const others = otherScripts(json, folder);
  throw new PolyglotError(
    `cannot build the script "${name}" (${json.scripts?.[name]}): ${script}. ${others ? `Build another script:${others}\nOr give` : 'Give'} its program and variables by hand:\n  polyglot build <entry> -o dist/${nameOf(json)} --env NAME=value --data-dir . --chdir . --include-tracked`,
  );
}

// Starts the script that a job was built from: by the real `npm run` where that is safe, and else as we read it.
import { delimiter, join } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { PolyglotError } from '../../options/polyglot-error.js';
import { sourceOfCompiled } from '../../project/compiled-source.js';
import { isFile, needsCompiling } from '../../project/files.js';
import { ancestors } from '../../project/package-json.js';
import { variablesIn } from '../../scripts/env-files.js';
import { readScript, type Script } from '../../scripts/read-script.js';
import { sortVariables } from '../../scripts/script-build.js';
import { endOfPath } from '../sandbox/copier.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { findOnPath } from '../sandbox/tools.js';
import type { Subject } from '../subject.js';
import { directStart, reasonToBuild, type Start, stripsTypes } from './direct-start.js';
import { type NpmRun, type Obstacle, planNpmRun, QUIET_NPM } from './npm-run.js';
import type { ProjectCopy } from './project-copy.js';

export interface ScriptStart extends Start {
  /** From the project's folder. */
  chdir: string;
  isUnderNpm?: boolean;
  note?: string;
}

/** A script adds to these, and the built file keeps what both have said. */
const NEVER_OVERRULED = /^(PATH|NODE_OPTIONS)$/;

/** The script as it stands now, if the file was built from one. */
export function currentScript({ file, project, manifest: { script: name } }: Subject): Script | undefined {
  if (!name) return;
  const script = attempt(() => readScript(name, project.json, project.folder));
  const entry = script && endOfPath(project.fileAt(script.entry));
  if (entry && [entry, sourceOfCompiled(entry, project.folder)].includes(project.entry)) return script;
  throw new PolyglotError(
    `the script "${name}" no longer starts ${project.pathOf(project.entry)}, from which ${file} was built. Build again, then check again.`,
  );
}

/** What the script would do otherwise under npm than in the built file, on purpose. */
function obstacleOf(subject: Subject, sandbox: Sandbox, script: Script): string | undefined {
  const { flags = {}, project } = subject;
  const nodeFlags = flags.nodeFlag ?? [];
  const fitsNodeOptions = (flag: string): boolean =>
    process.allowedNodeEnvironmentFlags.has(flag) && !/^(-r|--require|--import)\b|\s/.test(flag);
  const allScripts = Object.values(project.json.scripts ?? {}).join();
  const setsNodeOptions = allScripts.includes('NODE_OPTIONS');
  const needsRunner =
    script.runner === 'node' && needsCompiling(script.entry) && !/tsx|ts-node|register|-types/.test(allScripts);
  if (script.named !== script.entry) return `names ${script.named}, which has not been compiled`;
  if (needsRunner && !stripsTypes(sandbox.options.node)) return 'needs a Node that runs TypeScript';
  const reason = reasonToBuild(subject);
  if (reason) return `cannot run as it was built, since ${reason}`;
  if (subject.manifest.settings?.before) return 'does not run the files of --before';
  if (flags.arg && script.args.length > 0) return 'has arguments, which --arg replaces';
  if (flags.dotenv && script.dotenvs.some(({ path }) => path !== flags.dotenv))
    return 'has an env file, which --dotenv replaces';
  if (flags.chdir && join(flags.chdir, '.') !== (subject.manifest.start.dataDir ?? '.'))
    return 'cannot be given --chdir';
  if (nodeFlags.length > 0 && (setsNodeOptions || !nodeFlags.every(fitsNodeOptions)))
    return 'cannot be given that --node-flag';
}

export async function scriptStart(
  name: string,
  script: Script,
  subject: Subject,
  sandbox: Sandbox,
  copy: ProjectCopy,
  args: string[],
): Promise<ScriptStart> {
  const { project, manifest, flags, supplies } = subject;
  const { settings = {} } = manifest;
  const { npm } = sandbox.options;
  const inherited = sandbox.env;
  const fromFile = (path: string | undefined): Record<string, string> =>
    path ? variablesIn(supplies.find(({ outside }) => outside === path)?.source ?? project.fileAt(path)) : {};
  const given = { ...(flags ?? settings).env, ...fromFile(flags?.dotenv) };
  const isOverruled = (each: string): boolean => !NEVER_OVERRULED.test(each) && !!(inherited[each] || given[each]);
  const env = { ...inherited };
  for (const [each, value] of Object.entries(given)) env[each] ||= value;
  const commands = ancestors(project.folder).map((folder) => join(folder, 'node_modules/.bin'));

  function planned(): NpmRun | Obstacle {
    const isInstalled = (program: string): boolean =>
      program.includes('/')
        ? isFile(project.fileAt(program))
        : !!findOnPath(program, [sandbox.nodeFolder, ...commands, env.PATH].join(delimiter));
    const plan = planNpmRun(name, { scripts: project.json.scripts ?? {}, isInstalled, isOverruled });
    if ('obstacle' in plan) return plan;
    if (!flags) return { obstacle: 'was built by an earlier release, which did not record its flags' };
    const obstacle = npm ? obstacleOf(subject, sandbox, script) : 'needs npm, which is not installed';
    return obstacle ? { obstacle } : plan;
  }

  const fromHome = (word: string): string => sandbox.fromHome(word, script.inHome);
  const plan = planned();
  if ('obstacle' in plan) {
    const start = await directStart(subject, sandbox, copy, script);
    const ofScript = sortVariables(script).plain.flatMap(([each, value]) =>
      isOverruled(each) ? [] : [[each, fromHome(value)]],
    );
    const ofFiles = (flags?.dotenv ? [flags.dotenv] : script.dotenvs.map(({ path }) => path)).map(fromFile);
    return {
      ...start,
      words: [...start.words, ...(flags ? (flags.arg ?? script.args.map(fromHome)) : (settings.args ?? [])), ...args],
      chdir: script.chdir,
      env: Object.assign({ ...settings.env }, ...ofFiles, env, Object.fromEntries(ofScript), start.env, {
        PATH: [...commands.map((folder) => copy.placeOf(folder)), env.PATH].join(delimiter),
      }),
      note: project.json.scripts?.[name]
        ? `The script "${name}" itself was not run, because it ${plan.obstacle}. Its program was started as polyglot reads the script.`
        : undefined,
    };
  }

  const source = project.fileAt('package.json');
  if (JSON.stringify(plan.scripts) !== JSON.stringify(project.json.scripts)) {
    const contents = Buffer.from(`${JSON.stringify({ ...project.json, scripts: plan.scripts }, null, 2)}\n`);
    copy.files.set(copy.placeOf(source), { type: 'file', source, contents });
  }
  const all = [...(flags?.arg ?? []), ...args];
  const nodeOptions = flags?.nodeFlag
    ? [`--node-options=${[env.NODE_OPTIONS ?? [], flags.nodeFlag].flat().join(' ')}`]
    : [];
  const tsconfig = flags?.tsconfig && join(copy.root, flags.tsconfig);
  return {
    how: 'run by npm',
    // --ignore-scripts leaves out `pre` and `post`.
    words: [
      ...[
        `${npm}`,
        'run',
        '--silent',
        '--ignore-scripts',
        ...QUIET_NPM,
        `--cache=${join(sandbox.top, 'npm')}`,
        ...nodeOptions,
        name,
      ],
      ...(all.length > 0 ? [...Array(1 + plan.separators).fill('--'), ...all] : []),
    ],
    chdir: '.',
    env: {
      ...env,
      ...(tsconfig && { TSX_TSCONFIG_PATH: tsconfig, TS_NODE_PROJECT: tsconfig }),
      PATH: [sandbox.nodeFolder, env.PATH].join(delimiter),
    },
    isUnderNpm: true,
  };
}

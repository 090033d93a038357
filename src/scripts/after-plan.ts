// What a script adds once the program's code and files are known.
import { resolve } from 'node:path';
import type { Settings } from '../contract/manifest.js';
import type { Warning } from '../options/polyglot-error.js';
import { isSecretSetting } from '../plan/own/rules/secret-rules.js';
import type { Plan } from '../plan/plan.js';
import { displayPath } from '../project/read-text.js';
import { variablesIn, warnOfEnvFile } from './env-files.js';
import { npmVariablesIn } from './npm-variables.js';
import type { ScriptBuild } from './script-build.js';

export const ownCodeOf = ({ graph }: Plan): string[] =>
  graph.running.filter(({ module }) => module.format !== 'json').map(({ module }) => module.code);

const heldVariablesOf = ({ files }: Plan, { folder }: ScriptBuild, path: string): Record<string, string> | undefined =>
  files.has(resolve(folder, path)) ? variablesIn(resolve(folder, path)) : undefined;

/** The defaults, from npm and from the env files that git holds, and what no flag can say. */
export function settingsFor(plan: Plan, build: ScriptBuild): Settings {
  const { script, dotenvs, options } = build;
  const held = dotenvs.map(({ path }) => heldVariablesOf(plan, build, path));
  const env = Object.assign(npmVariablesIn(ownCodeOf(plan), script.npm), ...held, plan.context.options.env);
  for (const [at, { overrides }] of dotenvs.entries())
    for (const [name, value] of Object.entries((overrides && held[at]) || {}))
      if (!build.givenNames.includes(name)) env[name] = value;
  const words = [...Object.values(env), ...(options.arg ?? [])];
  return {
    env,
    dotenvs:
      dotenvs.length > 1
        ? dotenvs.map(({ path }, at) => ({ path, held: held[at] && Object.keys(held[at]) }))
        : undefined,
    inHome: script.inHome.filter((word) => words.includes(word)),
  };
}

/** `--password x`, `--token=x`, or an address with a login. */
function secretsAmong({ context: { rules, project } }: Plan, args: string[]): string[] {
  return args.flatMap((word, at) => {
    const flag = /^-[^=]*$/.test(`${args[at - 1]}`) && !word.startsWith('-') ? `${args[at - 1]}` : undefined;
    const setting = `${flag ? `${flag}=` : ''}${word}`.replace(/^-+/, '');
    const isPath = /(^|=)(\.{0,2}\/|~\/)|\.(json|ya?ml|txt|pem|env)$/.test(setting) && !setting.includes('://');
    const isNew =
      !isPath && isSecretSetting(setting) && !rules.git.isCommittedNear(project.fileAt('package.json'), word);
    const which = flag ?? /^-[^=]*/.exec(word)?.[0] ?? `argument ${at + 1}`;
    return isNew ? which : [];
  });
}

function warnOfSecretArguments(plan: Plan, { name, script, options }: ScriptBuild): string[] {
  const problem = (which: string): string =>
    `what may be a password (${which}), which was never committed and is now plain text in the built file. Read it from a variable instead`;
  return [
    ...secretsAmong(plan, options.arg === script.args ? script.args : []).map(
      (which) => `the script "${name}" gives the program ${problem(which)}, or give all the arguments with --arg.`,
    ),
    ...plan.context.options.stepsBefore.flatMap(({ file, args }) =>
      secretsAmong(plan, args).map((which) => `--before gives ${displayPath(file)} ${problem(which)}.`),
    ),
  ];
}

export function warnOfScript(plan: Plan, build: ScriptBuild): Warning[] {
  const { name, folder, script, dotenvs } = build;
  const conflicts = dotenvs.flatMap(({ path, overrides }) => {
    const inFile = overrides || heldVariablesOf(plan, build, path) ? {} : variablesIn(resolve(folder, path));
    return Object.entries(script.env)
      .filter(([variable, value]) => Object.hasOwn(inFile, variable) && inFile[variable] !== value)
      .map(
        ([variable]) =>
          `both the script "${name}" and ${path} set ${variable}. In the built file ${path} wins, so leave it out of the server's copy.`,
      );
  });
  return [
    ...conflicts,
    ...dotenvs.flatMap((file) => warnOfEnvFile(file, folder)),
    ...warnOfSecretArguments(plan, build),
  ].map((message) => ({ message }));
}

// What a script adds once the program's code and files are known.
import { resolve } from 'node:path';
import type { Warning } from '../options/polyglot-error.js';
import type { Plan } from '../plan/plan.js';
import { npmVariablesIn } from './npm-variables.js';
import { type ScriptBuild, variablesIn } from './script-build.js';

export const ownCodeOf = ({ graph }: Plan): string[] =>
  graph.running.filter(({ module }) => module.format !== 'json').map(({ module }) => module.code);

/** The variables of npm that the code names, and those in the script's dotenv files that git holds. */
export function defaultsFor(plan: Plan, { name, json, folder, script }: ScriptBuild): Record<string, string> {
  const embedded = script.dotenvs.map((path) => resolve(folder, path)).filter((file) => plan.files.has(file));
  return Object.assign(npmVariablesIn(ownCodeOf(plan), json, name), ...embedded.map(variablesIn));
}

export function warnOfUnreadDotenvs({ files, context }: Plan, { name, folder, script }: ScriptBuild): Warning[] {
  const { dotenv } = context.options;
  const unread = script.dotenvs.slice(0, -1).filter((path) => path !== dotenv && !files.has(resolve(folder, path)));
  return unread.map((path) => ({
    message: `the script "${name}" also reads ${path}, and the built file reads only ${dotenv}. Put all the server's variables there.`,
  }));
}

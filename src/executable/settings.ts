// From the options of a build to the settings that its runs obey.
import { isAbsolute, posix } from 'node:path';
import { isDatabase } from '../contract/layout.js';
import type { LoadedDotenv, Settings } from '../contract/manifest.js';
import type { BuildOptions } from '../options/build-options.js';
import { longFlag, type ParsedOptions } from '../options/declarations.js';
import { isBareNumber } from '../options/parsers.js';
import { usageError, type Warning } from '../options/polyglot-error.js';
import type { Contents } from '../plan/contents/contents.js';
import { ownPathsAmong, sourceOfPattern } from '../plan/own/path-uses.js';
import type { Plan } from '../plan/plan.js';
import { isFile } from '../project/files.js';
import { isDotenvName } from '../project/settings-text.js';
import { describeDuration } from './describe.js';

const SECONDS_IN_A_DAY = 86_400;

export function checkSettings({ env, ping, retries, retryDelay }: ParsedOptions): void {
  if (ping && env?.[ping]) {
    throw usageError(
      `a default for ${ping} would put the monitor's address in the file, and it is a secret. Set it on the server, or in the file that --dotenv names.`,
    );
  }
  if (retryDelay && retries === undefined)
    throw usageError('--retry-delay is the wait between tries, and there is only one. Add --retries <count>.');
}

/** Node's own timers take milliseconds, so `"timeout": 600000` is an easy mistake. */
export function warnOfBareTimes(given: BuildOptions): Warning[] {
  return (['timeout', 'retryDelay'] as const)
    .filter((name) => isBareNumber(given[name]) && Number(given[name]) > SECONDS_IN_A_DAY)
    .map((name) => {
      const number = Number(given[name]);
      const days = (number / SECONDS_IN_A_DAY).toFixed(1);
      return {
        message: `${longFlag(name)} ${number} is in seconds, which makes ${days} days. Write ${describeDuration(number)} if you meant milliseconds, or else ${number}s.`,
      };
    });
}

export function noteOnCertificates({ context: { options, project } }: Plan, { files }: Contents): string[] {
  const path = options.env?.NODE_EXTRA_CA_CERTS;
  if (!path || isAbsolute(path) || !isFile(project.fileAt(path))) return [];
  if (files.some((file) => file.path === posix.normalize(path))) return [];
  return [`NODE_EXTRA_CA_CERTS names ${path}, which is not embedded. Copy it to the server, or add --include ${path}.`];
}

/** The files of variables that the program is seen to load, those that usually win first. */
function loadedDotenvs({ context, selection, nodeFlags }: Plan, contents: Contents): LoadedDotenv[] {
  const named = [...contents.beside, ...contents.files]
    .filter(({ path, outside }) => outside && isDotenvName(path))
    .sort((a, b) => b.path.length - a.path.length)
    .flatMap(({ path, outside }): LoadedDotenv[] => {
      const working = selection.fromWorkingFolder.get(context.project.fileAt(path));
      return [
        ...(working === 'only' ? [] : [{ path, outside }]),
        ...(working ? [{ path, isWorking: true, outside }] : []),
      ];
    });
  const byNode = nodeFlags.flatMap((flag) => /^--env-file(?:-if-exists)?=(.+)/.exec(flag)?.[1] ?? []).reverse();
  // What a command reads from its working folder is its user's, so the plan does not follow it.
  const byCommand =
    context.project.isCommand && contents.packages.some(({ name }) => name === 'dotenv') ? ['.env'] : [];
  const inWorkingFolder = (path: string): LoadedDotenv => ({ path, isWorking: true });
  return [...byNode.map(inWorkingFolder), ...named, ...byCommand.map(inWorkingFolder)];
}

/** For `deploy`, which must not ask for such files, and for a cluster, which must keep them. */
export function statePatterns({ usedPaths, context: { project } }: Plan): string[] {
  const state = ownPathsAmong(usedPaths, project.isCommand).filter(
    ({ use, pattern }) => use === 'write' || use === 'store' || isDatabase(pattern),
  );
  const patterns = state.map(({ pattern }) => project.pathOf(pattern));
  // An absolute path elsewhere would differ with the folder that the project is built in.
  return [...new Set(patterns.filter((path) => !path.startsWith('../')).map(sourceOfPattern))].sort();
}

export function settingsOf(plan: Plan, contents: Contents, { env, dotenvs, inHome }: Settings): Settings | undefined {
  const { requireEnv, dotenv, chdir, prelude, lock, timeout, retries, retryDelay, quietSuccess, log, ping } =
    plan.context.options;
  const needsVariables = !!ping || Object.keys(requireEnv ?? {}).length > 0;
  const all: Settings = {
    env,
    requireEnv,
    dotenv,
    dotenvs,
    inHome,
    before: plan.context.options.stepsBefore.map(({ file, args }) => ({
      path: plan.context.project.pathOf(file),
      args,
    })),
    loadedDotenvs: needsVariables ? loadedDotenvs(plan, contents) : undefined,
    chdir,
    args: plan.context.options.arg,
    nodeFlags: plan.nodeFlags,
    prelude: !!prelude,
    lock,
    timeoutMs: timeout,
    retries,
    retryDelayMs: retries && retryDelay,
    quietSuccess,
    log,
    ping,
  };
  const set = Object.entries(all).filter(([, value]) =>
    typeof value === 'object' ? Object.keys(value).length > 0 : value,
  );
  return set.length > 0 ? Object.fromEntries(set) : undefined;
}

// A script of package.json as options that anyone could type.
import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { BuildOptions } from '../options/build-options.js';
import { mergeOptions } from '../options/merge-options.js';
import { parseOptions } from '../options/parse-options.js';
import { usageError, type Warning } from '../options/polyglot-error.js';
import { isSecretSetting } from '../plan/own/rules/secret-rules.js';
import { isFile, isFolder } from '../project/files.js';
import { ancestors, readPackageJson } from '../project/package-json.js';
import { displayPath, readText } from '../project/read-text.js';
import { readBefore } from './before.js';
import { nameOf, readScript, type Script } from './read-script.js';
import type { EnvFile } from './reading/launch.js';

export interface ScriptBuild {
  name: string;
  /** The package's, which is the job's root. */
  folder: string;
  script: Script;
  /** With the given ones on top. */
  options: BuildOptions;
  /** The script's files of variables, unless `--dotenv` replaces them. A later one wins. */
  dotenvs: EnvFile[];
  /** All that the user's flags name: options, variables, flags of Node and the files of `--before`. */
  givenNames: string[];
  warnings: Warning[];
  notes: string[];
}

/** They only tell the runner how to compile. */
const FOR_RUNNER = /^(TS_NODE_|TSX_)/;

/** A script's variables: those to embed, and those that the server must set. */
export function sortVariables({ env }: Script): Record<'plain' | 'secret', [string, string][]> {
  const all = Object.entries(env).filter(([name]) => !FOR_RUNNER.test(name));
  return {
    plain: all.filter(([name, value]) => !isSecretSetting(`${name}=${value}`)),
    secret: all.filter(([name, value]) => isSecretSetting(`${name}=${value}`)),
  };
}

function namesIn(given: BuildOptions): string[] {
  const options = parseOptions(given, String);
  const { env, requireEnv, nodeFlag = [], before = [] } = options;
  return [
    ...Object.entries(options).flatMap(([name, value]) =>
      Object.keys(value === true ? [name] : (value ?? {})).length > 0 ? name : [],
    ),
    ...Object.keys({ ...env, ...requireEnv }),
    ...nodeFlag.map((flag) => `${flag.split('=')[0]}`),
    ...before.map((text) => resolve(readBefore(text).path)),
  ];
}

/** `given.entry` may name the package's folder. Otherwise it is the nearest. */
export function scriptBuildOf(name: string, { entry, script: _, ...given }: BuildOptions): ScriptBuild {
  if (entry && !isFolder(entry))
    throw usageError(`the script "${name}" names the program, and so does the entry ${entry}. Give only one of them.`);
  const found = entry ?? ancestors(process.cwd()).find((each) => isFile(join(each, 'package.json')));
  const folder = realpathSync.native(found ?? '.');
  const json = readPackageJson(folder);
  if (!json)
    throw usageError(`there is no package.json with a script "${name}" here. Build in its folder, or name an entry.`);
  const script = readScript(name, json, folder);
  const { plain, secret } = sortVariables(script);
  const here = (path: string): string => displayPath(resolve(folder, path));
  const declared: BuildOptions = {
    entry: here(script.entry),
    output: here(`dist/${nameOf(json, folder)}`),
    tsconfig: script.tsconfig && here(script.tsconfig),
    env: Object.fromEntries(plain),
    requireEnv: secret.map(([variable]) => variable),
    dotenv: (script.dotenvs.findLast(({ isOptional }) => !isOptional) ?? script.dotenvs[0])?.path,
    arg: script.args,
    dataDir: '.',
    // The job starts in its root, wherever that is.
    chdir: join(given.dataDir ?? '.', script.chdir),
    includeTracked: true,
  };
  const options = mergeOptions(declared, given);
  options.nodeFlag = [...script.nodeFlags, ...[given.nodeFlag ?? []].flat()];
  if (given.output?.endsWith('/')) options.output = given.output + nameOf(json, folder);
  const supplied = Object.keys(options.env ?? {});
  options.requireEnv = Object.fromEntries(
    Object.entries(options.requireEnv ?? {}).filter(([each]) => !(supplied.includes(each) && each in script.env)),
  );
  const givenNames = namesIn(given);
  const codeBefore = [given.before ?? []].flat().map((text) => attempt(() => readText(readBefore(text).path)) ?? '');
  const remarks = script.remarks.filter(
    ({ curedBy = [], curedByRunning: program }) =>
      !curedBy.some((each) => givenNames.includes(each)) &&
      !codeBefore.some((code) => program && code.includes(program)),
  );
  const textsOf = (areNotes: boolean): string[] => [
    ...new Set(remarks.filter(({ isNote }) => !!isNote === areNotes).map(({ text }) => `the script "${name}" ${text}`)),
  ];
  return {
    name,
    folder,
    script,
    options,
    dotenvs: given.dotenv ? [] : script.dotenvs,
    givenNames,
    warnings: textsOf(false).map((message) => ({ message })),
    notes: textsOf(true).map((text) => text.replace('t', 'T')),
  };
}

// A script of package.json as options that anyone could type.
import { readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { BuildOptions } from '../options/build-options.js';
import { mergeOptions } from '../options/merge-options.js';
import { usageError, type Warning } from '../options/polyglot-error.js';
import { isSecretSetting } from '../plan/own/rules/secret-rules.js';
import { isFile, isFolder } from '../project/files.js';
import { ancestors, type PackageJson, readPackageJson } from '../project/package-json.js';
import { displayPath } from '../project/read-text.js';
import { parseDotenv } from '../runtime/job/dotenv.js';
import { nameOf, readScript, type Script } from './read-script.js';
import { shown, UNKNOWN } from './steps.js';

export interface ScriptBuild {
  name: string;
  /** The package's, which is the job's root. */
  folder: string;
  json: PackageJson;
  script: Script;
  /** With the given ones on top. */
  options: BuildOptions;
  warnings: Warning[];
}

/** They only tell the runner how to compile. */
const FOR_RUNNER = /^(TS_NODE_|TSX_)/;

export const variablesIn = (file: string): Record<string, string> =>
  attempt(() => parseDotenv(readFileSync(file))) ?? {};

/** A script's variables: those to embed, those that the server must set, and those that only a shell could work out. */
export function sortVariables({ env }: Script): Record<'plain' | 'secret' | 'computed', [string, string][]> {
  const all = Object.entries(env).filter(([name, value]) => !FOR_RUNNER.test(name) && value !== UNKNOWN + name);
  const known = all.filter(([, value]) => !value.includes(UNKNOWN));
  return {
    plain: known.filter(([name, value]) => !isSecretSetting(`${name}=${value}`)),
    secret: known.filter(([name, value]) => isSecretSetting(`${name}=${value}`)),
    computed: all.filter(([, value]) => value.includes(UNKNOWN)),
  };
}

function warningsFor(name: string, script: Script, folder: string): Warning[] {
  const { plain, computed } = sortVariables(script);
  const dotenv = script.dotenvs.at(-1);
  const inFile = dotenv ? variablesIn(resolve(folder, dotenv)) : {};
  return [
    ...script.leftOut.map((text) =>
      /^>/.test(text)
        ? `the script "${name}" sends its output to a file (${text}), and the built file does not. Add --log <file>.`
        : `the script "${name}" also runs \`${text}\`, and the built file does not. Run it yourself, or from --prelude.`,
    ),
    ...computed.map(
      ([variable, value]) =>
        `the script "${name}" sets ${variable} to ${shown([value])}, which only a shell can work out. Set it on the server, or add --env ${variable}=<value>.`,
    ),
    ...plain
      .filter(([variable, value]) => Object.hasOwn(inFile, variable) && inFile[variable] !== value)
      .map(
        ([variable]) =>
          `both the script "${name}" and ${dotenv} set ${variable}. In the built file ${dotenv} wins, so leave it out of the server's copy.`,
      ),
    ...(Object.values(inFile).some((value) => value.startsWith('encrypted:'))
      ? [`${dotenv} has encrypted values, which the built file does not decrypt. Load it in the program itself.`]
      : []),
  ].map((message) => ({ message }));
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
    dotenv: script.dotenvs.at(-1),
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
  const warnings = warningsFor(name, script, folder);
  return { name, folder, json, script, options, warnings };
}

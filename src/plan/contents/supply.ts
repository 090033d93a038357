// The one list of what the server must supply. The summary, `inspect`, `check`, `deploy` and the manifests all show it.

import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { isDatabase } from '../../contract/layout.js';
import { requiredVariables } from '../../contract/start-variables.js';
import { filesIn, isFile, isFolder, isLog, listFiles, needsCompiling } from '../../project/files.js';
import { hasSecretName, isSample } from '../../project/secrets.js';
import { isDotenvName, isSettingsData } from '../../project/settings-text.js';
import { isBuiltFile } from '../own/file-rules.js';
import { outsidePathOf } from '../own/kinds.js';
import { matcherOf } from '../own/path-uses.js';
import { causeOf, type Reason } from '../own/rules/reasons.js';
import type { Plan } from '../plan.js';
import type { SuppliedFile, Supply } from './contents.js';

/** '.env.' + stage, or the pattern '.env[.stage]' */
const COMPUTES_DOTENV_NAME = /["'`/]\.env\.?(["'`]\s*\+|\$\{|\[)/;

/** Of `.env.production`, `.env.test` and `.env.bak`, a computed name means the stage that the job runs in. */
function isForThisStage({ context: { options } }: Plan, file: string): boolean {
  const stage = basename(file).replace(/^\.env\.?|\.?local$/g, '');
  return ['', options.env?.NODE_ENV ?? 'production', ...Object.values(options.env ?? {})].includes(stage);
}

const hasSample = (file: string): boolean =>
  filesIn(dirname(file)).some((each) => isSample(each) && /(^|\.)env\b/.test(basename(each)));

/** Those that the script, `--dotenv` or Node's `--env-file` names. */
function namedDotenvs({ context: { options, project }, nodeFlags, kinds }: Plan): SuppliedFile[] {
  const inProject = (path: string): string => {
    const folders = [project.folder, project.entryFolder, dirname(options.output)];
    const found = isAbsolute(path) ? undefined : folders.map((folder) => join(folder, path)).find(isFile);
    return found ? project.pathOf(found) : path;
  };
  const byNode = project.isCommand ? [] : nodeFlags.flatMap((flag) => /^--env-file=(.+)/.exec(flag)?.[1] ?? []);
  const isDefault = (path: string): boolean => project.origin === 'script' && kinds.has(project.fileAt(path));
  const ofScript = options.envFiles?.filter(
    ({ path, isOptional }) =>
      !isOptional || isFile(project.fileAt(path)) || (path === options.dotenv && hasSample(project.fileAt(path))),
  );
  const named = options.envFiles?.length ? (ofScript ?? []).map(({ path }) => path) : [options.dotenv ?? []].flat();
  return [...named.filter((path) => !isDefault(path)), ...byNode].map((outside) => ({
    path: inProject(outside),
    outside,
    reason: 'its variables',
    isDotenv: true,
  }));
}

/** A package finds `.env.local` in the working folder by a name that it puts together. */
function dotenvsOfPackages(plan: Plan): SuppliedFile[] {
  const { graph, selection, kinds } = plan;
  const { project, rules } = plan.context;
  const files = project.isCommand ? [] : filesIn(project.folder).filter((file) => isDotenvName(file));
  const isRead = (file: string): boolean =>
    graph.all.some(
      ({ module: { code } }) =>
        (COMPUTES_DOTENV_NAME.test(code) && isForThisStage(plan, file)) ||
        (basename(file) === '.env' && /\bloadEnvFile\(\s*\)/.test(code)) ||
        ['"', "'", '`'].some((quote) => code.includes(basename(file) + quote) && code.includes('cwd')),
    );
  return files
    .filter((file) => !kinds.has(file) && rules.reasonAsPrivate(file) === 'may be a secret' && !isBuiltFile(file))
    .filter((file) => (!selection.beside.has(file) || selection.incidental.has(file)) && isRead(file))
    .map((file) => ({ path: basename(file), outside: basename(file), reason: 'may be a secret', isDotenv: true }));
}

/** Gives a test for the left-out paths that the program reads, and cannot make by itself. */
function neededBy(plan: Plan): (path: string, reason: Reason) => boolean {
  const { graph, selection, usedPaths } = plan;
  const { project, rules } = plan.context;
  const matcherFor = (use: string) => matcherOf(usedPaths.filter((each) => each.use === use));
  const [isRead, isProbed, isWritten] = [matcherFor('read'), matcherFor('probe'), matcherFor('write')];
  const edges = graph.all.flatMap(({ edges }) => edges).filter(({ target }) => target.is === 'beside');
  const imported = new Set([
    ...edges.flatMap(({ target, isOptional }) => (isOptional ? [] : target.file)),
    ...selection.importedContents,
  ]);
  const isDemanded = (path: string): boolean => imported.has(path) || (isRead(path) && !isProbed(path));
  const isSettings = (file: string): boolean => isSettingsData(file) || hasSecretName(project.pathOf(file));
  const isNamedByOwnCode = (file: string): boolean =>
    graph.running.some(({ module }) => module.strings.some((text) => basename(text) === basename(file)));

  /** A package's usual `.env` is not read where the code names another. */
  function isExpectedDotenv(file: string): boolean {
    const hasOther = [...selection.beside.keys()].some((each) => /(^|[./])env\b/.test(basename(each)) && isFile(each));
    return isDemanded(file) || (!hasOther && (hasSample(file) || isNamedByOwnCode(file)));
  }

  return (path, reason) => {
    const cause = causeOf(reason);
    if (cause === 'state' || cause === 'unasked' || isLog(project.pathOf(path)) || isBuiltFile(path)) return false;
    if (isWritten(path) && !(cause === 'secret' && isDemanded(path))) return false;
    if (!existsSync(path)) return isDotenvName(path) ? isExpectedDotenv(path) : isDemanded(path) && !isDatabase(path);
    if (selection.incidental.has(path) && isDotenvName(path) && !isForThisStage(plan, path)) return false;
    // The author's `config/local.json`, in a folder that the job reads.
    if (selection.incidental.has(path))
      return (
        !project.isCommand &&
        cause === 'secret' &&
        rules.git.hasRepository &&
        !rules.git.isTracked(path) &&
        isSettings(path)
      );
    if (cause !== 'local' || imported.has(path)) return true;
    // Only a guess has found it, and a folder that git ignores more likely takes the program's output.
    return isFolder(path) ? listFiles(path).some(isSettings) : !isDatabase(path);
  };
}

function leftOutFiles(plan: Plan): SuppliedFile[] {
  const { context, selection, kinds, graph } = plan;
  const isNeeded = neededBy(plan);
  const imported = new Set(graph.all.flatMap(({ edges }) => edges.map(({ target }) => target.file)));
  return [...selection.beside]
    .filter(([path, reason]) => !kinds.has(path) && isNeeded(path, reason))
    .map(([file, reason]) => {
      const [path, outside] = [context.project.pathOf(file), outsidePathOf(context, file, selection)];
      // Node cannot be relied on to load TypeScript.
      if (needsCompiling(file) && imported.has(file))
        return { path, outside: outside.replace(/ts$/, 'js'), reason: `${reason}; it is ${path} without its types` };
      return { path, outside, reason, isDotenv: isDotenvName(path) || undefined };
    });
}

export function supplyOf(plan: Plan): Supply {
  const { requireEnv, ping } = plan.context.options;
  const all = [...leftOutFiles(plan), ...dotenvsOfPackages(plan), ...namedDotenvs(plan)];
  const files = all.filter(({ outside }, at) => all.findIndex((each) => join(each.outside) === join(outside)) === at);
  return { variables: requiredVariables({ requireEnv, ping }), files };
}

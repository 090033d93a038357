import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isDatabase } from '../../contract/layout.js';
import type { Warning } from '../../options/polyglot-error.js';
import { isInstalled, isScript, isWithin, needsCompiling } from '../../project/files.js';
import { fixedPart } from '../../project/path-patterns.js';
import { displayPath } from '../../project/read-text.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { settingsInManifest } from '../own/escaped-place.js';
import { excludeFlagFor, includeFlagFor } from '../own/file-rules.js';
import { outsidePathOf } from '../own/kinds.js';
import type { UsedPath } from '../own/path-uses.js';
import { NAMED_AS_SETTINGS } from '../own/rules/checkout.js';
import type { Selection } from '../own/selection.js';

const MOST_WARNINGS_FOR_FOLDER = 3;
const HOLDS_TOKEN = 'it holds a token or a private key that was never committed';

const remedyForToken = (file: string): string =>
  `Read that from a variable instead. If it is no secret, add ${includeFlagFor(file)}.`;

/** Git-ignored data may be a generated asset, or the developer's own state. Only the user knows. */
export function warnOfIgnoredData({ rules, project }: Context, files: string[]): Warning[] {
  const { git } = rules;
  const isUnasked = (file: string): boolean =>
    !rules.includedFiles.has(file) && !rules.publication.declares(file) && !rules.checkout.isBuildOutput(file);
  const tops = files
    .filter((file) => git.isIgnored(file) && isUnasked(file))
    .map((file) => {
      let top = file;
      while (git.isIgnored(dirname(top)) && !isWithin(project.entry, dirname(top))) top = dirname(top);
      return displayPath(top);
    });
  const byFolder = new Map(tops.map((top) => [dirname(top), new Set<string>()]));
  for (const top of tops) byFolder.get(dirname(top))?.add(top);
  return [...byFolder].flatMap(([folder, siblings]) => {
    const paths = [...siblings];
    const isFolded = paths.length > MOST_WARNINGS_FOR_FOLDER && folder !== '.';
    const more = isFolded ? ` The same goes for ${paths.length - 1} more in ${folder}/.` : '';
    return paths.slice(0, isFolded ? 1 : undefined).map((path) => ({
      message: `${path} is ignored by git, and was embedded. If it is state or this machine's config, add ${excludeFlagFor(resolve(path))}. If the program needs it, add ${includeFlagFor(resolve(path))}.${more}`,
    }));
  });
}

/** An operator can supply a script of settings, but not other code, and Node cannot be relied on to load TypeScript. */
export function warnOfCodeLeftOut(context: Context, graph: ModuleGraph): Warning[] {
  const { rules } = context;
  const leftOut = graph.all.flatMap(({ edges }) =>
    edges.flatMap(({ target }) => (target.is === 'beside' ? target.file : [])),
  );
  return [...new Set(leftOut.filter(isScript))].flatMap((file) => {
    const reason = rules.reasonToLeave(file);
    const isSettings = rules.checkout.isSettingsScript(file) || NAMED_AS_SETTINGS.test(file);
    if (reason === 'may be a secret' && !isSettings && rules.holdsUnaskedToken(file))
      return {
        message: `${displayPath(file)} is imported, but was left out, because ${HOLDS_TOKEN}. ${remedyForToken(file)}`,
      };
    const message = `${displayPath(file)} is imported, but was left out: ${reason}. Put it at ${outsidePathOf(context, file).replace(/ts$/, 'js')} as JavaScript, or add ${includeFlagFor(file)}.`;
    return reason && needsCompiling(file) ? { message } : [];
  });
}

/** What the program reads or writes there. A key among a folder's test data is no reason to move the program's files. */
export function pathsAboveExecutable(context: Context, selection: Selection, used: UsedPath[]): string[] {
  const written = used.filter(({ use, from }) => use.startsWith('write') && from === 'place');
  const shown = ({ use, pattern }: UsedPath): string => fixedPart(pattern) + (use === 'write' ? '' : '/*');
  const paths = [
    ...[...selection.beside.keys()].filter((path) => !selection.incidental.has(path)),
    ...written.map(shown),
  ];
  const outside = [...new Set(paths.map((path) => outsidePathOf(context, path, selection)))];
  return context.options.dataDir ? [] : outside.filter((path) => path.startsWith('../'));
}

/** For `bin/cli.js` installed as `~/bin/tool`, `../tmp` is its user's `~/tmp`. */
export function warnOfClimbing(context: Context, selection: Selection, used: UsedPath[]): Warning[] {
  const [first, ...others] = pathsAboveExecutable(context, selection, used);
  if (!first) return [];
  const subject = others.length > 0 ? `${first} and ${others.length} more lie` : `${first} lies`;
  const remedy = context.project.isCommand
    ? `--data-dir '~/.${basename(`${context.project.json.name ?? 'tool'}`)}'`
    : '--data-dir .';
  return [
    {
      message: `${subject} above the executable's folder, among other people's files. To give the project's paths a folder of their own, add ${remedy} (or name another).`,
    },
  ];
}

export function warnOfAbsentGit({ rules: { git } }: Context, hasFiles: boolean): Warning[] {
  const failure = hasFiles && git.failure;
  const message = `git cannot be run in this repository (${failure}), so nothing is taken as committed, and any file that seems to hold a password stays out. Build where git works, or name such a file with --include.`;
  return failure ? [{ message }] : [];
}

export function warnOfEmbeddedTokens({ project, rules }: Context, held: string[]): Warning[] {
  const files = isInstalled(project.entry)
    ? []
    : [project.entry, ...held.filter((file) => basename(file) === 'package.json')];
  return files
    .filter((file) => rules.holdsUnaskedToken(file))
    .map((file) => ({
      message: `${displayPath(file)} must be embedded, but ${HOLDS_TOKEN}. ${remedyForToken(file)}`,
    }));
}

/** A job built to `dist/data` could not keep `data/seen.json` beside itself. */
export function warnOfOutputName(context: Context, selection: Selection, used: UsedPath[]): Warning[] {
  const { options } = context;
  const name = basename(options.output);
  const written = used.filter(
    ({ use, from }) => use === 'write' && (from === 'place' || (from === 'working folder' && !!options.chdir)),
  );
  // Other embedded files are read from the cache, and need no folder there.
  const databases = [...selection.files.keys()].filter(isDatabase);
  const supplied = [...selection.beside.keys()].filter((path) => !selection.incidental.has(path));
  const paths = [...supplied, ...written.map(({ pattern }) => pattern), ...databases];
  const clash = paths
    .map((path) => outsidePathOf(context, path, selection))
    .find((path) => path.startsWith(`${name}/`) || path === name);
  const message = `the output is named ${name}, and the program needs that name beside it, for ${clash?.replaceAll('\0', '*')}. Give the output another name with -o.`;
  return clash ? [{ message }] : [];
}

/** `./dist/commands`, or `./hooks/init.js`. A folder that a tool writes to, such as `./coverage`, is not one. */
const NAMES_MODULE = /^(\.\/)?(dist|lib|build|out)\/[\w./-]+$|^\.\/[\w./-]+\.[cm]?[jt]s$/;

/** "oclif": { "commands": "./dist/commands" }, in a project that has not been compiled. */
export function warnOfAbsentModules(context: Context, graph: ModuleGraph): Warning[] {
  const { project, resolver } = context;
  const isAbsent = (path: string): boolean => !existsSync(path) && !resolver.fileAt(path);
  // "ava" or "jest" may be a word in any package's code.
  const isOfFramework = (key: string): boolean =>
    !project.json.devDependencies?.[key] || graph.all.some(({ module }) => module.owner?.name.includes(key));
  return settingsInManifest(context, graph).flatMap(([key, strings]) => {
    const [path] = strings.filter((text) => NAMES_MODULE.test(text) && isAbsent(project.fileAt(text)));
    const message = `"${key}" in package.json points to ${path}, which does not exist, so the program will not find it. Compile the project first, and build again.`;
    return path && isOfFramework(key) ? { message } : [];
  });
}

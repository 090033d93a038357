import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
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
import type { Selection } from '../own/selection.js';

const MOST_WARNINGS_FOR_FOLDER = 3;

/** Git-ignored data may be a generated asset, or the developer's own state. Only the user knows. */
export function warnOfIgnoredData({ rules, project }: Context, files: string[]): Warning[] {
  const { git } = rules;
  const isUnasked = (file: string): boolean =>
    !rules.includedFiles.has(file) && !git.isPublished(file) && !rules.checkout.isBuildOutput(file);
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

/** Node cannot be relied on to load TypeScript from beside the executable. */
export function warnOfTypeScriptLeftOut(context: Context, graph: ModuleGraph): Warning[] {
  const leftOut = graph.own.flatMap(({ edges }) =>
    edges.flatMap(({ target }) => (target.is === 'beside' ? target.file : [])),
  );
  return [...new Set(leftOut.filter((file) => needsCompiling(file) && context.rules.reasonToLeave(file)))].map(
    (file) => ({
      message: `${displayPath(file)} is imported, but was left out: ${context.rules.reasonToLeave(file)}. Put it at ${outsidePathOf(context, file).replace(/ts$/, 'js')} as JavaScript, or add --include ${displayPath(file)}.`,
    }),
  );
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
      message: `${displayPath(file)} holds a token or a private key that was never committed, and anyone who has the built file can read it. Read it from a variable instead. If it is no secret, add ${includeFlagFor(file)}.`,
    }));
}

/** A command that needs such a file works from its checkout, and fails when npm installs it. */
export function warnOfUnpublished({ rules }: Context, embedded: string[]): Warning[] {
  const [first, ...others] = [...new Set(embedded)].filter(
    (file) => rules.isUnpublished(file) && !rules.git.isIgnored(file),
  );
  if (!first) return [];
  const subject = displayPath(first) + (others.length > 0 ? ` and ${others.length} more were` : ' was');
  return [
    {
      message: `${subject} embedded because the code names it, but "files" in package.json does not publish it. Add it to "files", or keep it with ${includeFlagFor(first)}.`,
    },
  ];
}

/** A job built to `dist/data` could not keep `data/seen.json` beside itself. */
export function warnOfOutputName(context: Context, selection: Selection, used: UsedPath[]): Warning[] {
  const { project, options } = context;
  const name = basename(options.output);
  const written = used.filter(
    ({ use, from }) => use === 'write' && (from === 'place' || (from === 'working folder' && !!options.chdir)),
  );
  // A command reads its embedded files from its private folder, and so does any program with its scripts.
  const defaults = project.isCommand
    ? []
    : [...selection.files].flatMap(([file, naming]) => (naming === 'tracked' || isScript(file) ? [] : file));
  const paths = [...selection.beside.keys(), ...written.map(({ pattern }) => pattern), ...defaults];
  const clash = paths
    .map((path) => outsidePathOf(context, path, selection))
    .find((path) => path.startsWith(`${name}/`));
  const message = `the output is named ${name}, and the program needs a folder of that name beside it, for ${clash?.replaceAll('\0', '*')}. Give the output another name with -o.`;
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

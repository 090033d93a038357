// The commands of dependencies that code starts by name, as npm's `node_modules/.bin` allows.

import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { isFile } from '../../project/files.js';
import { commandsOf, type PackageJson } from '../../project/package-json.js';
import { escapeRegExp } from '../../project/path-patterns.js';
import { readText } from '../../project/read-text.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { isForInterpreter } from '../own/kinds.js';
import type { Selection } from '../own/selection.js';

const USES_LOCAL_COMMANDS = /node_modules[^\n]{1,6}\.bin\b|["'`](npx|npm exec)\b/;
/** What stands before a string that names a module, and not a command. */
const BEFORE_SPECIFIER = /(?<!(?:require\w*|import|resolve)\s*\(\s*["'`]|(?:from|import)\s*["'])/;
/** The start of a string, or of a command in a shell's line. */
const BEFORE_COMMAND = /(?<=^[ \t]*|["'`]|[&|;(] *|\b(?:npx|exec) (?:-[\w-]+ )*|\.bin\/)/;

const startsCommand = (text: string, command: string): boolean =>
  text.includes(command) &&
  new RegExp(`${BEFORE_COMMAND.source}${BEFORE_SPECIFIER.source}${escapeRegExp(command)}(?=[ "'\`]|$)`, 'm').test(text);

/** Embeds each with its link in `node_modules/.bin`. pnpm writes a script there, so the link is made anew. */
export function addDependencyCommands(context: Context, graph: ModuleGraph, selection: Selection): void {
  const { project, options, isExternal } = context;
  if (!graph.loadsBuiltin('node:child_process')) return;
  const modules = graph.all.flatMap(({ module, reach }) => (reach === 'stray' ? [] : module));
  if (!options.includeTracked && !modules.some(({ code }) => USES_LOCAL_COMMANDS.test(code))) return;

  function addNamed(folder: string, json: PackageJson, texts: () => string[]): void {
    const names = Object.keys({ ...json.dependencies, ...json.optionalDependencies }).filter(
      (name) => !isExternal(name),
    );
    for (const found of names.flatMap((name) => project.find(name, folder) ?? [])) {
      for (const [command, path] of commandsOf(found.package.json, found.package.folder)) {
        const file = join(found.package.folder, path);
        if (!isFile(file) || !texts().some((text) => startsCommand(text, command))) continue;
        selection.addCommand(join(folder, 'node_modules/.bin', command), realpathSync.native(file), found.package);
      }
    }
  }
  const codeOf = (owner: unknown): string[] => modules.flatMap((module) => (module.owner === owner ? module.code : []));
  const shellScripts = selection.namedAlone.filter(isForInterpreter).map((file) => readText(file, true));
  addNamed(project.folder, project.json, () => [...codeOf(undefined), ...shellScripts]);
  // A package finds them only if it knows where it lies.
  for (const owner of new Set(modules.flatMap(({ owner, traits }) => (owner && traits.has('place') ? owner : []))))
    addNamed(owner.folder, owner.json, () => codeOf(owner));
}

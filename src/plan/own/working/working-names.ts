// Guesses at what a job reads from its working folder: from its strings, its settings and scripts, and its packages.

import type { SourceModule } from '../../../analysis/source-module.js';
import type { Warning } from '../../../options/polyglot-error.js';
import { isFile, isInstalled, isScript, namesIn } from '../../../project/files.js';
import type { Package } from '../../../project/project.js';
import { displayPath } from '../../../project/read-text.js';
import { isSettingsData, isSpeltAsRelativePath, pathsIn } from '../../../project/settings-text.js';
import type { Context } from '../../context.js';
import type { GraphNode, ModuleGraph } from '../../module-graph.js';
import { excludeFlagFor } from '../file-rules.js';
import { isForInterpreter } from '../kinds.js';
import type { Selection } from '../selection.js';

/** join(process.cwd(), 'config') or resolve('views'), in a package. */
const FROM_WORKING_FOLDER =
  /(?:cwd\(\)[^;\n"'`]{0,20}|(?<![rR]equire\.|Promise\.)\bresolve\)?\()["'`](?:\.?\/)?([\w.][\w./-]*)["'`]/g;
/** What packages look for there to learn which project they are in. */
export const MARKS_A_PROJECT =
  /^(package(-lock)?\.json|[jt]sconfig\.json|node_modules|\.git\w*|src|lib|dist|build|index\.\w+)$/;
/** `vite.config.ts`, `.babelrc`, `ormconfig.json`, `knexfile.js` */
const SETTINGS_OF_A_TOOL = /^\.?[\w.-]+(config|rc|file)(\.([cm]?[jt]s|json5?|ya?ml|toml))?$/;

function namedByPackages({ all }: ModuleGraph): string[] {
  const codes = all.flatMap(({ module }) =>
    module.owner && /cwd\(\)|resolve\)?\(["']/.test(module.code) ? module.code : [],
  );
  const names = codes.flatMap((code) => [...code.matchAll(FROM_WORKING_FOLDER)].map(([, name]) => `${name}`));
  return names.filter((name) => !MARKS_A_PROJECT.test(name));
}

const mentionedSettings = new WeakMap<SourceModule, string[]>();

/** The project's files of settings that a package names in full, and may look for in the working folder. */
export function settingsOfPackages({ project }: Context, { all }: ModuleGraph): Map<string, Package> {
  const names = namesIn(project.folder).filter((name) => SETTINGS_OF_A_TOOL.test(name) && !MARKS_A_PROJECT.test(name));
  /** Each module is searched once, however many rounds the plan takes. */
  function mentionedIn(module: SourceModule): string[] {
    const isQuoted = (name: string): boolean => module.code.includes(`'${name}'`) || module.code.includes(`"${name}"`);
    if (!mentionedSettings.has(module)) mentionedSettings.set(module, names.filter(isQuoted));
    return mentionedSettings.get(module) ?? [];
  }
  const looksThere = (owner: Package): boolean =>
    all.some(({ module }) => module.owner === owner && module.code.includes('cwd()'));
  const found = new Map<string, Package>();
  for (const { module } of all) {
    if (!module.owner) continue;
    for (const file of mentionedIn(module).map((name) => project.fileAt(name)))
      if (!found.has(file) && looksThere(module.owner)) found.set(file, module.owner);
  }
  return found;
}

function namedByStrings(nodes: GraphNode[], settings: string[]): string[] {
  const strings = nodes.flatMap(({ module: { strings, uses, loads } }) => {
    const others = new Set([
      ...(uses?.flows.tails ?? []),
      ...(uses?.flows.texts ?? []),
      ...loads.map(({ specifier }) => specifier),
    ]);
    return strings.filter((text) => !others.has(text));
  });
  return [...strings, ...settings].filter(isSpeltAsRelativePath);
}

/** The script's arguments and the values of its variables, which count as strings of the code. */
export function wordsOfScript({ project, options }: Context): string[] {
  const words =
    project.origin === 'script'
      ? [
          ...(options.arg ?? []),
          ...options.stepsBefore.flatMap(({ args }) => args),
          ...Object.values(options.env ?? {}),
        ]
      : [];
  return words.flatMap((word) => word.replace(/^--?[\w-]+=/, '').split(',')).filter((word) => /^[^-]/.test(word));
}

/** `template: views/mail.hbs` in settings, or `psql -f sql/report.sql` in a shell script. */
export function namedInFile(file: string): string[] {
  return isFile(file) && (isSettingsData(file) || isForInterpreter(file)) && !isScript(file) ? pathsIn(file) : [];
}

/** Gives paths from the project's folder. `settings` are the strings in the project's JSON. */
export function guessNames(context: Context, graph: ModuleGraph, selection: Selection, settings: string[]): string[] {
  const ofPackages = [...settingsOfPackages(context, graph).keys()];
  return [
    ...namedByStrings(graph.running, settings),
    ...selection.namedAlone.flatMap(namedInFile),
    ...namedByPackages(graph),
    ...ofPackages.filter((file) => !isScript(file) && !context.rules.reasonAsPrivate(file)),
  ];
}

/** A script of settings tends to import development tools, so it goes in only when asked for. */
export function warnOfSettingsScripts(context: Context, graph: ModuleGraph, selection: Selection): Warning[] {
  const { project, rules } = context;
  const isMissing = (file: string): boolean =>
    isScript(file) && !selection.files.has(file) && !graph.get(file) && !rules.reasonToLeave(file);
  const found = project.isCommand || isInstalled(project.entry) ? [] : [...settingsOfPackages(context, graph)];
  return found
    .filter(([file]) => isMissing(file))
    .map(([file, { name }]) => ({
      message: `${name} may read ${displayPath(file)} from the working folder, and it is not embedded. Put it in the job's folder on the server, or add --include ${displayPath(file)}. If the job does without it, add ${excludeFlagFor(file)}.`,
    }));
}

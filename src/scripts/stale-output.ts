import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Warning } from '../options/polyglot-error.js';
import { isBuiltFile } from '../plan/own/file-rules.js';
import { isClutter } from '../plan/own/selection.js';
import type { Plan } from '../plan/plan.js';
import { sourceOfCompiled } from '../project/compiled-source.js';
import { isScript, isWithin, listFiles } from '../project/files.js';
import { displayPath } from '../project/read-text.js';

/** A clone writes its files in any order. */
const TOLERANCE_MS = 2000;
const USUAL_OUTPUT = /^(dist|build|out|lib|distribution)$/;

const changedAt = (file: string): number => statSync(file).mtimeMs;
const newestOf = (files: string[]): string | undefined =>
  files.map((file) => [changedAt(file), file] as const).sort(([a], [b]) => b - a)[0]?.[1];

/** The entry, or what a stub in `bin/` loads, was compiled before its sources last changed. */
export function warnOfStaleOutput({ context: { project, rules }, graph }: Plan): Warning[] {
  const topOf = (file: string): string => `${project.pathOf(file).split('/')[0]}`;
  const isCompiled = (file: string): boolean =>
    /\.[cm]?js$/.test(file) &&
    isWithin(file, project.folder) &&
    (USUAL_OUTPUT.test(topOf(file)) || rules.git.isIgnored(file));
  const [entry] = graph.own.filter(({ module }) => module.file === project.entry);
  const loaded = entry ? graph.targetsOf(entry, () => true).filter(({ module }) => !module.owner) : [];
  const compiled = [project.entry, ...loaded.map(({ module }) => module.file)].find(isCompiled);
  const source = compiled && sourceOfCompiled(compiled, project.folder);
  if (!compiled || !source || topOf(source) === topOf(compiled)) return [];
  const scriptsUnder = (file: string): string[] =>
    [file, ...listFiles(join(project.folder, topOf(file)))].filter(
      (each) => isScript(each) && !isClutter(project.pathOf(each)),
    );
  // A compiler may write only what has changed.
  const output = newestOf(scriptsUnder(compiled).filter((file) => !isBuiltFile(file))) ?? compiled;
  const newest = newestOf(scriptsUnder(source)) ?? source;
  if (changedAt(newest) <= changedAt(output) + TOLERANCE_MS) return [];
  return [
    {
      message: `${displayPath(compiled)} is older than ${displayPath(newest)}. Compile again, or remove ${displayPath(join(project.folder, topOf(compiled)))}/ to build from the sources.`,
    },
  ];
}

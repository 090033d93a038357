import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { attempt } from '../contract/attempt.js';
import type { BuildOptions } from '../options/build-options.js';
import { declarations } from '../options/declarations.js';
import { mergeOptions } from '../options/merge-options.js';
import { parseOptions } from '../options/parse-options.js';
import { PolyglotError, usageError } from '../options/polyglot-error.js';
import { isFolder } from '../project/files.js';
import { ancestors, readPackageJson } from '../project/package-json.js';
import { displayPath, readText } from '../project/read-text.js';
import { readBefore, writeBefore } from '../scripts/before.js';
import { hasStart, otherScripts, readScript } from '../scripts/read-script.js';
import { assertNotWorkspaceRoot, binBuilds } from './bin-builds.js';

type Given = Partial<BuildOptions>;

function fromFolder(folder: string, tool: unknown, where: string): Given {
  const parsed = parseOptions(tool, (name) => `"${name}" in ${where}`);
  const settings: Record<string, unknown> = { ...(tool as Given) };
  const rebased = (path: string): string => displayPath(resolve(folder, path)) + (path.endsWith('/') ? '/' : '');
  // 750 in JSON is decimal, which nobody means.
  if (typeof settings.mode === 'number') throw usageError(`"mode" in ${where} takes a string, such as "0750".`);
  for (const [name, { isPath }] of declarations) {
    if (isPath && parsed[name]) settings[name] = rebased(`${parsed[name]}`);
  }
  if (Array.isArray(settings.withNode) || typeof settings.withNode === 'string') {
    settings.withNode = [settings.withNode].flat().map((path) => (path === true ? path : rebased(path)));
  }
  const isHere = folder === process.cwd();
  const isPackage = (pattern: string): boolean => !/^[./]|\*/.test(pattern) && !existsSync(join(folder, pattern));
  const rebase = (pattern: string): string =>
    isHere || isPackage(pattern) ? pattern : relative('.', resolve(folder, pattern));
  function rebaseBefore(text: string): string {
    const step = readBefore(text, folder);
    return writeBefore({ ...step, path: rebased(step.path) });
  }
  return {
    ...settings,
    before: parsed.before?.map((text) => (isHere ? text : rebaseBefore(text))),
    include: parsed.include?.map(rebase),
    exclude: parsed.exclude?.map((glob) => (glob.startsWith('./') && !isHere ? `./${rebase(glob)}` : rebase(glob))),
  };
}

/** The builds that a command asks for: its flags over the "polyglot" settings of the nearest package.json. */
export function buildsFor({
  entry: named,
  ...rest
}: Given): (BuildOptions & { isBin?: boolean; hasOwnName?: boolean })[] {
  const isPackage = !!named && isFolder(named);
  const flags: Given = isPackage || !named ? rest : { ...rest, entry: named };
  const folder = isPackage
    ? resolve(named)
    : (ancestors(process.cwd()).find((candidate) => existsSync(join(candidate, 'package.json'))) ?? '.');
  const json = readPackageJson(folder) ?? {};
  const stored = json.polyglot ?? [];
  // Settings end up in the output, so a code page that other keys get away with is refused here.
  if (json.polyglot) readText(join(folder, 'package.json'));
  const where = `"polyglot" of ${displayPath(join(folder, 'package.json'))}`;
  const tools = [stored].flat().map((tool) => fromFolder(folder, tool, where));
  // Settings that name another program are another tool's, and would overwrite its output.
  const isForThis = ({ entry, script }: Given): boolean =>
    flags.entry
      ? !script && (!entry || resolve(entry) === resolve(flags.entry))
      : !entry && (script ?? flags.script) === flags.script;
  const chosen = flags.entry || flags.script ? tools.filter(isForThis) : tools;
  const builds = (chosen.length > 0 ? chosen : [{}]).map((settings) => mergeOptions(settings, flags));
  const fromScript = (build: Given, script: string): BuildOptions => ({
    ...build,
    script,
    entry: build.entry ?? folder,
  });
  return builds.flatMap((build) => {
    if (build.script) return fromScript(build, build.script);
    const found = build.entry
      ? [build]
      : binBuilds(folder, json, build.output).map((bin) => ({
          ...build,
          ...bin,
          isBin: true,
          hasOwnName: !!build.output,
        }));
    if (found.length > 0) return found;
    // The root of a workspace often has a script that only starts one of its packages.
    if (!attempt(() => readScript('start', json, folder))) assertNotWorkspaceRoot(folder, json);
    if (hasStart(json, resolve(folder))) return fromScript(build, 'start');
    const others = otherScripts(json, resolve(folder));
    if (others)
      throw usageError(`package.json has no "bin" and no "start" script. Build one of its other scripts:${others}`);
    if (isPackage)
      throw new PolyglotError(
        `the entry ${named} is a folder, and has no package.json with a "bin" or a "start" script. Name a file.`,
      );
    throw usageError(
      'no entry. Run `polyglot build app.ts`, or give package.json a "bin" or a "start" script, or pick a script with --script.',
    );
  });
}

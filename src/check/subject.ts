// The built file that is checked, and the project that it was built from.
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, posix, resolve } from 'node:path';
import { esbuild } from '../analysis/esbuild.js';
import type { Manifest } from '../contract/manifest.js';
import { readTree } from '../contract/tree.js';
import type { GivenFlags } from '../executable/given-flags.js';
import { preludeIn } from '../executable/header.js';
import { readExecutable } from '../executable/read-executable.js';
import { inspect } from '../inspect.js';
import { PolyglotError } from '../options/polyglot-error.js';
import type { BesideFile, Cause, Contents, Supply as Listed } from '../plan/contents/contents.js';
import { type FileRules, readFileRules } from '../plan/own/file-rules.js';
import { causeOfText } from '../plan/own/rules/reasons.js';
import { isFile, namesIn, needsCompiling } from '../project/files.js';
import { ancestors } from '../project/package-json.js';
import { Project } from '../project/project.js';
import { readText } from '../project/read-text.js';

export interface Subject {
  file: string;
  format: number;
  /** Absent if there were none, or if an earlier release built it. */
  flags: GivenFlags | undefined;
  prelude: string;
  manifest: Manifest;
  contents: Contents;
  project: Project;
  rules: FileRules;
  /** The files and folders of the project that are inside. */
  embedded: Set<string>;
  /** What an operator would put on the server, from the author's own copies. */
  supplies: Supply[];
  /** A job is started in its own folder, as the summary tells the operator to. */
  startsInOwnFolder: boolean;
}

export interface Supply {
  source: string;
  /** From the project's folder. */
  path: string;
  /** From the executable's folder, or from `~/`. */
  outside: string;
  /** For TypeScript, which the server gets as JavaScript. */
  contents?: Buffer;
}

export const causeOf = ({ cause, reason }: BesideFile): Cause => cause ?? causeOfText(reason);

function projectOf(file: string, { start, script }: Manifest): Project {
  // A compiler may have copied package.json into `build/`, which is then the project's folder.
  const below = namesIn('.').filter((name) => name !== 'node_modules' && isFile(join(name, 'package.json')));
  const folder = [...ancestors(process.cwd()), ...below].find((each) => isFile(join(each, start.entry)));
  if (!folder)
    throw new PolyglotError(
      `${file} was built from ${start.entry}, which is not here. Run \`polyglot check\` in its project.`,
    );
  const entry = realpathSync.native(join(folder, start.entry));
  return new Project(entry, start.isCommand ? 'entry' : 'script', script && realpathSync.native(folder));
}

/** The author's own copy of each file on the list. An earlier release did not say where that of `--dotenv` lies. */
async function suppliesOf(file: string, { files }: Listed, project: Project): Promise<Supply[]> {
  const found = files.map(async ({ path, outside }): Promise<Supply[]> => {
    const folders = [project.folder, ...(path === outside ? [project.entryFolder, dirname(file)] : [])];
    const sources = path.startsWith('~/')
      ? [join(homedir(), path.slice(2))]
      : folders.map((folder) => resolve(folder, path));
    const source = sources.find((each) => existsSync(each));
    if (!source) return [];
    const isCompiled = needsCompiling(source) && !needsCompiling(outside);
    const compiled = isCompiled ? await esbuild.transform(readText(source), { loader: 'ts' }) : undefined;
    return [{ source, path, outside, contents: compiled && Buffer.from(compiled.code) }];
  });
  return (await Promise.all(found)).flat();
}

export async function readSubject(file: string): Promise<Subject> {
  const executable = readExecutable(file);
  const { manifest, format } = executable;
  const { root, start, settings } = manifest;
  const hasFixedPlaces = [start?.dataDir, settings?.log, settings?.chdir].some((path) => path?.startsWith('/'));
  if (format < 2 || (format < 4 && hasFixedPlaces))
    throw new PolyglotError(`${file} was built by an earlier release. Build it again, then check it.`);
  const project = projectOf(file, manifest);
  const contents = await inspect(file);
  // The tree has a package.json of ours where the project's is not embedded.
  const unpacked = readTree(executable)
    .flatMap(({ entries }) => entries)
    .flatMap(([path]) => (path === 'package.json' ? [] : posix.relative(`/${root}`, `/${path}`)));
  const paths = [...unpacked, ...contents.files.map(({ path }) => path)];
  return {
    file,
    format,
    flags: manifest.sections.includes('flags') ? JSON.parse(`${executable.section('flags')}`) : undefined,
    prelude: preludeIn(executable.header),
    manifest,
    contents,
    project,
    rules: await readFileRules({ output: resolve(file), includeTracked: !start.isCommand }, project),
    embedded: new Set(paths.flatMap((path) => ancestors(project.fileAt(path)))),
    supplies: await suppliesOf(file, contents.supply, project),
    startsInOwnFolder: format > 2 && !start.isCommand && !!(start.needsFolder || settings?.chdir),
  };
}

// The built file that is checked, and the project that it was built from.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { isDatabase } from '../contract/layout.js';
import type { Manifest } from '../contract/manifest.js';
import { readTree } from '../contract/tree.js';
import type { GivenFlags } from '../executable/given-flags.js';
import { preludeIn } from '../executable/header.js';
import { readExecutable } from '../executable/read-executable.js';
import { isDotenvName } from '../executable/settings.js';
import { inspect } from '../inspect.js';
import { PolyglotError } from '../options/polyglot-error.js';
import type { BesideFile, Cause, Contents } from '../plan/contents.js';
import { type FileRules, readFileRules } from '../plan/own/file-rules.js';
import { isLog } from '../plan/own/rules/checkout.js';
import { causeOfText } from '../plan/own/rules/reasons.js';
import { filesIn, isFile, namesIn } from '../project/files.js';
import { ancestors } from '../project/package-json.js';
import { Project } from '../project/project.js';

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
  return new Project(entry, script ? { folder: realpathSync.native(folder) } : start.isCommand ? undefined : {});
}

function suppliesOf(
  file: string,
  { start, settings }: Manifest,
  { beside, files }: Contents,
  project: Project,
): Supply[] {
  const isForOperator = (each: BesideFile): boolean =>
    /secret|excluded|local/.test(causeOf(each)) &&
    !isLog(each.path) &&
    !(isDatabase(each.path) && causeOf(each) === 'local');
  const listed = beside
    .filter(isForOperator)
    .map(({ path, outside }) => ({ source: project.fileAt(path), path, outside }));
  const isKnown = (path: string): boolean => [...beside, ...files].some((each) => each.path === path);
  // A package finds `.env.local` in the working folder by a name that the build cannot see.
  const variables = (start.isCommand ? [] : filesIn(project.folder).map((each) => project.pathOf(each)))
    .filter((path) => isDotenvName(path) && !isKnown(path) && project.fileAt(path) !== resolve(file))
    .map((path) => ({ source: project.fileAt(path), path, outside: path }));
  const { dotenv } = settings ?? {};
  const places = dotenv ? [project.folder, project.entryFolder, dirname(file)] : [];
  const named = dotenv?.startsWith('~/')
    ? [join(`${process.env.HOME}`, dotenv.slice(2))]
    : places.map((folder) => resolve(folder, `${dotenv}`));
  const source = named.find(isFile);
  const forFlag = source ? [{ source, path: posix.normalize(`${dotenv}`), outside: `${dotenv}` }] : [];
  return [...listed, ...variables, ...forFlag].filter((each) => existsSync(each.source));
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
    rules: await readFileRules({ output: resolve(file), includeTracked: true }, project),
    embedded: new Set(paths.flatMap((path) => ancestors(project.fileAt(path)))),
    supplies: suppliesOf(file, manifest, contents, project),
    startsInOwnFolder: format > 2 && !start.isCommand && !!(start.needsFolder || settings?.chdir),
  };
}

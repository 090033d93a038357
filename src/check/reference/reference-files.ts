// The files of the unbundled program: its published package, a clone, or the checkout without the author's state.
import { basename, dirname, join } from 'node:path';
import { sourceBehindStub } from '../../project/compiled-source.js';
import { expandInclude, type Included } from '../../project/declared/includes.js';
import { readPackList } from '../../project/declared/pack-list.js';
import { isFile, isInstalled, isScript, isWithin, needsCompiling } from '../../project/files.js';
import { repositoryAbove } from '../../project/git/repository.js';
import { ancestors } from '../../project/package-json.js';
import { productionPackages } from '../../project/production-packages.js';
import type { Project } from '../../project/project.js';
import { displayPath, readText } from '../../project/read-text.js';
import type { FileSet } from '../sandbox/file-set.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { causeOf, type Subject } from '../subject.js';
import { trackedIn } from './git-files.js';
import { packedFiles } from './packed-files.js';
import { ProjectCopy } from './project-copy.js';

export interface ReferenceFiles {
  kind: 'package' | 'clone' | 'checkout';
  copy: ProjectCopy;
  /** Where the real tool was not asked. */
  notes: string[];
  /** What may explain a difference. */
  hints: string[];
}

const RUNNERS = ['tsx', 'ts-node', 'typescript', 'tsconfig-paths'];
const RELATIVE_LOAD = /\b(?:require|import|from)\s*\(?\s*["'](\.[^"']+)/g;
const MOST_NAMED = 5;
const WITHOUT_GIT =
  "git cannot be run here, so polyglot's own reading of .gitignore chose the unbundled program's files.";

const named = (files: string[]): string =>
  files.slice(0, MOST_NAMED).map(displayPath).join(', ') +
  (files.length > MOST_NAMED ? ` and ${files.length - MOST_NAMED} more` : '');

/** The entry only loads a `dist/` that is not there, so Node cannot run it. */
export const isUncompiledStub = ({ entry, folder }: Project): boolean =>
  [...readText(entry, true).matchAll(RELATIVE_LOAD)]
    .map(([, name]) => join(dirname(entry), `${name}`))
    .some((path) => !isFile(path) && sourceBehindStub(path, entry, folder));

/** Only `files` says what a command's author means to publish. */
async function publishedFiles({ manifest, project }: Subject, sandbox: Sandbox): Promise<string[] | undefined> {
  const isDeclared = manifest.start.isCommand && Array.isArray(project.json.files) && !isInstalled(project.entry);
  if (!isDeclared || isUncompiledStub(project)) return;
  const { npm } = sandbox.options;
  const files = npm
    ? await packedFiles(project, npm, sandbox)
    : (await readPackList(project.folder, project.json)).files;
  return files.includes(project.entry) ? files : undefined;
}

/** A workspace's root, which has the project's siblings. */
function workspaceOf({ folder }: Project): string {
  const limit = repositoryAbove(folder) ?? folder;
  return ancestors(folder).findLast((each) => isWithin(each, limit) && isFile(join(each, 'package.json'))) ?? folder;
}

function addCheckout(copy: ProjectCopy, { project, manifest }: Subject): void {
  const own = copy.gitFilesOf(project.folder);
  const top = (manifest.script ? own.repository : own.repository && workspaceOf(project)) ?? project.folder;
  const tracked = (top !== project.folder && trackedIn(top)) || own.tracked;
  copy.addListed(top, [...tracked, ...(manifest.script ? [] : own.untracked)]);
  const preloads = (manifest.start.preloads ?? []).map(([, path]) => project.fileAt(path));
  copy.addBuildOutput(project.folder, [
    project.entry,
    ...preloads,
    ...(manifest.settings?.before ?? []).map(({ path }) => project.fileAt(path)),
    ...own.tracked.filter(isScript),
  ]);
  // A workspace that git does not know may still hold the settings of the compiler.
  const above = own.repository ? [] : ancestors(project.folder).filter((each) => isFile(join(each, 'package.json')));
  for (const folder of above)
    copy.addListed(
      project.folder,
      ['package.json', 'tsconfig.json', 'tsconfig.base.json'].map((name) => join(folder, name)),
    );
  for (const file of tracked) if (basename(file) === 'package.json') copy.addPackagesFor(dirname(file));
}

function remove(copy: ProjectCopy, isRemoved: (real: string) => boolean): void {
  const start = copy.placeOf('/').replace(/\/$/, '');
  for (const [place, entry] of copy.files.entries)
    if (entry.type === 'file' && isWithin(place, copy.root) && isRemoved(place.slice(start.length)))
      copy.files.entries.delete(place);
}

/**
 * `node app.js` has every file of the checkout, and the author's state must go for the two runs to start alike. No
 * tool can tell state from data among the files that git does not track, so the build's summary does.
 */
function sortUntracked(copy: ProjectCopy, { project, embedded }: Subject, state: string[]): void {
  const { tracked, repository } = copy.gitFilesOf(project.folder);
  const kept = new Set(repository ? tracked : []);
  for (const file of embedded) if (isFile(file) && !isInstalled(file)) copy.addWhole(file);
  remove(copy, (file) => !kept.has(file) && !embedded.has(file) && state.some((each) => isWithin(file, each)));
}

/** A job that runs from `dist/` keeps its state among the compiler's output. */
function removeOwnOutput(copy: ProjectCopy, project: Project, written: Set<string>): void {
  const trackedNames = new Set(copy.gitFilesOf(project.folder).tracked.map((file) => basename(file)));
  remove(
    copy,
    (file) => written.has(file) && !isScript(file) && !isInstalled(file) && !trackedNames.has(basename(file)),
  );
}

function hintsFor({ kind, copy }: Pick<ReferenceFiles, 'kind' | 'copy'>, subject: Subject, state: string[]): string[] {
  const { embedded } = subject;
  const lacking = [...embedded].filter((file) => isFile(file) && !isInstalled(file) && !copy.has(file));
  const stale = state.filter((file) => isFile(file) && copy.has(file));
  const cure =
    kind === 'package'
      ? 'Publish what the program needs (`npm pack --dry-run` lists what is)'
      : 'Add what the program needs to git';
  return [
    lacking.length > 0 &&
      `The built file holds ${named(lacking)}, which the ${kind} lacks. ${cure}, or name it with --include.`,
    stale.length > 0 &&
      `The ${kind} has ${named(stale)}, which the build left out as your own state. Move that away, and check again.`,
  ].filter((hint) => typeof hint === 'string');
}

/** `written` has the project's files that the built program wrote as it ran. */
export async function addReferenceFiles(
  files: FileSet,
  subject: Subject,
  sandbox: Sandbox,
  written: Set<string>,
): Promise<ReferenceFiles> {
  const { project, manifest, flags, contents } = subject;
  const included: Included[] = await Promise.all(
    (flags?.include ?? []).map((pattern) => expandInclude(pattern, project.folder, project)),
  );
  const published = await publishedFiles(subject, sandbox);
  const kind = published ? 'package' : manifest.script ? 'clone' : 'checkout';
  const others = [
    ...included.flatMap((each) => ('package' in each ? each.package : [])),
    ...(needsCompiling(project.entry) ? RUNNERS : []),
  ];
  const copy = new ProjectCopy(files, project, {
    // Node keeps quiet about deprecations in node_modules.
    base: join(sandbox.run, published ? 'project/node_modules/_' : 'project/_'),
    scratch: sandbox.top,
    packages: published && new Set([...productionPackages(project, others)].map(({ folder }) => folder)),
  });
  if (published) copy.addListed(project.folder, published);
  else addCheckout(copy, subject);
  copy.addPackagesFor(project.folder);

  const state = contents.beside.filter((each) => causeOf(each) === 'state').map(({ path }) => project.fileAt(path));
  if (kind === 'checkout') sortUntracked(copy, subject, state);
  else removeOwnOutput(copy, project, written);
  for (const file of included.flatMap((each) => ('files' in each ? each.files : []))) copy.addWhole(file);
  // The build says so where it takes a tracked file, which the author's runs have changed, as git holds it.
  for (const source of contents.files.flatMap(({ path, isAsCommitted }) => (isAsCommitted ? project.fileAt(path) : [])))
    if (copy.has(source))
      files.set(copy.placeOf(source), {
        type: 'file',
        source,
        contents: subject.rules.git.contentsBeforeChanges(source),
      });

  const notes = published
    ? sandbox.options.npm
      ? []
      : ['npm is not installed, so `npm pack` itself was not run. The library that the build uses chose the files.']
    : copy.gitFilesOf(project.folder).isImitated
      ? [WITHOUT_GIT]
      : [];
  return { kind, copy, notes, hints: hintsFor({ kind, copy }, subject, state) };
}

// A copy of the project as the built file claims to be: installed from its package, or cloned on a server.
import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { isBuiltFile } from '../../plan/own/file-rules.js';
import { isFile, isFolder, isInstalled, isScript, isWithin, listFiles } from '../../project/files.js';
import { repositoryAbove } from '../../project/git/repository.js';
import { ancestors } from '../../project/package-json.js';
import { productionPackages } from '../../project/production-packages.js';
import { copyTree } from '../copy-tree.js';
import type { Sandbox } from '../sandbox.js';
import { causeOf, type Subject } from '../subject.js';

/** A workspace's root, which has the packages and the project's siblings. */
function topOf({ project, manifest }: Subject): string {
  const limit = repositoryAbove(project.folder) ?? '/';
  const depth = manifest.root ? manifest.root.split('/').length : 0;
  const isWorkspace = (folder: string): boolean =>
    isWithin(folder, limit) && isFile(join(folder, 'package.json')) && isFolder(join(folder, 'node_modules'));
  const tops = ancestors(project.folder).filter(
    (folder, up) => up === 0 || (isWorkspace(folder) && (limit !== '/' || up <= depth)),
  );
  return `${tops.at(-1)}`;
}

function filterFor(subject: Subject, top: string): (file: string) => boolean {
  const { project, rules, contents, embedded, manifest } = subject;
  const state = contents.beside.filter((each) => causeOf(each) === 'state').map(({ path }) => project.fileAt(path));
  const packages = rules.isAsPublished ? productionPackages(project) : undefined;
  return (file) => {
    const [, name] = /^\/node_modules\/([^@./][^/]*|@[^/]+\/[^/]+)$/.exec(file.slice(project.folder.length)) ?? [];
    if (name && packages && isWithin(file, project.folder)) return packages.has(name);
    if (isInstalled(`${file.slice(top.length)}/`)) return true;
    if (basename(file) === '.git') return false;
    if (!isWithin(file, project.folder) || isWithin(project.entry, file)) return true;
    if (rules.isAsPublished) return !rules.isUnpublished(file) && !isBuiltFile(file);
    if (embedded.has(file)) return true;
    if (state.some((each) => isWithin(file, each)) || isBuiltFile(file)) return false;
    const isInClone = !rules.git.isIgnored(file) && !(manifest.script && rules.git.isUntracked(file));
    // A clone gets its compiled and generated code from a build step.
    return (
      isInClone ||
      rules.checkout.isBuildOutput(file) ||
      (isFolder(file) ? listFiles(file).some(isScript) : isScript(file))
    );
  };
}

/** Gives the project's folder in the copy. */
export function copyProject(subject: Subject, sandbox: Sandbox, folder: string): string {
  const { project, rules, contents, supplies } = subject;
  const top = topOf(subject);
  // Node keeps quiet about deprecations in node_modules.
  const topCopy = join(folder, rules.isAsPublished ? 'node_modules' : '_', basename(top));
  const root = join(topCopy, relative(top, project.folder));
  copyTree(top, topCopy, filterFor(subject, top));
  // Packages may also lie above a project that is no workspace's.
  const above = ancestors(dirname(top))
    .map((each) => join(each, 'node_modules'))
    .find(isFolder);
  if (above && !rules.isAsPublished) copyTree(above, join(folder, 'node_modules'));
  for (const { source, path } of supplies) {
    const target = path.startsWith('~/') ? join(sandbox.home, path.slice(2)) : join(root, path);
    if (!existsSync(target)) copyTree(realpathSync.native(source), target);
  }
  // The build takes a tracked file that the author's runs have changed as git holds it.
  for (const { path, isAsCommitted } of contents.files) {
    const committed = isAsCommitted && rules.git.contentsBeforeChanges(project.fileAt(path));
    if (committed) writeFileSync(join(root, path), committed);
  }
  return root;
}

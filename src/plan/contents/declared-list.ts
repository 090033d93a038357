// The files that a project declares: what npm publishes of a command, and what git tracks of a job. The list is made
// before any source is read, and taken whole, so a path that the search fails to follow loses no file.

import { type CloneList, readCloneList } from '../../project/declared/clone-list.js';
import { ancestors } from '../../project/package-json.js';
import type { Project } from '../../project/project.js';
import type { FileRules } from '../own/file-rules.js';

export interface Declared extends CloneList {
  by: 'npm' | 'git';
}

/** Gives nothing for a named entry, or for a private command without `files`. */
export function readDeclared(project: Project, rules: FileRules, includesTracked: boolean): Declared | undefined {
  const { git, checkout, publication } = rules;
  if (includesTracked) return { ...readCloneList(git, project.folder), by: 'git' };
  const { packed } = publication;
  if (project.origin !== 'bin' || packed.files.length === 0) return;
  const clone = readCloneList(git, project.folder);
  const tracked = new Set(clone.files);
  const wouldBePacked = (file: string): boolean =>
    !project.json.files ||
    ancestors(file).some((each) => packed.has(each) || project.json.files?.includes(project.pathOf(each)));
  return {
    by: 'npm',
    files: packed.files.filter(
      (file) => tracked.has(file) || (checkout.isBuildOutput(file) && publication.declares(file)),
    ),
    absent: clone.absent.filter(wouldBePacked),
    leadingOut: [],
  };
}

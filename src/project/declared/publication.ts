import { isWithin } from '../files.js';
import type { GitRules } from '../git/git-rules.js';
import type { Project } from '../project.js';
import { PackList, readPackList } from './pack-list.js';

/** What the project publishes to npm. */
export class Publication {
  private constructor(
    private readonly project: Project,
    private readonly git: GitRules,
    readonly packed: PackList,
  ) {}

  /** Listing the files takes time, so it is done only where the answer counts. */
  static async of(project: Project, git: GitRules): Promise<Publication> {
    const { json, folder } = project;
    const counts = Array.isArray(json.files) || (project.origin === 'bin' && !json.private);
    return new Publication(project, git, counts ? await readPackList(folder, json) : new PackList(folder, []));
  }

  /** Whether `files` asks for it. Without `files` npm publishes everything, which says nothing. */
  declares(path: string): boolean {
    const { project, packed, git } = this;
    if (!Array.isArray(project.json.files) || !isWithin(path, project.folder)) return false;
    return packed.has(path) || (packed.omits(path) && !git.isIgnored(path));
  }
}

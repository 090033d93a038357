// What git says of the files under a folder. The build has its own reading, which a reference must not share.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { isInstalled, walk } from '../../project/files.js';
import { GitRules } from '../../project/git/git-rules.js';
import { repositoryAbove } from '../../project/git/repository.js';
import type { Project } from '../../project/project.js';
import { usersVariables } from '../sandbox/environment.js';

/** Absolute paths, none of them in a `node_modules`. */
export interface GitFiles {
  /** Where git does not know the folder, all that `.gitignore` does not cover. */
  tracked: string[];
  untracked: string[];
  /** Files, and the topmost folders that are ignored whole. */
  ignored: string[];
  /** The repository that tracks the folder. */
  repository?: string;
  /** git could not be run, so our own reading of `.gitignore` decided. */
  isImitated?: boolean;
}

const OTHERS = ['--others', '--exclude-standard', '--exclude=node_modules'];

function git(cwd: string, args: string[]): string | undefined {
  const { GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME } = process.env;
  const env = { ...usersVariables(), GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME };
  const options = { cwd, env, encoding: 'utf8', maxBuffer: Infinity } as const;
  const { status, stdout } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
  return status === 0 ? stdout : undefined;
}

function listFiles(folder: string, flags: string[], repository: string[] = []): string[] | undefined {
  const paths = git(folder, [...repository, 'ls-files', '-z', ...flags])?.split('\0');
  const files = paths?.filter(Boolean).map((path) => resolve(folder, path));
  return files?.filter((file) => !isInstalled(`${file.slice(folder.length)}/`));
}

export const trackedIn = (folder: string): string[] | undefined => listFiles(folder, ['--recurse-submodules']);

function imitate(folder: string, project: Project): GitFiles {
  const rules = new GitRules(project);
  const ignored: string[] = [];
  const isKept = (path: string): boolean => !(rules.isCovered(path) && ignored.push(path));
  const tracked = walk(folder, isKept).flatMap(({ path, isFolder }) => (!isFolder && isKept(path) ? path : []));
  return { tracked, untracked: [], ignored, isImitated: true };
}

/** git knows the folder if it tracks one of `landmarks`. `scratch` is a folder for an empty repository. */
export function askGit(folder: string, landmarks: string[], project: Project, scratch: string): GitFiles {
  const hasLandmark = (files: string[]): boolean => files.some((file) => landmarks.includes(file));
  const ignoredBy = (repository: string[]): string[] =>
    listFiles(folder, [...OTHERS, '--ignored', '--directory'], repository) ?? [];
  const repository = repositoryAbove(folder);
  const [tracked = [], untracked = []] = repository ? [trackedIn(folder), listFiles(folder, OTHERS)] : [];
  if (hasLandmark(tracked)) return { tracked, untracked, ignored: ignoredBy([]), repository };
  // Before the first `git add`, an untracked file says nothing.
  if (hasLandmark(untracked)) return { tracked: [...tracked, ...untracked], untracked: [], ignored: ignoredBy([]) };

  const gitFolder = join(scratch, 'empty.git');
  const empty = [`--git-dir=${gitFolder}`, `--work-tree=${folder}`];
  const canRun = git(scratch, ['init', '--quiet', '--bare', gitFolder]) !== undefined;
  const all = canRun && listFiles(folder, OTHERS, empty);
  return all ? { tracked: all, untracked: [], ignored: ignoredBy(empty) } : imitate(folder, project);
}

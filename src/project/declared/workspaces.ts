import { join } from 'node:path';
import picomatch from 'picomatch';
import { attempt } from '../../contract/attempt.js';
import { isFile, isFolder, namesIn } from '../files.js';
import type { PackageJson } from '../package-json.js';
import { readText } from '../read-text.js';

const DEEPEST_PACKAGE = 5;

/** The globs of a workspace's packages: npm's, Yarn's and Bun's from package.json, and pnpm's from its own file. */
function workspaceGlobs(folder: string, json: PackageJson): string[] {
  const { workspaces } = json as { workspaces?: string[] | { packages?: string[] } };
  const yaml = attempt(() => readText(join(folder, 'pnpm-workspace.yaml'))) ?? '';
  // The list may be a block of `- item` lines or `[one, two]`.
  const [, list = ''] = /^packages:(.*(?:\n(?:[ \t-].*)?)*)/m.exec(yaml.replace(/\r|(^|\s)#.*/g, '')) ?? [];
  const fromPnpm = list.split(/[\s[\],'"]+/).filter((word) => word && word !== '-');
  const all = [(Array.isArray(workspaces) ? workspaces : workspaces?.packages) ?? [], fromPnpm].flat();
  return all.map((glob) => `${glob}`.replace(/^(!?)\.\/|\/$/g, '$1'));
}

/** Paths from `root`. */
function foldersUnder(root: string, parent = ''): string[] {
  if (parent.split('/').length > DEEPEST_PACKAGE) return [];
  return namesIn(join(root, parent))
    .filter((name) => name !== 'node_modules' && !name.startsWith('.') && isFolder(join(root, parent, name)))
    .flatMap((name) => [join(parent, name), ...foldersUnder(root, join(parent, name))]);
}

/** The folders of a workspace's packages. Nothing if `folder` is not the root of one. */
export function workspacesOf(folder: string, json: PackageJson): string[] | undefined {
  const globs = workspaceGlobs(folder, json);
  const wanted = globs.filter((glob) => glob && !glob.startsWith('!'));
  if (wanted.length === 0) return;
  const isMember = picomatch(wanted, {
    ignore: globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1)),
  });
  return foldersUnder(folder)
    .filter((path) => isMember(path) && isFile(join(folder, path, 'package.json')))
    .map((path) => join(folder, path));
}

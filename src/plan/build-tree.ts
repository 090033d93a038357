import { statSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import type { TreeItem } from '../executable/format/pack-tree.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { formatSize } from '../project/format-size.js';
import { abiOf, platformOf, THIS_PLATFORM } from '../project/native-code.js';
import { ancestors } from '../project/package-json.js';
import type { Project } from '../project/project.js';
import type { Needs } from './needs.js';
import type { Bundle } from './types.js';

const MOST_BYTES = 256 * 1000 * 1000;

export interface Tree extends Pick<Bundle, 'tree' | 'root' | 'platform' | 'abi'> {
  /** By absolute path. */
  sizes: Map<string, number>;
}

function assertNotTooLarge(project: Project, sizes: Map<string, number>): void {
  const total = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  if (total <= MOST_BYTES) return;
  const parts = new Map<string, number>();
  for (const [file, size] of sizes) {
    const part =
      project.packageOf(file)?.name ?? (size > total / 20 ? project.pathOf(file) : `${project.pathOf(dirname(file))}/`);
    parts.set(part, (parts.get(part) ?? 0) + size);
  }
  const largest = [...parts].sort((a, b) => b[1] - a[1]).slice(0, 5);
  const list = largest.map(([part, size]) => `\n  ${formatSize(size).padStart(9)}  ${part}`).join('');
  throw new PolyglotError(
    `${formatSize(total)} would be embedded, and the limit is 256 MB. Leave some out with --exclude <glob> or --external <package>. The largest parts:${list}`,
  );
}

/** A package may ship addons for several ABIs. Only one that offers no choice ties the file. */
function neededAbi(project: Project, natives: string[]): number | undefined {
  const offers = new Map<unknown, (number | undefined)[]>();
  for (const addon of natives.filter((file) => file.endsWith('.node'))) {
    const owner = project.packageOf(addon);
    offers.set(owner, [...(offers.get(owner) ?? []), abiOf(addon)]);
  }
  const tied = [...offers.values()]
    .map((abis) => [...new Set(abis.filter((abi) => abi !== undefined))])
    .filter((abis) => abis.length > 0);
  const ownAbi = Number(process.versions.modules);
  return tied.some((abis) => abis.includes(ownAbi)) ? ownAbi : tied[0]?.[0];
}

/** Lays out the needed files as they lie around the project, and works out what their native code ties the file to. */
export function buildTree(project: Project, { files, folders, links }: Needs, codePaths: string[]): Tree {
  const stats = new Map([...files].sort().map((file) => [file, statSync(file)]));
  const sizes = new Map([...stats].map(([file, { size }]) => [file, size]));
  assertNotTooLarge(project, sizes);
  const natives = [...stats.keys()].filter((file) => platformOf(file) === THIS_PLATFORM);
  const isUnderLink = (file: string): boolean => links.size > 0 && [...ancestors(file)].some((path) => links.has(path));

  const tree: TreeItem[] = [];
  for (const [source, { mode }] of stats) {
    if (!isUnderLink(source))
      tree.push({
        path: project.pathOf(source),
        type: mode & 0o100 || natives.includes(source) ? 'program' : 'file',
        source,
      });
  }
  for (const link of [...links.keys()].filter((path) => !isUnderLink(dirname(path))).sort())
    tree.push({ path: project.pathOf(link), type: 'link', target: relative(dirname(link), `${links.get(link)}`) });
  for (const folder of [...folders].filter((path) => !isUnderLink(path)).sort())
    tree.push({ path: project.pathOf(folder) || '.polyglot', type: 'folder' });

  const paths = tree.length > 0 ? [...tree.map(({ path }) => path), ...codePaths] : codePaths;
  const depth = paths.reduce(
    (deepest, path) => Math.max(deepest, (/^(\.\.\/)*/.exec(`${path}/`)?.[0].length ?? 0) / 3),
    0,
  );
  const root = depth === 0 ? '' : project.folder.split('/').slice(-depth).join('/');
  return {
    tree,
    root,
    sizes,
    platform: natives.length > 0 ? THIS_PLATFORM : undefined,
    abi: neededAbi(project, natives),
  };
}

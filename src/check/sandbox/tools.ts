// Finds Node and npm while the real home folder is still in force. A version manager's shim works only there.
import { spawnSync } from 'node:child_process';
import { delimiter, dirname, join, resolve } from 'node:path';
import type { NodeRequirement } from '../../contract/manifest.js';
import { fill, versionRange } from '../../executable/header.js';
import { isFile } from '../../project/files.js';
import { endOfPath } from './copier.js';

export const findOnPath = (name: string, path = ''): string | undefined =>
  path
    .split(delimiter)
    .map((folder) => resolve(folder, name))
    .find(isFile);

/** The binary that the built file would choose here. */
export function findNode(needed: NodeRequirement): string {
  const script = [
    '_pg_say() { :; }',
    ...fill('on-path'),
    ...fill('find-node', versionRange(needed)),
    '_pg_search && NODE_OPTIONS= exec "$_pg_node" -p process.execPath',
  ];
  return spawnSync('/bin/sh', ['-c', script.join('\n')], { encoding: 'utf8' }).stdout?.trim() || process.execPath;
}

export const isFirstOnPath = (node: string, path: string | undefined): boolean =>
  endOfPath(findOnPath('node', path) ?? '/') === endOfPath(node);

export function findNpm(node: string, path: string | undefined): string | undefined {
  const [found, besideNode] = [findOnPath('npm', path), join(dirname(node), 'npm')];
  const isShim = !!found && dirname(found) === dirname(`${findOnPath('node', path)}`) && !isFirstOnPath(node, path);
  return isShim && isFile(besideNode) ? besideNode : found;
}

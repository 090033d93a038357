import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { Host } from '../boot/host.js';
import type * as cache from '../cache/cache.js';
import { dataPath } from './setting-path.js';

export interface Parts extends cache.Parts {
  cache: typeof cache;
}

function embeddedCopy(host: Host<Parts>, path: string): string | undefined {
  const { trees, root } = host.manifest;
  if (!trees) return;
  const file = join(`${host.part('cache').openBuildFolder(host)}`, 'files', root, path);
  host.checkTree?.();
  return existsSync(file) ? file : undefined;
}

/**
 * Where a value of NODE_EXTRA_CA_CERTS leads. Node reads that file by itself, before any change of folder and past the
 * guard, so it must be given the whole path.
 */
export function locateCertificates(host: Host<Parts>, path: string): string {
  const chdir = host.manifest.settings?.chdir;
  if (isAbsolute(path) || (!chdir && existsSync(path))) return path;
  const inFolder = resolve(chdir ? dataPath(host, chdir) : '.', path);
  return existsSync(inFolder) ? inFolder : (embeddedCopy(host, path) ?? path);
}

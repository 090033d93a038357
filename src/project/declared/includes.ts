import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { isFile, listFiles } from '../files.js';
import type { Project } from '../project.js';

/** What one `--include` stands for. `isNamed` is for a file that it names without a wildcard. */
export type Included = { package: string } | { base: string; files: string[]; isNamed: boolean };

/** `pattern` starts from `folder`. */
export async function expandInclude(pattern: string, folder: string, project: Project): Promise<Included> {
  const { default: picomatch } = await import('picomatch');
  const exists = existsSync(resolve(folder, pattern));
  const { base: start, glob } = exists ? { base: pattern, glob: '' } : picomatch.scan(pattern);
  if (!glob && !exists && project.find(pattern, project.entry)) return { package: pattern };
  const base = resolve(folder, start);
  const matches = picomatch(glob || '**', { dot: true });
  const isNamed = !glob && isFile(base);
  const files = isNamed ? [base] : listFiles(base).filter((file) => matches(file.slice(base.length + 1)));
  return { base, files, isNamed };
}

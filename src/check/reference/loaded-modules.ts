// Which files some modules may load, by a plain search of their text. It errs towards more.
import { attempt } from '../../contract/attempt.js';
import { isInstalled, isScript } from '../../project/files.js';
import type { Project } from '../../project/project.js';
import { readText } from '../../project/read-text.js';
import { Resolver } from '../../project/resolver.js';
import { Tsconfigs } from '../../project/tsconfig.js';

const LOAD = /\b(?:require|import|from)\s*\(?\s*["']([^"'\n]+)["']/g;

/** `starts`, and each module of the user's that they lead to. */
export function loadedModules(project: Project, starts: string[]): Set<string> {
  const resolver = new Resolver(project, new Tsconfigs(undefined, new Set()), []);
  const found = new Set(starts);
  for (const file of found) {
    // A test's fixture may be anything, and have a broken package.json or tsconfig.json above it.
    for (const [, specifier = ''] of attempt(() => readText(file, true).matchAll(LOAD)) ?? [])
      for (const half of ['import', 'require'] as const) {
        const target = attempt(() => resolver.resolve(specifier, file, half))?.file;
        if (target && isScript(target) && !isInstalled(target)) found.add(target);
      }
  }
  return found;
}

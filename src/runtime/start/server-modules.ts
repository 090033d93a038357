// Imports an ES module that an operator has put beside the executable. Node would look for its imports there too.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../contract/attempt.js';
import type { Import } from '../../contract/linker.js';
import type { Guard } from './guard.js';

const STATIC_IMPORT = /^([ \t]*(?:import|export)\b(?:[^'"`;()]*?\bfrom)?\s*)(['"])([^'"\n]+)\2/gm;

/** Node loads a private copy of it, in which each name that the executable holds is spelt as that module's URL. */
export async function importFromServer(
  { overlay, modules }: Guard,
  path: string,
  file: string,
  load: Import,
): Promise<unknown> {
  const { roots } = overlay.paths;
  const url = pathToFileURL(file).href;
  function urlOf(specifier: string): string {
    if (isBuiltin(specifier)) return specifier;
    const isRelative = specifier.startsWith('.');
    const found =
      modules.redirect(path, specifier) ??
      (isRelative ? undefined : attempt(() => createRequire(roots.inTree(path)).resolve(specifier)));
    if (found) return pathToFileURL(found).href;
    return isRelative
      ? (modules.locate(new URL(specifier, pathToFileURL(roots.placeOf(path)))) ?? new URL(specifier, url).href)
      : specifier;
  }
  const text = attempt(() => readFileSync(file, 'utf8')) ?? '';
  const linked = text.replace(STATIC_IMPORT, (whole, before, _, specifier) =>
    urlOf(specifier) === specifier ? whole : before + JSON.stringify(urlOf(specifier)),
  );
  // Without a package.json that says so, an older Node takes `settings.js` for CommonJS.
  const isUndeclaredModule = file.endsWith('.js') && /^export /m.test(text);
  if (!roots.hasTree || (linked === text && !isUndeclaredModule)) return load(url);
  const meta = { url, filename: file, dirname: dirname(file) };
  const copy = join(dirname(roots.tree), `new-${Math.random().toString(36).slice(2)}-${process.pid}.mjs`);
  writeFileSync(
    copy,
    linked.replace(/\bimport\.meta\b/g, () => `Object(${JSON.stringify(meta)})`),
    { mode: 0o600 },
  );
  try {
    return await load(pathToFileURL(copy).href);
  } finally {
    rmSync(copy, { force: true });
  }
}

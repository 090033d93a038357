import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import type { LoadList } from '../analysis/findings.js';
import { isRelative } from '../analysis/specifiers.js';
import type { Plan } from '../plan/plan.js';
import { isFolder } from '../project/path-patterns.js';
import { resolveRelative } from '../project/resolve-relative.js';

function canResolve(plan: Plan, specifier: string, file: string): boolean {
  const path = join(dirname(file), specifier);
  if (isRelative(specifier)) return !!resolveRelative(path) || isFolder(path);
  const ownName = plan.project.nearestJson(file, (json) => json.name).name;
  return (
    isBuiltin(specifier) ||
    specifier.startsWith('#') ||
    `${specifier}/`.startsWith(`${ownName}/`) ||
    !!plan.project.find(specifier, dirname(file))
  );
}

/** Code for a LoadTable. Its plain `require` and `import()` calls are what make esbuild bundle each module. */
export function renderTable(plan: Plan, file: string, list: LoadList, load: 'require' | 'import'): string {
  const rows = [...list]
    .filter(
      ([specifier, mayBeAbsent]) =>
        !(load === 'require' && isBuiltin(specifier)) && (!mayBeAbsent || canResolve(plan, specifier, file)),
    )
    .map(([specifier]) => `${JSON.stringify(specifier)}() { return ${load}(${JSON.stringify(specifier)}); }`);
  // Without a prototype, so that a package named `constructor` is looked for like any other.
  return rows.length === 0 && load === 'import' ? '{}' : `{ ${['__proto__: null', ...rows].join(', ')} }`;
}

import type { PackageJson } from '../project/package-json.js';

/** `npm_package_config_port` is `config.port`. Yarn sets every key that way, and npm the usual ones. */
export function npmVariableOf(name: string, json: PackageJson, event: string): string | undefined {
  function search(value: unknown, variable: string): string | undefined {
    if (typeof value !== 'object' || value === null) {
      if (variable !== name || value === undefined) return;
      return value === false || value === null ? '' : `${value}`;
    }
    if (!name.startsWith(`${variable}_`)) return;
    return Object.entries(value)
      .map(([key, each]) => search(each, `${variable}_${key.replace(/\W/g, '_')}`))
      .find((found) => found !== undefined);
  }
  return name === 'npm_lifecycle_event' ? event : search({ ...json, scripts: undefined }, 'npm_package');
}

/** The variables of a package manager that some code names, with their values under the script `event`. */
export function npmVariablesIn(
  codes: string[],
  { json, event, config }: { json: PackageJson; event: string; config: Record<string, string> },
): Record<string, string> {
  const names = new Set(codes.flatMap((code) => code.match(/\bnpm_((package|config)_\w+|lifecycle_event)\b/g) ?? []));
  const values = [...names].sort().map((name) => [name, config[name] ?? npmVariableOf(name, json, event)]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

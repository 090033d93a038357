import type { BuildOptions } from './build-options.js';
import { parseOptions } from './parse-options.js';

/** `upper` wins. Options that set names do so name by name, and the rest replace what `lower` has. */
export function mergeOptions(lower: BuildOptions, upper: BuildOptions): BuildOptions {
  const [below, above] = [lower, upper].map((given) => parseOptions(given, String));
  const byName = (['env', 'define', 'loader', 'requireEnv'] as const).map((name) => [
    name,
    { ...below?.[name], ...above?.[name] },
  ]);
  const set = Object.entries(upper).filter(([, value]) => value !== undefined);
  return { ...lower, ...Object.fromEntries([...set, ...byName]) };
}

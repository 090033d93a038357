import { OPTIONS, type OptionName, type ParsedOptions } from './declarations.js';
import { usageError } from './polyglot-error.js';
import { suggest } from './suggest.js';

/** Checks options from any source. `spell` writes an option's name as that source does. */
export function parseOptions(given: unknown, spell: (name: OptionName) => string): ParsedOptions {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw usageError(`expected an object of options with ${spell('entry')}, but got ${JSON.stringify(given)}.`);
  }
  const parsed: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const name = key as OptionName;
    if (!Object.hasOwn(OPTIONS, key))
      throw usageError(`unknown ${spell(name)}.${suggest(key, Object.keys(OPTIONS), true)}`);
    if (value === undefined) continue;
    parsed[name] = OPTIONS[name].parse(value, (expected) => {
      const shown = Array.isArray(value) && value.length === 1 ? value[0] : value;
      throw usageError(`${spell(name)} takes ${expected}, but got ${JSON.stringify(shown)}.`);
    });
  }
  return parsed;
}

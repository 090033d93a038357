import type { Command } from 'cac';
import { attempt } from '../contract/attempt.js';
import { usageError } from '../options/polyglot-error.js';
import { suggest } from '../options/suggest.js';
import { isFolder, isScript, readStart } from '../project/files.js';
import { FOREIGN_FLAGS } from './build-help.js';

// cac turns 007 into 7, and reads a value that starts with a dash as a flag. No real argument holds a NUL, so one in
// front of each value carries it through as text.
const GUARD = '\0';

function isForOptionalValue(word: string): boolean {
  const isEntry = isScript(word) || isFolder(word) || !!attempt(() => /^#!.*\bnode\b/.test(`${readStart(word, 80)}`));
  return !isEntry && !word.startsWith('-');
}

/** In `--schedule 1 2 * * *` the shell splits the fields, and turns each star into the folder's files. */
function assertScheduleIsQuoted(value: string, next: string | undefined): void {
  const isOneField = !/^@|\S\s+\S/.test(value);
  if (!isOneField || next === undefined || next.startsWith('-')) return;
  throw usageError("the schedule needs quotes, or the shell splits it up. Write it as in --schedule '45 10 * * *'.");
}

/** Checks a command's flags, and guards its values and arguments. What follows `--` is left alone. */
export function guardArguments(command: Command, args: string[]): string[] {
  const options = [...command.options, ...command.cli.globalCommand.options];
  const byFlag = new Map(
    options.flatMap((option) => (option.rawName.match(/(?<=^| )--?[\w-]+/g) ?? []).map((flag) => [flag, option])),
  );
  const help = `See \`polyglot ${command.name} --help\`.`;
  const guarded: string[] = [];
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') return [...guarded, word, ...rest];
    const [, flag, attached] = /^(--?[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (!flag) {
      guarded.push(GUARD + word);
      continue;
    }
    const option = byFlag.get(flag);
    if (!option && command.name === 'build' && Object.hasOwn(FOREIGN_FLAGS, flag))
      throw usageError(`unknown flag ${flag}. polyglot calls it ${FOREIGN_FLAGS[flag]}.`);
    if (!option)
      throw usageError(
        `unknown flag ${flag}.${suggest(
          flag,
          [...byFlag.keys()].filter((name) => name.startsWith('--')),
        )} ${help}`,
      );
    if (option.isBoolean && attached !== undefined) throw usageError(`${flag} takes no value. ${help}`);
    const isNextAValue = rest[0] !== undefined && rest[0] !== '--' && !byFlag.has(rest[0]);
    // In `--with-node app.ts`, the next word is the entry.
    const isValueLeftOut =
      option.required === false && attached === undefined && !(isNextAValue && isForOptionalValue(`${rest[0]}`));
    if (isValueLeftOut) {
      guarded.push(`${flag}=true`);
      continue;
    }
    if (!option.isBoolean && attached === undefined && !isNextAValue)
      throw usageError(`${flag} needs a value, as in ${option.rawName}.`);
    if (flag === '--schedule') assertScheduleIsQuoted(`${attached ?? rest[0]}`, rest[attached === undefined ? 1 : 0]);
    guarded.push(
      option.isBoolean ? `${flag}${option.negated ? '' : '=true'}` : `${flag}=${GUARD}${attached ?? rest.shift()}`,
    );
  }
  return guarded;
}

/** Takes the guards off again, in strings, arrays and objects. */
export function unguard<Value>(value: Value): Value {
  if (typeof value === 'string') return (value === 'true' ? true : value.replace(GUARD, '')) as Value;
  if (Array.isArray(value)) return value.map(unguard) as Value;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, key === '--' ? each : unguard(each)]),
  ) as Value;
}

/** A flag that is given twice means its last value. */
export const last = <Value>(value: Value | Value[]): Value => (Array.isArray(value) ? (value.at(-1) as Value) : value);

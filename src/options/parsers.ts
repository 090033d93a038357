import { homedir } from 'node:os';
import type { Loaders } from '../contract/linker.js';
import type { NodeRequirement } from '../contract/manifest.js';
import { PLATFORMS } from '../contract/platforms.js';
import { OLDEST_NODE } from './node-versions.js';
import { usageError } from './polyglot-error.js';

export const VARIABLE = /^[A-Za-z_]\w*$/;

/** Checks a value and gives it in its working form, or calls `reject` with what was expected. */
export type Parser<Value> = (value: unknown, reject: (expected: string) => never) => Value;

export const boolean: Parser<boolean> = (value, reject) =>
  typeof value === 'boolean' ? value : reject('true or false');

export const text: Parser<string> = (value, reject) =>
  typeof value === 'string' && value !== '' && !value.includes('\0') ? value : reject('a string that is not empty');

/** It may be empty. The command line gives the word `true` as a boolean. */
export const word: Parser<string> = (value, reject) =>
  typeof value === 'object' || `${value}`.includes('\0') ? reject('a string') : `${value}`;

/** No shell sees a setting, so `$HOME/job.log` would make a folder named `$HOME`. */
export const plainPath: Parser<string> = (value, reject) =>
  /(^|\/)\$(\{\w+\}|[A-Z][A-Z\d_]+\b)/.test(text(value, reject))
    ? reject('a path in which no variable is expanded (write ~/ for the home folder)')
    : text(value, reject);

/** The other paths with `~/` mean the home of whoever runs the file, and this one that of whoever builds it. */
export const outputName: Parser<string> = (value, reject) => plainPath(value, reject).replace(/^~(?=\/)/, homedir);

export const count: Parser<number> = (value, reject) =>
  typeof value !== 'object' && /^\d{1,3}$/.test(`${value}`) ? Number(value) : reject('a whole number from 0 to 999');

export const matching =
  (pattern: RegExp, expected: string): Parser<string> =>
  (value, reject) =>
    typeof value === 'string' && pattern.test(value) ? value : reject(expected);

/** Text that is no name is likely the secret address itself, which `reject` would repeat into a build's log. */
export const addressVariable: Parser<string> = (value) => {
  if (typeof value === 'string' && VARIABLE.test(value)) return value;
  throw usageError(
    "--ping takes the name of a variable, as in --ping PING_URL. The monitor's address is a secret, so set that variable to it on the server.",
  );
};

export const listOf =
  (item: Parser<string>): Parser<string[]> =>
  (value, reject) =>
    (Array.isArray(value) ? value : typeof value === 'string' ? [value] : reject('an array of strings')).map((each) =>
      item(each, reject),
    );

/** Takes an object, or `NAME=value` strings as flags give them. */
export function pairs(name: RegExp, expected: string, isValueOptional = false): Parser<Record<string, string>> {
  return (value, reject) => {
    const split = (pair: unknown): [string, unknown] => {
      const [, key = '', rest] = /^([^=]*)(?:=(.*))?$/s.exec(text(pair, () => reject(expected))) ?? [];
      return [key, rest ?? (isValueOptional ? '' : reject(expected))];
    };
    if (typeof value !== 'object' || value === null) return reject(`an object of ${expected}`);
    const entries = Array.isArray(value) ? value.map(split) : Object.entries(value);
    const isValid = ([key, each]: [string, unknown]): boolean =>
      name.test(key) && ['string', 'number', 'boolean'].includes(typeof each) && !`${each}`.includes('\0');
    return entries.every(isValid)
      ? Object.fromEntries(entries.map(([key, each]) => [key, `${each}`]))
      : reject(expected);
  };
}

export const mode: Parser<number> = (value, reject) => {
  const bits =
    typeof value === 'string' && /^(0o?)?[0-7]{3}$/.test(value) ? Number.parseInt(value.slice(-3), 8) : value;
  const isValid = typeof bits === 'number' && Number.isInteger(bits) && bits >= 0 && bits <= 0o777;
  return isValid ? bits : reject('octal permissions such as "0750"');
};

export const target: Parser<NodeRequirement> = (value, reject) => {
  const [, major = 0, minor = 0] = /^(?:node)?(\d{2,3})(?:\.(\d{1,3}))?(?:\.\d+)?$/.exec(`${value}`) ?? [];
  return +major >= OLDEST_NODE
    ? { major: +major, minor: +minor }
    : reject(`node${OLDEST_NODE} or newer, such as node22`);
};

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export const isBareNumber = (value: unknown): boolean => /^[\d.]+$/.test(`${value}`);

export const duration: Parser<number> = (value, reject) => {
  const written = isBareNumber(value) ? `${value}s` : `${value}`;
  const terms = [...written.matchAll(/(\d+(?:\.\d+)?)(ms|[smhd])/gy)];
  const total = Math.ceil(
    terms.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * Number(UNIT_MS[unit]), 0),
  );
  const isWhole = terms.map(([term]) => term).join('') === written;
  return isWhole && total > 0 ? total : reject('a time such as 90s, 10m or 1h30m');
};

export const platforms: Parser<string[]> = (value, reject) => {
  const names = listOf(text)(value, reject).flatMap((list) => list.split(',').map((name) => name.trim()));
  const isValid = names.every((name) => PLATFORMS.includes(name));
  return isValid ? [...new Set(names)] : reject(`some of ${PLATFORMS.join(', ')}`);
};

/** Gives the paths of Node binaries. `true` stands for the running one. */
export const nodeBinaries: Parser<string[]> = (value, reject) =>
  [value]
    .flat()
    .filter((each) => each !== false)
    .map((each) => (each === true ? process.execPath : text(each, () => reject('true, or the path of a Node binary'))));

export const loaders: Parser<Loaders> = (value, reject) => {
  const expected = 'an ending that is not code and one of text, bytes and json, as in .sql=text';
  const given = pairs(/^(?!\.([cm]?[jt]sx?|node)$)(\.[\w-]+)+$/, expected)(value, reject);
  return Object.values(given).every((kind) => /^(text|bytes|json)$/.test(kind)) ? (given as Loaders) : reject(expected);
};

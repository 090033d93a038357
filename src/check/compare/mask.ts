// Blanks out what cannot be the same in two runs: the program's own paths, process ids and times.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isWithin } from '../../project/files.js';
import { ancestors } from '../../project/package-json.js';
import { escapeRegExp } from '../../project/path-patterns.js';
import type { Setup } from '../run.js';
import type { Sandbox } from '../sandbox/sandbox.js';

const MASKS: [RegExp, string][] = [
  // A stack trace, and the source line that Node shows above that of an uncaught error.
  [/^(<own path>|\S+):\d+\n.*\n[ \t]*\^+\n+/gm, ''],
  [/(\n[ \t]+at .*?(?= \{$|$)|\n[ \t]+\.\.\. \d+ lines? matching .*)+/gm, ''],
  [/(\\n +at [^"\\]*)+/g, ''],
  [/(?<=\(node:|\bpid"?\s*[:= ]\s*)\d+/gi, '<pid>'],
  [/(?<!\d)\d\d?:\d\d:\d\d([.,:]\d+)?/g, '<time>'],
  [/(?<=\d{4}-?\d\d-?\d\d[T_ -])\d\d([-_:]?\d\d){1,2}([-._]\d{3})?(?!\d)/g, '<time>'],
  [/\b\d+(\.\d+)? ?(ms|µs)\b|\b\d+\.\d+ ?(s|seconds)\b/g, '<duration>'],
];
const ONE_DAY_MS = 86_400_000;

export function maskerFor(sandbox: Sandbox, { root, folder }: Setup, pids: number[]): (text: string) => string {
  const run = escapeRegExp(`${sandbox.run}/`);
  // The project's own path may have spaces, at which any other is taken to end.
  const folders = ancestors(root).filter((each) => isWithin(each, folder));
  const spellings = folders.flatMap((each) => [each, pathToFileURL(each).pathname].map(escapeRegExp));
  const starts = [...spellings, `${run}(cache|bin|tmp)\\b`].join('|');
  const ownPath = new RegExp(`(file://)?(${starts})[^\\s'"\`),:]*`, 'g');
  const isNow = (digits: string): boolean => Math.abs(Number(digits.padEnd(13, '0')) - Date.now()) < ONE_DAY_MS;
  return (text) =>
    MASKS.reduce((masked, [pattern, name]) => masked.replace(pattern, name), text.replace(ownPath, '<own path>'))
      .replace(/(?<!\d)\d{10}(\d{3})?(?!\d)/g, (digits) => (isNow(digits) ? '<time>' : digits))
      .replace(/(?<![\w.])\d{3,}(?!\w)/g, (digits) => (pids.includes(Number(digits)) ? '<pid>' : digits))
      .replaceAll(sandbox.cwd, '.')
      .replaceAll(sandbox.home, '~')
      .replaceAll(join(sandbox.run, 'root'), '');
}

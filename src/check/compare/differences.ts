// Where two runs differ, and whether the unbundled program differs from itself there too.
import { dirname } from 'node:path';
import { diffArrays, structuredPatch } from 'diff';
import type { Change, Contents } from './written-files.js';

/** All that is compared of one run, masked. */
export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
  changes: Change[];
}

export interface Difference {
  /** `the exit status`, `stdout`, `stderr` or a file's name. */
  what: string;
  /** A few lines, with `-` for the unbundled program's and `+` for the built one's. */
  lines: string[];
  /** Two runs of the unbundled program differ there too. */
  isUnsteady: boolean;
}

const STATUS = 'the exit status';
const MOST_LINES = 12;
const LONGEST_LINE = 200;
const PATIENCE = { timeout: 2000 };

function shortDiff(expected: Contents, actual: Contents): string[] {
  if (expected === undefined || actual === undefined)
    return [`only the ${expected === undefined ? 'built' : 'unbundled'} program leaves this file`];
  const patch = structuredPatch('', '', expected, actual, '', '', { context: 1, ...PATIENCE });
  const lines = patch?.hunks.flatMap((hunk) => hunk.lines).filter((line) => !line.startsWith('\\')) ?? [
    'they differ throughout',
  ];
  const shown = lines
    .slice(0, MOST_LINES)
    .map((line) => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line));
  return lines.length > MOST_LINES ? [...shown, `… and ${lines.length - MOST_LINES} more lines`] : shown;
}

const wordsOf = (text: string): string[] => text.match(/[\w.-]+|[^\w.-]/g) ?? [];

/** The places among the words of `text` at which `other` lacks one, or has one more. */
function placesOfChange(text: string, other: string): Set<number> | undefined {
  const parts = diffArrays(wordsOf(text), wordsOf(other), PATIENCE);
  const places = new Set<number>();
  let at = 0;
  for (const { added, removed, count } of parts ?? []) {
    for (let nth = 0; (added || removed) && nth <= (added ? 0 : count); nth++) places.add(at + nth);
    if (!added) at += count;
  }
  return parts && places;
}

/** An id or a count is one word. Where three or more vary, as in a tip of the day, the whole line is free text. */
function widenedToLines(text: string, places: Set<number>): Set<number> {
  const words = wordsOf(text);
  const lines: number[][] = [[]];
  for (const [at, word] of words.entries()) {
    lines.at(-1)?.push(at);
    if (word === '\n') lines.push([]);
  }
  const isFreeText = (line: number[]): boolean =>
    line.filter((at) => places.has(at) && /\w/.test(`${words[at]}`)).length >= 3;
  return new Set([...places, ...lines.filter(isFreeText).flat()]);
}

function isAsUnsteady(expected: Contents, again: Contents, actual: Contents): boolean {
  if (expected === undefined || again === undefined || actual === undefined)
    return expected !== again && again === actual;
  if (expected === again) return false;
  // The same lines in another order, as from tasks that run at once.
  const sorted = (text: string): string => text.split('\n').sort().join('\n');
  if (sorted(expected) === sorted(again) && sorted(expected) === sorted(actual)) return true;
  const [unsteady, changed] = [placesOfChange(expected, again), placesOfChange(expected, actual)];
  // A diff that took too long excuses nothing.
  if (!unsteady || !changed) return false;
  const free = widenedToLines(expected, unsteady);
  return [...changed].every((place) => free.has(place));
}

/** Each file that the run has changed, by the name that `other` knows it by if there is a choice. */
function byName({ changes }: Outcome, other: { has(name: string): boolean }): Map<string, Change> {
  return new Map(
    changes.map((change) => [change.names.find((name) => other.has(name)) ?? `${change.names[0]}`, change]),
  );
}

/** `unchanged` gives a file of the project as both runs found it. `again` is a second run of the unbundled program. */
export function differencesOf(
  expected: Outcome,
  actual: Outcome,
  unchanged: (name: string) => Contents,
  again?: Outcome,
): Difference[] {
  const first = byName(expected, new Set(actual.changes.flatMap(({ names }) => names)));
  const [built, second] = [byName(actual, first), again && byName(again, first)];
  const finalOf = (run: Map<string, Change>, name: string): Contents =>
    run.has(name) ? run.get(name)?.after : ((first.get(name) ?? built.get(name))?.before ?? unchanged(name));
  // Each run leaves as many files of a random name in that folder.
  const loners = (run: Map<string, Change>, other: Map<string, Change>, name: string): number =>
    [...run.keys()].filter((each) => dirname(each) === dirname(name) && !other.has(each)).length;
  const isRandomlyNamed = (name: string): boolean =>
    !!second &&
    !second.has(name) &&
    loners(second, first, name) > 0 &&
    loners(second, first, name) === loners(built, first, name);

  function isUnsteady(what: string, one: Contents, other: Contents, repeated: Contents): boolean {
    // Any id may stand where an id varies, but a third status is a third outcome.
    if (what === STATUS) return other === repeated;
    return isAsUnsteady(one, repeated, other) || ((one === undefined || other === undefined) && isRandomlyNamed(what));
  }

  const compared: [what: string, Contents, Contents, Contents][] = [
    [STATUS, `${expected.status}\n`, `${actual.status}\n`, `${again?.status}\n`],
    ['stdout', expected.stdout, actual.stdout, again?.stdout],
    ['stderr', expected.stderr, actual.stderr, again?.stderr],
    ...[...new Set([...first.keys(), ...built.keys()])]
      .sort()
      .map((name): [string, Contents, Contents, Contents] => [
        name,
        finalOf(first, name),
        finalOf(built, name),
        second && finalOf(second, name),
      ]),
  ];
  return compared
    .filter(([, one, other]) => one !== other)
    .map(([what, one, other, repeated]) => ({
      what,
      lines: shortDiff(one, other),
      isUnsteady: !!again && isUnsteady(what, one, other, repeated),
    }));
}

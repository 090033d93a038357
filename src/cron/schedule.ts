import { Cron, CronPattern } from 'croner';
import { usageError } from '../options/polyglot-error.js';

interface Field {
  name: string;
  least: number;
  most: number;
  names: string[];
}

const DAY: Field = { name: 'day of the month', least: 1, most: 31, names: [] };
const WEEKDAY: Field = { name: 'day of the week', least: 0, most: 7, names: 'sun mon tue wed thu fri sat'.split(' ') };
const FIELDS: Field[] = [
  { name: 'minute', least: 0, most: 59, names: [] },
  { name: 'hour', least: 0, most: 23, names: [] },
  DAY,
  { name: 'month', least: 1, most: 12, names: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ') },
  WEEKDAY,
];

const NICKNAMES: Record<string, string> = {
  '@yearly': '0 0 1 1 *',
  '@annually': '0 0 1 1 *',
  '@monthly': '0 0 1 * *',
  '@weekly': '0 0 * * 0',
  '@daily': '0 0 * * *',
  '@midnight': '0 0 * * *',
  '@hourly': '0 * * * *',
};

/** Cron libraries take more than cron does (seconds, `L`, `#`, `?`), so each term is held to the common syntax. */
function checkTerm(term: string, { name, least, most, names }: Field): void {
  const parts = /^(?:\*|(\w+)-(\w+))(?:\/(\d+))?$|^(\w+)$/.exec(term);
  const isInRange = (word: string): boolean =>
    /^\d+$/.test(word) ? +word >= least && +word <= most : names.includes(word.toLowerCase());
  const [, from, to, step = '1', single] = parts ?? [];
  if (parts && +step > 0 && [from, to, single].every((word) => word === undefined || isInRange(word))) return;
  throw usageError(
    `cron would refuse "${term}" as the ${name}. Use ${least}-${most}, a range such as 1-5, a list, *, or a step such as */2.`,
  );
}

/** The numbers that a term stands for. A range of weekdays may pass the end of the week. */
function valuesIn(term: string, field: Field): number[] {
  const { least, most, names } = field;
  const [range = '', step = '1'] = term.split('/');
  const numberOf = (word: string): number => (/^\d/.test(word) ? +word : least + names.indexOf(word.toLowerCase()));
  const [from = 0, to = from] = range === '*' ? [least, most] : range.split('-').map(numberOf);
  const length = (to < from && field === WEEKDAY ? to + 7 : to) - from + 1;
  const values = Array.from({ length }, (_, at) => from + at).filter((value) => (value - from) % +step === 0);
  return field === WEEKDAY ? values.map((day) => day % 7) : values;
}

/** Busybox does not take 7 for Sunday, and Debian's cron never runs a range that goes backwards, as `sat-sun` does. */
function plainWeekdays(term: string): string {
  const days = valuesIn(term, WEEKDAY);
  const isPlain = !term.includes('7') && days.every((day, at) => at === 0 || day > Number(days[at - 1]));
  return isPlain || term.startsWith('*') ? term : [...new Set(days)].join(',');
}

/**
 * Writes the two day fields so that every cron reads them alike. Debian and cronie want both to match if one begins with
 * a star, and else either. Busybox looks at which days they name, and counts a step from day 0.
 */
function plainDays(day: string, weekday: string): [string, string] {
  const countIn = (text: string, field: Field): number =>
    new Set(text.split(',').flatMap((term) => valuesIn(term, field))).size;
  const [isEveryDay, isEveryWeekday] = [countIn(day, DAY) === 31, countIn(weekday, WEEKDAY) === 7];
  const mustBothMatch = day.startsWith('*') || weekday.startsWith('*');
  if (!mustBothMatch && (isEveryDay || isEveryWeekday)) return ['*', '*'];
  if (mustBothMatch && !isEveryDay && !isEveryWeekday) {
    throw usageError(
      `with "${day}" as the day and "${weekday}" as the weekday, some crons want both to match and others either. Make one of them *, or write the step as a range, as in 1-31/2, for either to match.`,
    );
  }
  return [
    isEveryDay ? '*' : day.replaceAll('*/', '1-31/'),
    isEveryWeekday ? '*' : weekday.split(',').map(plainWeekdays).join(','),
  ];
}

function normalise(written: string): string {
  const fields = written.trim().split(/\s+/);
  if (fields.length === 1 && ['@reboot', ...Object.keys(NICKNAMES)].includes(`${fields[0]}`)) return `${fields[0]}`;
  if (fields.length !== FIELDS.length) {
    throw usageError(
      `a schedule has five fields (minute, hour, day, month, weekday) or is a word such as @daily, but "${written}" has ${fields.length}. Quote it, as in --schedule '45 10 * * *'.`,
    );
  }
  FIELDS.forEach((field, at) => {
    for (const term of `${fields[at]}`.split(',')) checkTerm(term, field);
  });
  const [minute, hour, , month] = fields;
  const [day, weekday] = plainDays(`${fields[2]}`, `${fields[4]}`);
  return [minute, hour, day, month, weekday].join(' ');
}

/** The values of each of the five fields of a checked schedule, in order, or nothing for a `*`. */
export function fieldsOf(schedule: string): (number[] | undefined)[] {
  const fields = (NICKNAMES[schedule] ?? schedule).split(' ');
  return FIELDS.map((field, at) => {
    const values = `${fields[at]}`.split(',').flatMap((term) => valuesIn(term, field));
    return fields[at] === '*' ? undefined : [...new Set(values)].sort((a, b) => a - b);
  });
}

/** The next three, or none for `@reboot`. The schedule is read in `timezone`, or else in the local one. */
export function nextRuns(schedule: string, timezone?: string, after?: Date): Date[] {
  if (schedule === '@reboot') return [];
  // As plain numbers, since croner reads `sun-sun` as the whole week and cron as one day.
  const fields = fieldsOf(normalise(schedule)).map((values) => values?.join() ?? '*');
  return new Cron(fields.join(' '), { timezone }).nextRuns(3, after);
}

/** Checks a schedule, and gives it as it is written to the table. */
export function parseSchedule(written: string): string {
  const text = normalise(written);
  if (text === '@reboot') return text;
  try {
    // It refuses a range that goes backwards, and a step that is longer than its field.
    new CronPattern(text);
  } catch (error) {
    throw usageError(
      `the schedule "${written}" is not valid (${(error as Error).message.replace(/^\w+: /, '')}). Correct it.`,
    );
  }
  if (nextRuns(text).length > 0) return text;
  throw usageError(`the schedule "${written}" never comes round. Check its day and month.`);
}

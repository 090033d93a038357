import { Cron } from 'croner';
import { usageError } from '../options/polyglot-error.js';

const FIELDS = [
  { name: 'minute', least: 0, most: 59, names: [] },
  { name: 'hour', least: 0, most: 23, names: [] },
  { name: 'day of the month', least: 1, most: 31, names: [] },
  { name: 'month', least: 1, most: 12, names: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ') },
  { name: 'day of the week', least: 0, most: 7, names: 'sun mon tue wed thu fri sat'.split(' ') },
] as { name: string; least: number; most: number; names: string[] }[];

const NICKNAMES = ['@reboot', '@yearly', '@annually', '@monthly', '@weekly', '@daily', '@midnight', '@hourly'];

export interface Schedule {
  /** As it is written to the table. */
  text: string;
  /** Empty for `@reboot`. */
  nextRuns: Date[];
}

/** Cron libraries take more than cron does (seconds, `L`, `#`, `?`), so each term is held to the common syntax. */
function checkTerm(term: string, { name, least, most, names }: (typeof FIELDS)[number]): void {
  const parts = /^(?:\*|(\w+)-(\w+))(?:\/(\d+))?$|^(\w+)$/.exec(term);
  const isInRange = (word: string): boolean =>
    /^\d+$/.test(word) ? +word >= least && +word <= most : names.includes(word.toLowerCase());
  const [, from, to, step = '1', single] = parts ?? [];
  if (parts && +step > 0 && [from, to, single].every((word) => word === undefined || isInRange(word))) return;
  throw usageError(
    `cron would refuse "${term}" as the ${name}. Use ${least}-${most}, a range such as 1-5, a list, *, or a step such as */2.`,
  );
}

/** Busybox does not take 7 for Sunday. */
function withSundayAsZero(term: string): string {
  const [, from, step = '1'] = /^(\d)-7(?:\/(\d+))?$/.exec(term) ?? [];
  if (!from) return term === '7' ? '0' : term;
  return [0, 1, 2, 3, 4, 5, 6, 7]
    .filter((day) => day >= +from && (day - +from) % +step === 0)
    .map((day) => day % 7)
    .join(',');
}

function normalise(written: string): string {
  const fields = written.trim().split(/\s+/);
  if (fields.length === 1 && NICKNAMES.includes(`${fields[0]}`)) return `${fields[0]}`;
  if (fields.length !== FIELDS.length) {
    throw usageError(
      `a schedule has five fields (minute, hour, day, month, weekday) or is a word such as @daily, but "${written}" has ${fields.length}. Quote it, as in --schedule '45 10 * * *'.`,
    );
  }
  FIELDS.forEach((field, at) => {
    for (const term of `${fields[at]}`.split(',')) checkTerm(term, field);
  });
  return [...fields.slice(0, 4), `${fields[4]}`.split(',').map(withSundayAsZero).join(',')].join(' ');
}

export function parseSchedule(written: string): Schedule {
  const text = normalise(written);
  if (text === '@reboot') return { text, nextRuns: [] };
  const [, , day = '', , weekday = ''] = text.split(' ');
  let nextRuns: Date[];
  try {
    // Either day field may match, unless one of them begins with a star.
    nextRuns = new Cron(text, { domAndDow: day.startsWith('*') || weekday.startsWith('*') }).nextRuns(3);
  } catch (error) {
    throw usageError(
      `the schedule "${written}" is not valid (${(error as Error).message.replace(/^\w+: /, '')}). Correct it.`,
    );
  }
  if (nextRuns.length === 0) throw usageError(`the schedule "${written}" never comes round. Check its day and month.`);
  return { text, nextRuns };
}

import { fieldsOf } from '../schedule.js';

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];

/** Joins neighbours, as in `01..05,09`. */
function listOf(values: number[] | undefined): string {
  if (!values) return '*';
  const firsts = values.filter((value) => !values.includes(value - 1));
  const lasts = values.filter((value) => !values.includes(value + 1));
  const pad = (value: number | undefined): string => `${value}`.padStart(2, '0');
  return firsts.map((first, at) => (first === lasts[at] ? pad(first) : `${pad(first)}..${pad(lasts[at])}`)).join(',');
}

/**
 * The `OnCalendar=` values for a schedule. Given a day and a weekday, cron runs when either matches and systemd when
 * both do, so such a schedule takes two.
 */
export function calendarsFor(schedule: string): string[] {
  const [minutes, hours, days, months, weekdays] = fieldsOf(schedule);
  const on = (chosen: number[] | undefined): string =>
    `*-${listOf(months)}-${listOf(chosen)} ${listOf(hours)}:${listOf(minutes)}:00`;
  if (!weekdays) return [on(days)];
  const byWeekday = `${weekdays.map((day) => WEEKDAYS[day]).join(',')} ${on(undefined)}`;
  return days ? [on(days), byWeekday] : [byWeekday];
}

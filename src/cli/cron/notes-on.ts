import type { Job } from '../../cron/jobs.js';
import { mailNote, scheduleZone } from '../../cron/table-variables.js';

/** What an operator should know of a job's time zone and mail. */
export const notesOn = ({ variables, timeZone }: Job): string[] =>
  [
    timeZone && `The schedule is in ${timeZone}. Times here are local.`,
    scheduleZone(variables).note,
    mailNote(variables),
  ].flatMap((note) => note || []);

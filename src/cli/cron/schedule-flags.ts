import type { JobRequest } from '../../cron/add-job.js';
import { last } from '../literal-arguments.js';

/** The flags that `cron add` and `deploy` share. */
export interface ScheduleFlags {
  schedule?: string;
  title?: string;
  systemd?: boolean;
  timeZone?: string;
  force?: boolean;
  dryRun?: boolean;
  '--': string[];
}

/** What the flags say, and no key for what they leave open. */
export function wishesOf(flags: ScheduleFlags): Partial<Omit<JobRequest, 'file'>> {
  const all = {
    schedule: last(flags.schedule),
    title: last(flags.title) || undefined,
    scheduler: flags.systemd && 'systemd',
    timeZone: last(flags.timeZone),
    isForced: flags.force && true,
    args: flags['--'].length > 0 ? flags['--'] : undefined,
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

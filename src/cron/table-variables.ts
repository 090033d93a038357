import { readFileSync } from 'node:fs';
import { attempt } from '../contract/attempt.js';
import { crontabProgram, fromTableLine, isBusybox } from './crontab.js';

export type Variables = Record<string, string>;

/** `NAME = value`. Quotes around the value are dropped, and nothing in it is expanded. */
const ASSIGNMENT = /^\s*([A-Za-z_]\w*)\s*=\s*(?:"(.*)"|'(.*)'|(.*?))\s*$/;

/** The variables that hold for line `at` of the table: those that are set above it. */
export function variablesAt(table: string[], at: number): Variables {
  const variables: Variables = {};
  for (const line of table.slice(0, at)) {
    const [, name, double, single, bare] = ASSIGNMENT.exec(fromTableLine(line)) ?? [];
    if (name) variables[name] = `${double ?? single ?? bare}`;
  }
  return variables;
}

/** cronie reads schedules in the zone that CRON_TZ names. Debian's cron, busybox's and that of macOS do not. */
function ignoresCronTz(): boolean {
  const debianFiles = attempt(() => readFileSync('/var/lib/dpkg/info/cron.list', 'utf8').split('\n')) ?? [];
  return process.platform === 'darwin' || isBusybox() || debianFiles.includes(`${crontabProgram()}`);
}

/** The zone that a job's schedule is read in, if not the local one, and what its operator should know about that. */
export function scheduleZone({ CRON_TZ: zone }: Variables): { zone?: string; note?: string } {
  if (!zone) return {};
  const setting = `The table sets CRON_TZ=${zone}`;
  if (ignoresCronTz()) return { note: `${setting}, which this cron ignores, so the schedule is in local time.` };
  if (attempt(() => new Intl.DateTimeFormat('en', { timeZone: zone })))
    return { zone, note: `${setting}, so the schedule is in that zone. Times here are local.` };
  return {
    zone: 'UTC',
    note: `${setting}, which is no known zone, so times here take it for UTC. Check its spelling.`,
  };
}

/** Cron mails to MAILTO, to nobody if that is empty, and to the table's owner if it is unset. */
export function mailNote({ MAILTO: recipient }: Variables): string | undefined {
  if (recipient === undefined) return;
  return recipient
    ? `The table sets MAILTO, so cron mails the output to ${recipient}.`
    : 'The table sets an empty MAILTO, so cron sends no mail. To hear of failures, build with --ping.';
}

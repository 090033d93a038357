// The address is a secret, since whoever has it can report a success. No message here holds any part of it.
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { attempt } from '../../../contract/attempt.js';
import type { Host } from '../../boot/host.js';
import type { Variables } from '../variables.js';
import { blankOut } from './blank-out.js';
import { deliver } from './deliver.js';
import { exchange, type Fault } from './exchange.js';
import { heartbeat, type Monitor, monitorAt, type RunEvent } from './monitors.js';

const HEARTBEAT = /^heartbeat:\s*/i;

export interface Ping {
  /** For keeping it out of the log. */
  address: string;
  /** Sends the event after any earlier ones, and never rejects. Gives the run's latest failure to report, in words. */
  send(event: RunEvent): Promise<string | undefined>;
}

/** Gives nothing if the variable is unset. */
export function openPing(host: Host, variable: string, variables: Variables): Ping | undefined {
  // `polyglot cron test` names this file, and shows the last thing that is written to it.
  const { _POLYGLOT_PING_REPORT: report } = process.env;
  delete process.env._POLYGLOT_PING_REPORT;
  function tell(state: string): string {
    host.say(state);
    if (report) attempt(() => writeFileSync(report, state));
    return state;
  }

  const value = variables.get(variable).trim();
  if (!value) return void tell(`${variable} is not set, so nothing is sent`);
  const address = value.replace(HEARTBEAT, '');
  const url = /^https?:\/\//i.test(address) ? attempt(() => new URL(address)) : undefined;
  if (!url) {
    const state = tell(`${variable} is not an http or https address`);
    return { address, send: async () => `cannot report to its monitor: ${state}. Correct it.` };
  }
  const monitor: Monitor = HEARTBEAT.test(value) ? heartbeat : monitorAt(url);
  tell(`${variable} is set, but nothing was sent to ${monitor.name}`);

  const run = randomUUID();
  const sendNow = async (event: RunEvent): Promise<string | undefined> => {
    const safe =
      event.kind === 'failure' ? { ...event, output: blankOut(event.output, variables.confidential()) } : event;
    const request = monitor.requestFor(url, safe, run);
    if (!request) return;
    const what = `${event.kind} to ${monitor.name}`;
    try {
      tell(`reported this run's ${what} (${await deliver((each) => exchange(host, variables, each), request)})`);
    } catch (fault) {
      const { reason, advice = `Check the address in ${variable}.` } = fault as Fault;
      return tell(`cannot report this run's ${what} (${reason}). ${advice}`);
    }
  };
  let complaint: Promise<string | undefined> = Promise.resolve(undefined);
  function send(event: RunEvent): Promise<string | undefined> {
    complaint = complaint.then(async (earlier) => (await sendNow(event)) ?? earlier);
    return complaint;
  }
  return { address, send };
}

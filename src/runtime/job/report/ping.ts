// The address is a secret, since whoever has it can report a success. No message here holds any part of it.
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../../contract/attempt.js';
import type { Host } from '../../boot/host.js';
import { monitorAt, type Request, type RunEvent } from './monitors.js';

const TRY_FOR_MS = 5000;
const PAUSES_BETWEEN_TRIES_MS = [250, 1000];

export interface Ping {
  /** For keeping it out of the log. */
  address: string;
  /** Sends the event after any earlier ones, and never rejects. Gives the run's latest failure to report, in words. */
  send(event: RunEvent): Promise<string | undefined>;
}

interface Fault {
  reason: string;
  mayPass: boolean;
}

function faultOf(status: number): Fault | undefined {
  if (status >= 200 && status < 300) return;
  return { reason: `it answered ${status}`, mayPass: status === 408 || status === 429 || status >= 500 };
}

/** `fetch` would warn on early releases of Node 18, and refuses an address with a password or a port such as 6000. */
function tryOnce(host: Host, { url, body }: Request): Promise<Fault | undefined> {
  const { request }: typeof import('node:http') = host.require(url.protocol === 'https:' ? 'https' : 'http');
  const options = {
    method: body ? 'POST' : 'GET',
    headers: { 'user-agent': 'polyglot', ...(body && { 'content-type': 'text/plain; charset=utf-8' }) },
    agent: false,
    signal: AbortSignal.timeout(TRY_FOR_MS),
  };
  return new Promise((settle) => {
    request(url, options, (response) => {
      settle(faultOf(Number(response.statusCode)));
      response.destroy();
    })
      // Only the code: the message may name the host.
      .on('error', ({ code = 'network error' }: NodeJS.ErrnoException) =>
        settle({ reason: code === 'ABORT_ERR' ? `no answer in ${TRY_FOR_MS / 1000}s` : code, mayPass: true }),
      )
      .end(body);
  });
}

async function deliver(host: Host, request: Request): Promise<string | undefined> {
  let fault = await tryOnce(host, request);
  for (const pause of PAUSES_BETWEEN_TRIES_MS) {
    if (!fault?.mayPass) break;
    await sleep(pause);
    fault = await tryOnce(host, request);
  }
  return fault?.reason;
}

/** Gives nothing if the variable is unset. */
export function openPing(host: Host, variable: string): Ping | undefined {
  const { [variable]: value = '', _POLYGLOT_PING_REPORT: report } = process.env;
  delete process.env._POLYGLOT_PING_REPORT;
  const address = value.trim();
  const url = /^https?:\/\//i.test(address) ? attempt(() => new URL(address)) : undefined;
  const monitor = url && monitorAt(url);
  const isSet = monitor ? `is set, so the run reports to ${monitor.name}` : 'is not an http or https address';
  const state = `${variable} ${address ? isSet : 'is not set, so nothing is sent'}`;
  host.say(state);
  // `polyglot cron test` names this file.
  if (report) attempt(() => writeFileSync(report, state));
  if (!address) return;
  if (!url || !monitor) return { address, send: async () => `cannot report to its monitor: ${state}. Correct it.` };

  const run = randomUUID();
  let complaint: Promise<string | undefined> = Promise.resolve(undefined);
  function send(event: RunEvent): Promise<string | undefined> {
    complaint = complaint.then(async (earlier) => {
      const request = url && monitor?.requestFor(url, event, run);
      const reason = request && (await deliver(host, request).catch((error) => `${error.code ?? error.name}`));
      const advice = `Check the address in ${variable}.`;
      return reason ? `cannot report this run's ${event.kind} to ${monitor?.name} (${reason}). ${advice}` : earlier;
    });
    return complaint;
  }
  return { address, send };
}

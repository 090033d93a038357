import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../../contract/attempt.js';
import { type Answer, Fault, mayPass } from './exchange.js';
import type { Request } from './monitors.js';

const PAUSES_BETWEEN_TRIES_MS = [250, 1000];
const MOST_REDIRECTS = 5;

type Send = (request: Request) => Promise<Answer>;

/** Its status, and its body if that is a few plain words. An error page may repeat the address. */
function describeAnswer({ status, text }: Answer, { pathname, searchParams }: URL): string {
  const words = [...pathname.split('/'), ...searchParams.values()].filter((word) => word.length > 4);
  const isPlain = /^[ -.0-;=?-~]{1,80}$/.test(text) && !words.some((word) => text.includes(word));
  return `it answered ${status}${isPlain ? ` ${text}` : ''}`;
}

/** A run's output goes to no other host, and never from https to http. */
function redirected(from: URL, location: string): URL {
  const to = attempt(() => new URL(location, from));
  if (to?.hostname !== from.hostname) throw new Fault('it redirects to another host', false);
  if (![from.protocol, 'https:'].includes(to.protocol)) throw new Fault('it redirects away from https', false);
  return Object.assign(to, { username: from.username, password: from.password });
}

async function tryOnce(send: Send, { url, body }: Request, redirects = 0): Promise<string> {
  const answer = await send({ url, body });
  const { status, headers, text } = answer;
  if (status >= 300 && status < 400 && headers.location) {
    if (redirects === MOST_REDIRECTS) throw new Fault('it redirects in a circle', false);
    return tryOnce(send, { url: redirected(url, headers.location), body }, redirects + 1);
  }
  const said = describeAnswer(answer, url);
  // The hosted Healthchecks answers 200 to pings that it drops.
  if (status === 429 || text === 'OK (rate limited)') throw new Fault(said, true, 'Run the job less often.');
  if (status >= 300 || text === 'OK (not found)') throw new Fault(said, mayPass(status));
  if (redirects > 0 && headers['content-type']?.includes('html'))
    throw new Fault('it redirects to a web page, perhaps to log in', false);
  return said;
}

/** Gives the monitor's answer in words, or rejects with the last try's Fault. */
export async function deliver(send: Send, request: Request): Promise<string> {
  for (const pause of PAUSES_BETWEEN_TRIES_MS) {
    try {
      return await tryOnce(send, request);
    } catch (fault) {
      if (!(fault as Fault).mayPass) throw fault;
      await sleep(pause);
    }
  }
  return tryOnce(send, request);
}

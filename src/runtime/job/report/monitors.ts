/** What a monitor is told. `output` is the end of what a failed run printed. */
export type RunEvent = { kind: 'start' | 'skip' | 'success' } | { kind: 'failure'; status: number; output: Buffer };

export interface Request {
  url: URL;
  /** With a body, even an empty one, it is a POST. */
  body?: Buffer;
}

export interface Monitor {
  name: string;
  /** Gives nothing for an event that it has no word for. `run` pairs a start with its end. */
  requestFor(address: URL, event: RunEvent, run: string): Request | undefined;
}

/** What Healthchecks keeps of a body unless its owner has raised the limit. It keeps the start, and we want the end. */
const MOST_OUTPUT_BYTES = 10_000;
/** Escaping can triple it, and nginx takes 8 kB for a request's first line. Cronitor takes 2,000 characters. */
const MOST_QUERY_BYTES = 1900;

/** The last `length` bytes at most, beginning at a whole character of UTF-8. */
function endOf(output: Buffer, length: number): Buffer {
  let start = Math.max(0, output.length - length);
  while ((Number(output[start]) & 0xc0) === 0x80) start++;
  return output.subarray(start);
}

/** A byte that is not UTF-8 would become a three-byte replacement character, and break the limit. */
const queryText = (output: Buffer): string => `${endOf(output, MOST_QUERY_BYTES)}`.replaceAll('\ufffd', '?').trim();

/** Keeps the address's own parameters, such as `?create=1`, except those that are given anew. */
function withQuery(address: URL, query: Record<string, string>): URL {
  const url = new URL(address);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  return url;
}

const healthchecks: Monitor = {
  name: 'Healthchecks',
  requestFor(address, event, run) {
    const url = withQuery(address, { rid: run });
    // `/log` adds a line to the check's history, and leaves its state alone.
    const action = event.kind === 'failure' ? event.status : { start: 'start', skip: 'log', success: 0 }[event.kind];
    url.pathname = `${url.pathname.replace(/\/+$/, '')}/${action}`;
    if (event.kind === 'failure') return { url, body: endOf(event.output, MOST_OUTPUT_BYTES) };
    return { url, body: Buffer.from(event.kind === 'skip' ? 'skipped: another run is in progress' : '') };
  },
};

/** It takes any request without `status=down` as a success, so it hears of no start and no skipped run. */
const uptimeKuma: Monitor = {
  name: 'Uptime Kuma',
  requestFor(address, event) {
    if (event.kind === 'success') return { url: withQuery(address, { status: 'up', msg: 'OK' }) };
    if (event.kind !== 'failure') return;
    return { url: withQuery(address, { status: 'down', msg: `exit ${event.status}: ${queryText(event.output)}` }) };
  },
};

const cronitor: Monitor = {
  name: 'Cronitor',
  requestFor(address, event, series) {
    if (event.kind === 'skip') return;
    const state = { start: 'run', success: 'complete', failure: 'fail' }[event.kind];
    const details = event.kind === 'failure' && { status_code: `${event.status}`, message: queryText(event.output) };
    return { url: withQuery(address, { state, series, ...details }) };
  },
};

/** Its check-ins have no room for output. */
const sentry: Monitor = {
  name: 'Sentry',
  requestFor(address, event, run) {
    if (event.kind === 'skip') return;
    const status = { start: 'in_progress', success: 'ok', failure: 'error' }[event.kind];
    return { url: withQuery(address, { status, check_in_id: run }) };
  },
};

/** Any service that raises the alarm when requests stop. */
export const heartbeat: Monitor = {
  name: 'the heartbeat address',
  requestFor: (url, event) => (event.kind === 'success' ? { url } : undefined),
};

/** The path tells them apart, since most of them may be self-hosted. */
export function monitorAt({ hostname, pathname }: URL): Monitor {
  if (/\/api\/push\/[^/]+\/?$/.test(pathname)) return uptimeKuma;
  if (/\/api\/\d+\/cron\/[^/]+(\/[^/]+)?\/?$/.test(pathname)) return sentry;
  // A self-hosted Healthchecks has /ping/<key>/<slug> too, with a key of 22 characters.
  const isCronitor =
    /^\/(p\/[^/]+|ping\/[\da-f]{32})\/[^/]+\/?$/.test(pathname) ||
    (/(^|\.)cronitor\.link$/.test(hostname) && pathname.startsWith('/ping/'));
  return isCronitor ? cronitor : healthchecks;
}

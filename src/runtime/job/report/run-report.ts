import { isatty } from 'node:tty';
import type { Host } from '../../boot/host.js';
import { startedAs } from '../../boot/started-as.js';
import type { Variables } from '../variables.js';
import { type RecordEnd, recordStart } from './last-run.js';
import type * as ping from './ping.js';

export interface Parts {
  ping: typeof ping;
}

/** Tells the record of the last run and the monitor about one run. A promise gives any failure to do so, in words. */
export interface RunReport {
  /** The monitor's address, if there is one. */
  address: string | undefined;
  start(): void;
  /** The record is written before this returns. */
  end(status: number, output: Buffer, signal?: NodeJS.Signals): Promise<string | undefined>;
  /** The lock was held. The record stays that of the run which holds it. */
  skip(): Promise<string | undefined>;
}

export function openRunReport(host: Host<Parts>, variables: Variables): RunReport {
  const variable = host.manifest.settings?.ping;
  const monitor = variable ? host.part('ping').openPing(host, variable, variables) : undefined;
  const executable = startedAs(host);
  // `polyglot cron test` says so, since it gives the run no terminal.
  const isByHand = !!process.env._POLYGLOT_TRIAL || [0, 1, 2].some(isatty);
  delete process.env._POLYGLOT_TRIAL;
  let recordEnd: RecordEnd | undefined;
  return {
    address: monitor?.address,
    start() {
      recordEnd = recordStart(executable, isByHand);
      monitor?.send({ kind: 'start' });
    },
    async end(status, output, signal) {
      (recordEnd ?? recordStart(executable, isByHand))(status, signal);
      return monitor?.send(status === 0 ? { kind: 'success' } : { kind: 'failure', status, output });
    },
    skip: async () => monitor?.send({ kind: 'skip' }),
  };
}

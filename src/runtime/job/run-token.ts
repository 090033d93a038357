// A run may start its own file again: as a cluster worker, a fork or a restart. Only then does the new process get the
// run's token, so no launcher can be taken for the program, whatever its command line or title.
import { basename } from 'node:path';
import type { Host } from '../boot/host.js';
import { interceptSpawns } from '../boot/intercept-spawns.js';

/** Ends a token that the program passed on, unlike one from a process that only handed the run over. */
const FROM_PROGRAM = ' again';

/** Whether the run's own program started this process, whose start and end are then not those of the run. */
export const isStartedByProgram = (host: Host): boolean => !!host.runToken?.endsWith(FROM_PROGRAM);

/** Gives the host its run's token, and true if that run began in an earlier process. */
export function joinRun(host: Host): boolean {
  const { _POLYGLOT_RUN: inherited } = process.env;
  delete process.env._POLYGLOT_RUN;
  const file = host.checksum(Buffer.from(host.file)).toString(36);
  const isOurs = inherited?.split(' ')[1] === file;
  host.runToken = isOurs ? inherited : `${Math.random().toString(36).slice(2, 10).padEnd(8, '0')} ${file}`;
  return isOurs;
}

export function passTokenOn(host: Host): void {
  if (!host.manifest.start.startsProcesses) return;
  const names = [host.file, process.argv[1] ?? host.file].map((path) => basename(path));
  const token = isStartedByProgram(host) ? host.runToken : host.runToken + FROM_PROGRAM;
  interceptSpawns(host.require, ({ words, env }) => {
    if (words.some((word) => names.some((name) => word.includes(name)))) env._POLYGLOT_RUN = token;
  });
}

// A file that a process needs only while it lives, such as a marker or half an unpacking, ends in that process's tag.
// A pid alone will not do: two containers on one volume each have a pid 7, and neither can see the other's.
import { closeSync, lstatSync, openSync, readFileSync, readlinkSync, unlinkSync, utimesSync } from 'node:fs';
import { attempt } from '../../contract/attempt.js';

const RENEW_EVERY_MS = 60 * 60 * 1000;
/** Far longer than that, since a program that is busy or stopped renews nothing. */
const LEASE_MS = 48 * RENEW_EVERY_MS;

let knownSpace: string | undefined;

/** Names the processes whose pids mean something to this one: those of one pid namespace, in one boot of one machine. */
export function pidSpace(): string {
  knownSpace ??= attempt(() => {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
    return boot + readlinkSync('/proc/self/ns/pid').slice('pid:['.length, -1);
  });
  return knownSpace ?? 'local';
}

/** The pid comes last, where earlier releases look for it. */
export const ownerTag = (): string => `@${pidSpace()}-${process.pid}`;

function isPidInUse(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/**
 * Whether the process that made the file at `path` may still run. `tagged` ends in its tag, if the path does not.
 * One that is out of sight counts as alive until it has not touched the file for two days.
 */
export function isOwnerAlive(path: string, tagged = path): boolean {
  const [, space, pid] = /(?:@(\w+))?-(\d+)$/.exec(tagged) ?? [];
  if (!pid) return false;
  if (space === pidSpace()) return isPidInUse(Number(pid));
  const isFresh = Date.now() - (attempt(() => lstatSync(path).mtimeMs) ?? 0) < LEASE_MS;
  // Earlier releases wrote the pid alone, which may or may not be one of ours.
  return isFresh || (!space && isPidInUse(Number(pid)));
}

/** Keeps the empty file `<prefix><tag>` for as long as this process runs. */
export function holdMarker(prefix: string): void {
  const marker = prefix + ownerTag();
  // A worker that runs the executable shares its process's marker.
  if (!attempt(() => closeSync(openSync(marker, 'wx')) ?? true)) return;
  setInterval(() => attempt(() => utimesSync(marker, new Date(), new Date())), RENEW_EVERY_MS).unref();
  process.on('exit', () => attempt(() => unlinkSync(marker)));
}

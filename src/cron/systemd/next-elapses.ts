import { nextRuns } from '../schedule.js';

const DAY_MS = 86_400_000;

/** What a clock in the zone shows at an instant, as if that were a time in UTC. */
function clockAt(instant: number, timeZone: string | undefined): number {
  const shown = new Date(instant).toLocaleString('sv-SE', { timeZone });
  return Date.parse(`${shown.replace(' ', 'T')}Z`);
}

/** The instants at which the clock shows a time: none if a change skips it, and two if one repeats it. */
function instantsOf(clock: number, timeZone: string | undefined): number[] {
  const offsets = [clock - DAY_MS, clock + DAY_MS].map((near) => clockAt(near, timeZone) - near);
  return offsets.map((offset) => clock - offset).filter((instant) => clockAt(instant, timeZone) === clock);
}

/**
 * The next three runs of a timer. Unlike cron, systemd follows the clock's face: it leaves out a time that the spring
 * skips, and does not go through the autumn's repeated hour again.
 */
export function nextElapses(schedule: string, timeZone: string | undefined): Date[] {
  const runs: Date[] = [];
  let after = Date.now();
  let clock = clockAt(after, timeZone);
  while (runs.length < 3) {
    const [next] = nextRuns(schedule, 'UTC', new Date(clock));
    if (!next) break;
    clock = next.getTime();
    const instant = instantsOf(clock, timeZone).find((each) => each > after);
    if (instant === undefined) continue;
    after = instant;
    runs.push(new Date(instant));
  }
  return runs;
}

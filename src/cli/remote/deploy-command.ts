import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { assertNotSource, describeJobFile } from '../../cron/job-file.js';
import { parseSchedule } from '../../cron/schedule.js';
import { readExecutable } from '../../executable/read-executable.js';
import { PolyglotError, usageError } from '../../options/polyglot-error.js';
import { parseDestination } from '../../remote/destination.js';
import { sha256Of } from '../../remote/release.js';
import { type ScheduleFlags, wishesOf } from '../cron/schedule-flags.js';
import type { DeployTask } from './deploy-here.js';
import { sendTask } from './send-task.js';

const CONNECTION_LOST = 255;

export async function deployCommand(file: string, destination: string, flags: ScheduleFlags): Promise<void> {
  const { host, path } = parseDestination(destination);
  assertNotSource(file);
  const built = describeJobFile(readExecutable(file));
  const { manifest } = built;
  const wishes = wishesOf(flags);
  if (wishes.schedule !== undefined) parseSchedule(wishes.schedule);
  else if (!manifest.schedule && Object.keys(wishes).length > 0)
    throw usageError(
      "--title, --systemd, --time-zone, --force and arguments need a schedule, as in --schedule '@daily'.",
    );

  const bytes = readFileSync(file);
  const isDryRun = !!flags.dryRun;
  const task: DeployTask = {
    action: 'deploy',
    host,
    path,
    name: basename(file),
    size: bytes.length,
    mode: statSync(file).mode,
    sha256: sha256Of(bytes),
    built,
    wishes,
    isDryRun,
  };
  // A server without Node needs the carried one, even for a dry run.
  const isSent = !isDryRun || !!manifest.nodes;
  const status = await sendTask(host, task, { manifest, isDryRun, bytes: isSent ? bytes : Buffer.alloc(0) });
  if (status === CONNECTION_LOST)
    throw new PolyglotError(`the connection to ${host} was lost. It has one whole release or none. Deploy again.`);
  process.exitCode = status;
}

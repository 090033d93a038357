// The server's half of `polyglot deploy`. Whatever can refuse does so before the rename.
import { readFileSync } from 'node:fs';
import { attempt } from '../../contract/attempt.js';
import { type Addition, type JobRequest, planJob } from '../../cron/add-job.js';
import { folderWarning, type JobFile } from '../../cron/job-file.js';
import { isSameFile, type Job, listJobs, surroundingsOf } from '../../cron/jobs.js';
import { failure, PolyglotError } from '../../options/polyglot-error.js';
import { formatSize } from '../../project/format-size.js';
import { checkMachine, findLacking, type NodeFit } from '../../remote/needs.js';
import { assertWhole, type Place, placeFor, putRelease } from '../../remote/release.js';
import { install } from '../cron/add.js';
import { sayWarning } from '../cron/say-warning.js';
import { paint, say, table } from '../terminal.js';

export interface DeployTask {
  action: 'deploy';
  host: string;
  path: string;
  /** Of the local file. */
  name: string;
  size: number;
  mode: number;
  sha256: string;
  built: JobFile;
  /** What the flags say of the schedule. */
  wishes: Partial<Omit<JobRequest, 'file'>>;
  isDryRun: boolean;
}

/** A new schedule for a job that is there changes that job, and keeps whatever the flags do not mention. */
function requestFor({ wishes, built }: DeployTask, { file, isTaken }: Place, jobs: Job[]): JobRequest | undefined {
  const isFirst = !isTaken && jobs.length === 0;
  const schedule = wishes.schedule ?? (isFirst ? built.manifest.schedule : undefined);
  if (schedule === undefined) return;
  const meant = jobs.filter((job) => !job.handWritten && job.title === (wishes.title ?? job.title));
  const { title, args = [], scheduler = 'cron', timeZone } = (meant.length === 1 && meant[0]) || {};
  return { file, title, args, scheduler, timeZone, ...wishes, schedule };
}

function describeSchedule(jobs: Job[]): string {
  if (jobs.length === 0) return 'It has no schedule. To give it one, deploy with --schedule.';
  return `Its schedule stays as it is: ${jobs.map(({ schedule }) => schedule).join(', ')}`;
}

function schedule(addition: Addition): void {
  try {
    install(addition);
  } catch (error) {
    const { message } = failure('schedule it', error);
    throw new PolyglotError(`${message}\nThe file itself is in place. Then deploy it again, with --schedule.`);
  }
}

export function deployHere(task: DeployTask, fit: NodeFit): void {
  const { host, built, sha256, isDryRun } = task;
  const bytes = readFileSync(0);
  if (!isDryRun) assertWhole(bytes, sha256);
  const place = placeFor(task.path, task.name);
  const jobs = (attempt(() => listJobs(place.file)) ?? []).filter(({ file }) => isSameFile(file, place.file));
  const request = requestFor(task, place, jobs);
  const addition = request && planJob(request, !!built.manifest.settings?.lock);
  const { scheduler, variables } = addition?.job ?? surroundingsOf(place.file, []);
  const doubt = checkMachine(built.manifest, fit, variables);

  const what = `${host}:${place.file} (${formatSize(task.size)}${place.isTaken ? ', in place of the last release' : ''})`;
  if (isDryRun) {
    say(`Would deploy ${what}`);
    for (const old of addition?.replaced ?? []) say(`Would replace ${old}`);
    if (addition) say(`Would add ${addition.added}`);
  } else {
    putRelease(place, bytes, sha256, task.mode);
    say(`${paint('green', 'Deployed')} ${what}`);
    if (addition) schedule(addition);
  }
  if (!addition) say(describeSchedule(jobs));
  sayWarning(doubt);
  if (addition || jobs.length > 0) sayWarning(folderWarning(built, scheduler));
  const lacking = findLacking(place.real, built, variables);
  if (lacking.length > 0) say(['The server still lacks:', ...table(lacking)].join('\n'));
}

import { fullPath } from '../../cron/home-path.js';
import { absentDotenv, assertRunnable, folderWarning, openJobFile } from '../../cron/job-file.js';
import { surroundingsOf } from '../../cron/jobs.js';
import { scheduleZone } from '../../cron/table-variables.js';
import { type Trial, trialRun } from '../../cron/trial-run.js';
import { formatSize } from '../../project/format-size.js';
import { say } from '../terminal.js';
import { sayWarning } from './say-warning.js';

function describeMail({ outputBytes, status, monitor = '' }: Trial, recipient: string | undefined): string {
  // The second wording is that of a file from an earlier release.
  const isUnseen = status !== 0 && !/^reported this run's failure|reports to|heartbeat/.test(monitor);
  const noMail = (reason: string): string =>
    `Cron would send no mail: ${reason}${isUnseen ? ', so this failure would go unseen' : ''}`;
  if (recipient === '') return noMail('the table sets an empty MAILTO');
  if (outputBytes === 0) return noMail('it printed nothing');
  return `Cron would send mail${recipient ? ` to ${recipient} (MAILTO)` : ''}: it printed ${formatSize(outputBytes)}`;
}

const describeJournal = ({ outputBytes }: Trial): string =>
  `The journal would get ${outputBytes > 0 ? formatSize(outputBytes) : 'no output'}`;

export async function tryJob(given: string, args: string[]): Promise<void> {
  assertRunnable(given);
  const file = fullPath(given);
  const built = openJobFile(file);
  const { scheduler, variables } = surroundingsOf(file, args);
  const settings = built?.manifest.settings;
  const trial = await trialRun({ file, args, scheduler, variables }, settings, (stream, bytes) =>
    process[stream].write(bytes),
  );
  const { node, status, monitor } = trial;
  say(`Node: ${node ?? (status === 127 ? 'none found' : 'not reported; this may not be a polyglot executable')}`);
  const names = Object.keys(variables);
  if (names.length > 0) say(`Variables from the table: ${names.join(', ')}`);
  const dotenv = absentDotenv(file, settings);
  if (dotenv) say(`Dotenv: there is no ${dotenv}, so no variable came from it`);
  if (settings?.ping) say(`Monitor: ${monitor ?? 'the run ended before it could report'}`);
  say(`Exit status: ${status}`);
  say(scheduler === 'cron' ? describeMail(trial, variables.MAILTO) : describeJournal(trial));
  const { note } = scheduleZone(variables);
  if (note) say(note);
  sayWarning(folderWarning(built, scheduler));
  process.exitCode = status;
}

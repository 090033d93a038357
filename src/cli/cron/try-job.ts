import { absentDotenv, folderWarning, manifestOf } from '../../cron/job-file.js';
import { variablesFor } from '../../cron/jobs.js';
import { scheduleZone } from '../../cron/table-variables.js';
import { type Trial, trialRun } from '../../cron/trial-run.js';
import { formatSize } from '../../project/format-size.js';
import { say } from '../terminal.js';
import { sayWarning } from './say-warning.js';

function describeMail({ outputBytes, status, monitor }: Trial, recipient: string | undefined): string {
  const isUnseen = status !== 0 && !/^reported this run's failure|reports to/.test(monitor ?? '');
  const noMail = (reason: string): string =>
    `Cron would send no mail: ${reason}${isUnseen ? ', so this failure would go unseen' : ''}`;
  if (recipient === '') return noMail('the table sets an empty MAILTO');
  if (outputBytes === 0) return noMail('it printed nothing');
  return `Cron would send mail${recipient ? ` to ${recipient} (MAILTO)` : ''}: it printed ${formatSize(outputBytes)}`;
}

export async function tryJob(file: string, args: string[]): Promise<void> {
  const variables = variablesFor(file, args);
  const trial = await trialRun(file, args, variables, (stream, bytes) => process[stream].write(bytes));
  const { node, status, monitor } = trial;
  const manifest = manifestOf(file);
  say(`Node: ${node ?? (status === 127 ? 'none found' : 'not reported; this may not be a polyglot executable')}`);
  const names = Object.keys(variables);
  if (names.length > 0) say(`Variables from the table: ${names.join(', ')}`);
  const dotenv = absentDotenv(file, manifest);
  if (dotenv) say(`Dotenv: there is no ${dotenv}, so no variable came from it`);
  if (manifest?.settings?.ping) say(`Monitor: ${monitor ?? 'the run ended before it could report'}`);
  say(`Exit status: ${status}`);
  say(describeMail(trial, variables.MAILTO));
  const { note } = scheduleZone(variables);
  if (note) say(note);
  const warning = folderWarning(manifest, 'cron');
  if (warning) sayWarning(warning);
  process.exitCode = status;
}

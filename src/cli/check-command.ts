import { check } from '../check/check.js';
import { paint, say, table } from './terminal.js';

export async function checkCommand(file: string, flags: { twice?: boolean; '--': string[] }): Promise<void> {
  const { status, findings } = await check(file, flags['--'], flags.twice ? 2 : 1);
  if (findings.length > 0) {
    say(`${paint('red', 'Missing:')} the run looked in vain for these, which the project has.`);
    say(table(findings.map(({ name, remedy }) => [name, remedy])).join('\n'));
  }
  if (status !== 0) say(`${paint('red', 'Failed:')} the run ended with status ${status}.`);
  else if (findings.length === 0)
    say(`${paint('green', 'Checked')} ${file}: it ran, and missed nothing that the project has.`);
  process.exitCode = status === 0 && findings.length === 0 ? 0 : 1;
}

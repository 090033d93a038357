import type { CAC } from 'cac';
import { paint, say, table } from './terminal.js';

async function checkCommand(file: string, flags: { twice?: boolean; '--': string[] }): Promise<void> {
  const { check } = await import('../check/check.js');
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

export function addCheckCommand(cli: CAC): void {
  cli
    .command('check <file>', 'Really run a built file, away from its sources, and report what it misses')
    .usage(
      'check <file> [-- arguments]\n\n  Run it in the project. The program really runs, once, with your environment and all its effects.\n  It reports each file or module that the run looked for in vain and that the project has.',
    )
    .option('--twice', 'Run it again, from the code cache that the first run left')
    .example('  polyglot check tool -- --dry-run')
    .action(checkCommand);
}

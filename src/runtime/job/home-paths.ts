// A `~/` that the script's shell would have expanded means the home folder of whoever runs the job.
import { writeSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Settings } from '../../contract/manifest.js';
import type { Host } from '../boot/host.js';
import { holdsState } from '../disk/disk.js';
import { commandToMove } from '../rooms/moved-state.js';

export const fromHome = ({ require, manifest }: Host, word: string): string =>
  manifest.settings?.inHome?.includes(word) ? require('node:os').homedir().replace(/\/$/, '') + word.slice(1) : word;

/** Up to this release such a path was taken as it is written, in the job's working folder. */
export function tellOfStateInTilde(host: Host, { inHome = [] }: Settings): void {
  const left = inHome.filter((path) => holdsState(resolve(path)));
  if (left.length === 0) return;
  const moves = left.map((path) =>
    commandToMove(resolve(path), resolve(fromHome(host, path))).replace(/\bmv /, 'mv -n '),
  );
  const problem = `${left.join(', ')} now means the home folder, but some state lies where it did before, in ${resolve('~')}`;
  writeSync(2, `${basename(host.file)}: ${problem}. If that is this program's, run: ${moves.join(' && ')}\n`);
}

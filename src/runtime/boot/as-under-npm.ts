// What real files lose by lying in the cache, and not where npm would put them.
import { delimiter, dirname, join } from 'node:path';
import type { Manifest } from '../../contract/manifest.js';

/** Node warns of `new Buffer`, `punycode` and `url.parse` only outside node_modules, and npm installs a command there. */
function quietAsInstalled(): void {
  const emit = process.emitWarning as (...args: unknown[]) => void;
  process.emitWarning = (...args: unknown[]) => /^DEP0(005|040|169)$/.test(`${args[2]}`) || emit.apply(process, args);
}

/** As `npm start` does. Their first lines ask for `node`, which cron's PATH may lack. */
function putCommandsOnPath(project: string): void {
  const folders = [join(project, 'node_modules/.bin'), process.env.PATH, dirname(process.execPath)];
  process.env.PATH = folders.filter(Boolean).join(delimiter);
}

export function actAsUnderNpm({ start, root, trees }: Manifest, folder: string): void {
  if (start.isCommand && trees) quietAsInstalled();
  if (start.hasCommands) putCommandsOnPath(join(folder, 'files', root));
}

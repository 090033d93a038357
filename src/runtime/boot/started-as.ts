import { attempt } from '../../contract/attempt.js';
import type { Host } from './host.js';

/** The executable's path as it was started, which may be a link. process.argv[1] may be a launcher, or a folder. */
export function startedAs({ file, require }: Host): string {
  const given = `${process.argv[1]}`;
  return attempt(() => require('node:fs').realpathSync.native(given)) === file ? given : file;
}

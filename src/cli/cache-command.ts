import { existsSync, realpathSync } from 'node:fs';
import { failure } from '../options/polyglot-error.js';
import { cacheRoots, pruneBuilds } from '../runtime/cache/cache-folders.js';
import { assertPrivate } from '../runtime/cache/private-folder.js';
import { chooseAction } from './choose-action.js';
import { print, say } from './terminal.js';

function clean(root: string): void {
  try {
    if (!existsSync(root)) return say(`${root} is empty.`);
    assertPrivate(realpathSync(root));
    const { removed, inUse } = pruneBuilds(root, 0);
    say(
      `Removed ${removed} ${removed === 1 ? 'build' : 'builds'} from ${root}${inUse > 0 ? `, and kept ${inUse} in use` : ''}.`,
    );
  } catch (error) {
    throw failure(`clean ${root}`, error);
  }
}

export function cacheCommand(action: string): void {
  chooseAction('cache', action, { dir: print, clean })(`${cacheRoots()[0]}`);
}

import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { failure } from '../options/polyglot-error.js';
import { cacheRoots, pruneBuilds } from '../runtime/cache/cache-folders.js';
import { assertPrivate, userId } from '../runtime/cache/private-folder.js';
import { chooseAction } from './choose-action.js';
import { print, say } from './terminal.js';

function clean(root: string): void {
  try {
    if (!existsSync(root)) return say(`${root} is empty.`);
    // In a folder that others can write, the cache is the user's own one inside it.
    const inner = join(root, `polyglot-${userId()}`);
    const folder = existsSync(inner) && !attempt(() => assertPrivate(realpathSync(root)) ?? true) ? inner : root;
    assertPrivate(realpathSync(folder));
    const { removed, inUse } = pruneBuilds(folder, 0);
    say(
      `Removed ${removed} ${removed === 1 ? 'build' : 'builds'} from ${root}${inUse > 0 ? `, and kept ${inUse} in use` : ''}.`,
    );
  } catch (error) {
    throw failure(`clean ${root}`, error);
  }
}

export function cacheCommand(action: string): void {
  chooseAction('cache', action, { dir: print, clean })(`${cacheRoots()[0]?.[0]}`);
}

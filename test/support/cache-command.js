import { canMount } from './machine.js';
import { CLI, run } from './project.js';

/** Mounts that hide the real fallback caches of whoever runs the tests. */
export const HIDE_REAL_CACHES = `for real in /tmp/polyglot-0 /var/tmp/polyglot-0 /tmp/polyglot-run-* /var/tmp/polyglot-run-*; do
  [ ! -d "$real" ] || mount -t tmpfs -o mode=700 none "$real"; done`;

const HIDDEN = canMount ? ['unshare', '-m', 'sh', '-ec', `${HIDE_REAL_CACHES}; exec "$@"`, 'sh'] : [];

/** Runs `polyglot cache <action>`, which also looks in /tmp and /var/tmp. */
export const cacheCommand = (action, options) => run([...HIDDEN, process.execPath, CLI, 'cache', action], options);

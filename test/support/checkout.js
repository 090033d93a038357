import fs from 'node:fs';
import { join } from 'node:path';
import { folder, polyglot, run, succeeds, write } from './project.js';

const COMMIT = 'git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a';

/** Commits `files`, adds `later`, runs `command`, builds and removes the checkout. */
export function buildCheckout(entry, files, later, { flags = [], command = ':' } = {}) {
  const cwd = folder({ 'package.json': { name: 'job' }, ...files });
  succeeds(run(['sh', '-c', COMMIT], { cwd }));
  succeeds(run(['sh', '-c', command], { cwd: write(cwd, later) }));
  const [server, extracted] = [join(folder(), 'server'), folder()];
  const file = join(server, 'tool');
  const result = JSON.parse(succeeds(polyglot(['build', entry, '-o', file, '--json', ...flags], { cwd })));
  fs.rmSync(cwd, { recursive: true });
  succeeds(polyglot(['inspect', file, '--extract', extracted]));
  return {
    ...result,
    server,
    outside: result.beside.map(({ outside }) => outside).sort(),
    holds: (text) => run(['grep', '-rl', text, extracted, file]).stdout !== '',
    run: () => run([file], { cwd: server }),
  };
}

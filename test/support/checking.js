// For the tests of `polyglot check`.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { folder, polyglot, run, succeeds, write } from './project.js';

export const GIT = 'git -c user.name=a -c user.email=a@b -c protocol.file.allow=always';
export const COMMIT = `git init -q && git add -A && ${GIT} commit -qm a`;

export const shell = (cwd, command) => succeeds(run(['sh', '-c', command], { cwd }));

/** Commits `files`, and then adds `later`. */
export function repository(files, later = {}, cwd = folder()) {
  shell(write(cwd, { '.gitignore': 'dist\nnode_modules\n.env\n', ...files }), COMMIT);
  return write(cwd, later);
}

export const job = (start, code, files) => ({
  'package.json': { name: 'job', scripts: typeof start === 'string' ? { start } : start },
  'job.js': `const fs = require('fs'), path = require('path'), cp = require('child_process'); ${code}`,
  ...files,
});

/** Builds in `cwd`, and compares. */
export function compare(cwd, { build = [], check = [], afterBuild, ...options } = {}) {
  const { output } = JSON.parse(succeeds(polyglot(['build', '--json', ...build], { cwd })));
  afterBuild?.();
  return polyglot(['check', output, '--compare', ...check], { cwd, ...options });
}

/** Each path under a folder, with its mode and its bytes or target. */
export function fingerprint(top, path = '') {
  const file = join(top, path);
  const stats = fs.lstatSync(file);
  if (stats.isDirectory())
    return [`${path}/ ${stats.mode}`, ...fs.readdirSync(file).flatMap((name) => fingerprint(top, join(path, name)))];
  const contents = stats.isSymbolicLink() ? fs.readlinkSync(file) : fs.readFileSync(file);
  return [`${path} ${stats.mode} ${createHash('sha1').update(contents).digest('hex')}`];
}

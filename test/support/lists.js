// For the tests of bare builds.
import fs from 'node:fs';
import { join } from 'node:path';
import { folder, polyglot, run, succeeds } from './project.js';

export const command = (code, json, files) => ({
  'package.json': { name: 'tool', version: '1.0.0', bin: 'cli.js', ...json },
  'cli.js': `#!/usr/bin/env node\nconst fs = require('fs'), path = require('path'); ${code}`,
  ...files,
});

/** Builds with no entry, into a folder of its own. The file runs while the checkout is out of its reach. */
export function bareBuild(cwd, flags = []) {
  const server = join(folder(), 'server');
  const file = join(server, 'tool');
  const result = JSON.parse(succeeds(polyglot(['build', '-o', file, '--json', ...flags], { cwd })));
  function runHidden(args = [], options = {}) {
    fs.renameSync(cwd, `${cwd}-hidden`);
    const ran = run([file, ...args], { cwd: server, ...options });
    fs.renameSync(`${cwd}-hidden`, cwd);
    return ran;
  }
  function holds(text) {
    const extracted = folder();
    succeeds(polyglot(['inspect', file, '--extract', extracted]));
    return run(['grep', '-rl', text, extracted]).stdout !== '';
  }
  return {
    ...result,
    file,
    server,
    run: runHidden,
    holds,
    embedded: result.files.map(({ path }) => path),
    names: result.packages.map(({ name }) => name),
    supplied: result.supply.files.map(({ outside }) => outside),
    warned: result.warnings.map(({ message }) => message).join('\n'),
    noted: result.notes.join('\n'),
  };
}

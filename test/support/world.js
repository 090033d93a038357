// Plays a scenario twice in a home folder of its own: with the programs unbundled, installed as `npm link` would, and
// with them built. All that the two print must be the same.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import * as assert from 'uvu/assert';
import { folder, polyglot, run, start, succeeds, write } from './project.js';

const AUTHOR = {
  GIT_AUTHOR_NAME: 'u',
  GIT_AUTHOR_EMAIL: 'u@example.invalid',
  GIT_COMMITTER_NAME: 'u',
  GIT_COMMITTER_EMAIL: 'u@example.invalid',
};

export const NODE_SCRIPT = `#!/usr/bin/env node
  const fs = require('fs'), path = require('path'), cp = require('child_process'), own = (...names) => path.join(__dirname, ...names);
  const [action, ...args] = process.argv.slice(2), text = (file) => fs.readFileSync(file, 'utf8');\n`;

const builds = new Map();

/** A project's first file is its entry. */
function built(files) {
  const output = join(folder(), 'tool');
  if (builds.has(files)) return builds.get(files);
  const cwd = folder(files);
  succeeds(polyglot(['build', Object.keys(files)[0], '-o', output], { cwd }));
  fs.rmSync(cwd, { recursive: true });
  builds.set(files, output);
  return output;
}

async function play(scenario, isBuilt, env) {
  const world = folder();
  const home = write(join(world, 'home'), { '.cache/.keep': '' });
  const options = { home, env: { ...AUTHOR, TMPDIR: folder(), ...env } };
  let printed = '';
  await scenario({
    home,
    isBuilt,
    write: (files) => write(home, files),
    /** Gives the folder that holds the entry, or the built file. */
    deploy(files, path) {
      const place = join(home, path);
      fs.mkdirSync(dirname(place), { recursive: true });
      fs.rmSync(place, { force: true });
      if (isBuilt) fs.copyFileSync(built(files), place);
      else fs.symlinkSync(join(folder(files), Object.keys(files)[0]), place);
      return dirname(fs.realpathSync(place));
    },
    /** Runs shell commands in the home folder. */
    sh(...commands) {
      for (const command of commands) {
        const { status, stdout, stderr } = run(['sh', '-c', command], { cwd: home, ...options });
        printed += `$ ${command}\n${stdout}${stderr}status ${status}\n`;
      }
    },
    start: (words) => start(words, { cwd: home, ...options }),
    say: (value) => (printed += `${value}\n`),
  });
  return printed.replaceAll(world, '');
}

/** `mustShow` keeps the scenario honest, since two failures are alike too. */
export async function sameInTheWorld(mustShow, scenario, env) {
  const expected = await play(scenario, false, env);
  assert.match(expected, mustShow, expected);
  assert.fixture(await play(scenario, true, env), expected);
}

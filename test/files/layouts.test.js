// Draws a layout, a place to install in, a user's files and some runs' work, and compares with the unbundled program.
// `DRAWS=3000 SEED=1 npm test -- layouts` searches further.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { folder, polyglot, read, run, succeeds, write } from '../support/project.js';

const OTHER_DISK = fs.existsSync('/dev/shm') && fs.mkdtempSync('/dev/shm/polyglot-test-');
process.on('exit', () => OTHER_DISK && fs.rmSync(OTHER_DISK, { recursive: true, force: true }));

const DATA = { 'top.txt': 'T', 'data/a': 'A', 'data/b': 'B', 'data/d/c': 'C', 'data/d/e/f': 'F', 'logs/.gitkeep': '' };
const EMBEDDED_FILES = ['top.txt', 'data/a', 'data/b', 'data/d/c', 'data/d/e/f'];
const NEW_FILES = ['notes.txt', 'data/new', 'logs/x.log', 'made/a'];
const PATHS = [...EMBEDDED_FILES, ...NEW_FILES, 'data/d', 'data/d/e', 'made', 'logs'];

const SCRIPT = `#!/bin/sh
exec 2>/dev/null
step() {
  case $1 in
    read) cat "$2" ;;
    list) [ -d "$2" ] && ls "$2" ;;
    write) echo w > "$2" ;;
    append) echo + >> "$2" ;;
    save) [ ! -d "$2" ] && { cat "$2"; echo s; } > "$2.tmp" && mv "$2.tmp" "$2" ;;
    rename) mv "$2" "$3" ;;
    remove) rm -r "$2" ;;
    mkdir) mkdir "$2" ;;
  esac
  echo " $?"
}
step "$@"
case $4 in
  kill) kill -9 $PPID ;;
  meet) "$SELF" "$OTHER_RUN"; step "$5" "$3" "$2" ;;
esac
`;

/** The build sees the folders that are named at the top, and no path that is used. */
function programFor({ entry, naming }, release) {
  const up = '../'.repeat(entry.split('/').length - 1);
  const spelt = (name) => (naming === 'relative' ? `'${name}'` : `path.join(__dirname, '${up}${name}')`);
  return `const fs = require('fs'), path = require('path'), { execFileSync } = require('child_process');
  if (process.argv[9] === '${release}') console.log(${['data', 'logs', 'top.txt'].map((name) => `fs.statSync(${spelt(name)})`)});
  const root = ${naming === 'relative' ? `''` : `[__dirname, '${up}'].join(path.sep)`}, at = (name) => path.normalize(root + name);
  const byFs = {
    read: (a) => fs.readFileSync(a, 'utf8'),
    list: (a) => fs.readdirSync(a),
    write: (a) => fs.writeFileSync(a, 'w'),
    append: (a) => fs.appendFileSync(a, '+'),
    save: (a) => { fs.writeFileSync(a + '.tmp', 's'); fs.renameSync(a + '.tmp', a); },
    rename: (a, b) => fs.renameSync(a, b),
    remove: (a) => fs.rmSync(a, { recursive: true }),
    mkdir: (a) => fs.mkdirSync(a),
  };
  const dump = (file) => !fs.existsSync(file) ? null : fs.statSync(file).isFile() ? byFs.read(file) : fs.readdirSync(file).map((name) => [name, dump(path.join(file, name))]);
  for (const { name, by, a, b, next = '', second = '', other = [] } of JSON.parse(process.argv[2])) {
    console.log(name, by, a, b, next);
    const env = { ...process.env, OTHER_RUN: JSON.stringify(other) };
    try {
      if (name === 'dump') console.log(JSON.stringify(dump(at(a))));
      else if (by === 'fs') console.log(byFs[name](at(a), at(b)));
      else execFileSync(path.join(__dirname, 'do.sh'), [name, at(a), at(b), next, second], { stdio: 'inherit', env });
    } catch (error) { console.log(error.code); }
  }`;
}

const LAYOUTS = ['main.js', 'src/main.js', 'src/jobs/main.js'].flatMap((entry) => [
  { kind: 'command', entry, naming: 'place' },
  ...['place', 'relative'].flatMap((naming) => [
    { kind: 'job', entry, naming },
    { kind: 'root', entry, naming },
  ]),
]);

const projectOf = (layout, release) => ({
  [layout.entry]: `#!/usr/bin/env node\n${programFor(layout, release)}`,
  [join(dirname(layout.entry), 'do.sh')]: SCRIPT,
  'package.json': { name: 'tool', bin: layout.kind === 'command' ? layout.entry : undefined },
  ...DATA,
});

const builds = new Map();
function built(layout, release) {
  const key = JSON.stringify([layout, release]);
  if (!builds.has(key)) {
    const flags = layout.kind === 'root' ? ['--data-dir', '.', '--chdir', '.'] : [];
    builds.set(key, join(folder(), 'tool'));
    succeeds(
      polyglot(['build', layout.entry, '-o', builds.get(key), ...flags], { cwd: folder(projectOf(layout, release)) }),
    );
  }
  return builds.get(key);
}

const action = fc.constantFrom('read', 'list', 'write', 'append', 'save', 'rename', 'rename', 'remove', 'mkdir');
const path = fc.constantFrom(...PATHS);
const plainStep = fc.record({ name: action, by: fc.constantFrom('fs', 'script'), a: path, b: path });
const step = fc.oneof(
  { weight: 8, arbitrary: plainStep },
  { weight: 1, arbitrary: plainStep.map((each) => ({ ...each, by: 'script', next: 'kill' })) },
  {
    weight: 1,
    arbitrary: fc
      .tuple(plainStep, action, fc.array(plainStep, { minLength: 1, maxLength: 2 }))
      .map(([each, second, other]) => ({ ...each, by: 'script', next: 'meet', second, other })),
  },
);
const draw = fc.record({
  layout: fc.constantFrom(...LAYOUTS),
  place: fc.constantFrom('a/b/bin/tool', 'a/b/app/tool', 'a/b/app/tools/tool'),
  isCacheOnOtherDisk: fc.boolean(),
  theirs: fc.oneof(fc.constant([]), fc.subarray(EMBEDDED_FILES), fc.subarray([...EMBEDDED_FILES, ...NEW_FILES])),
  runs: fc.array(fc.record({ steps: fc.array(step, { minLength: 1, maxLength: 6 }), isUpgraded: fc.boolean() }), {
    minLength: 2,
    maxLength: 3,
  }),
});

/** Where the user's files of the same names lie. A job owns its folder, and all that its `__dirname` reaches. */
function usersFolder({ kind, entry, naming }, home) {
  const root = join(home, '../'.repeat(entry.split('/').length - 1));
  if (kind === 'command') return root;
  return kind === 'job' && naming === 'place' ? dirname(root) : dirname(home);
}

/** Among its user's files, a command's own code writes where it says, so there only its script is left to write. */
const onlyScriptWrites = (each) => ({
  ...each,
  by: ['read', 'list'].includes(each.name) ? each.by : 'script',
  other: each.other?.map(onlyScriptWrites),
});

function compare({ layout, place, theirs, runs, isCacheOnOtherDisk }) {
  const world = folder();
  const cache = isCacheOnOtherDisk && OTHER_DISK ? fs.mkdtempSync(join(OTHER_DISK, 'cache-')) : join(world, 'cache');
  const [tool, plain] = [join(world, place), join(write(join(world, 'plain'), projectOf(layout, 1)), layout.entry)];
  const users = write(usersFolder(layout, dirname(tool)), Object.fromEntries(theirs.map((name) => [name, 'theirs'])));
  const isAmongTheirs = layout.kind === 'command' && theirs.length > 0;
  // A command may read a file of its user's that has the name of none of its own.
  const mayReadTheirs = isAmongTheirs && theirs.some((name) => NEW_FILES.includes(name));
  const last = ['top.txt', 'notes.txt', 'data', 'logs', 'made'].map((a) => ({ name: 'dump', a }));
  fs.mkdirSync(dirname(tool), { recursive: true });
  let release = 1;
  for (const { steps, isUpgraded } of [...runs, { steps: last }]) {
    if (isUpgraded) release = 3 - release;
    fs.rmSync(tool, { force: true });
    fs.copyFileSync(built(layout, release), tool);
    const given = JSON.stringify(isAmongTheirs ? steps.map(onlyScriptWrites) : steps);
    const outputOf = (file, cwd) =>
      run([file, given], { cwd, home: world, env: { SELF: file, POLYGLOT_CACHE_DIR: cache } }).stdout;
    const actual = outputOf(tool, layout.kind === 'job' ? dirname(tool) : world);
    assert.ok(actual.startsWith(steps[0].name), actual);
    if (!mayReadTheirs) assert.fixture(actual, outputOf(plain, join(world, 'plain')));
    for (const name of theirs) assert.is(read(users, name), 'theirs', `the user's ${name}`);
  }
  for (const each of [world, cache]) fs.rmSync(each, { recursive: true, force: true, maxRetries: 5 });
}

test('a built program and its script do to its files what the unbundled ones do, and leave its user’s alone', () => {
  const { DRAWS = 40, SEED = 20261224 } = process.env;
  fc.assert(fc.property(draw, compare), { seed: Number(SEED), numRuns: Number(DRAWS), includeErrorInReport: true });
});

test.run();

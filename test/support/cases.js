// Compares small projects, built, with themselves unbundled: exit status, both streams and the files that they leave.
//
//   files      The project. The first is the entry.
//   uses       Real packages, from test/packages.
//   args, flags, nodeFlags   The program's arguments, build flags, and Node flags for both runs.
//   server     Files on the server. It starts a whole cycle: two runs, `edit`, a new build and `cache clean`, with a run
//              after each.
//   stranger   Someone else's files beside the executable.
//   orWarns    A different result is allowed if a build warning names this.
//
// No output may hold the text `dev-SECRET`.

import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { minifySync } from 'oxc-minify';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cacheCommand } from './cache-command.js';
import { withPackages } from './packages.js';
import { folder, polyglot, run, succeeds, TSX, write } from './project.js';

export const CJS = `const fs = require('fs'), path = require('path');\n`;
export const ESM = `import fs from 'node:fs'; import path from 'node:path'; import { fileURLToPath } from 'node:url';
const here = path.dirname(fileURLToPath(import.meta.url));\n`;

const NOT_DATA = /^(node_modules|\.git)|(^|\/)(tool|package\.json)$|\.[cm]?[jt]s$/;

const dataIn = (place) =>
  fs
    .readdirSync(place, { recursive: true })
    .filter((name) => !NOT_DATA.test(name) && fs.statSync(join(place, name)).isFile());

function makeProject({ files, uses = [] }) {
  const dependencies = Object.fromEntries(uses.map((name) => [name, '*']));
  const manifest = { name: 'demo', version: '3.1.4', dependencies, ...files['package.json'] };
  const project = write(join(folder(), 'app'), { ...files, 'package.json': manifest });
  if (files['.gitignore']) succeeds(run(['git', 'init', '-q'], { cwd: project }));
  return uses.length > 0 ? withPackages(project) : project;
}

/** A checkout on the server: the project, less what git ignores, plus the server's own files. */
function makeReference(each) {
  const reference = makeProject(each);
  if (each.server && each.files['.gitignore']) {
    succeeds(run(['sh', '-c', 'git clean -fdXq -e "!node_modules"'], { cwd: reference }));
  }
  return write(reference, each.server ?? {});
}

function observe(command, home) {
  const cwd = folder();
  const { status, stdout, stderr } = run(command, { cwd, home });
  return {
    status,
    stderr: stderr.replace(/\(node:\d+\)/g, ''),
    stdout,
    files: fs.readdirSync(cwd, { recursive: true }).sort(),
  };
}

/** Gives the build's warnings. */
function deploy(each, tool, change) {
  const { files, flags = [], nodeFlags = [] } = each;
  const [entry] = Object.keys(files);
  const cwd = makeProject(each);
  fs.appendFileSync(join(cwd, entry), change);
  const command = ['build', entry, '-o', tool, '--json', ...flags, ...nodeFlags.map((flag) => `--node-flag=${flag}`)];
  const { warnings } = JSON.parse(succeeds(polyglot(command, { cwd })));
  fs.rmSync(cwd, { recursive: true });
  const extracted = folder();
  succeeds(polyglot(['inspect', tool, '--extract', extracted]));
  assert.is(run(['grep', '-rl', 'dev-SECRET', extracted, tool]).stdout, '', 'a secret is embedded');
  return warnings.map(({ message }) => message).join('\n');
}

function judge(each, hasCycle = true) {
  const { files, args = [], nodeFlags = [], server, edit = {}, stranger, orWarns } = each;
  const [entry] = Object.keys(files);
  const [home, reference] = [folder(), makeReference(each)];
  const deployed = write(join(folder(), 'app'), { ...server, ...stranger });
  const tool = join(deployed, dirname(entry), 'tool');
  const loader = /\.[cm]?tsx?$/.test(entry) ? ['--import', TSX] : [];
  const unbundled = [
    process.execPath,
    ...loader,
    ...nodeFlags.map((flag) => flag.replace('=./', `=${reference}/`)),
    join(reference, entry),
  ];

  const warnings = deploy(each, tool, '');
  if (orWarns) return assert.match(warnings, orWarns);
  const cycle = {
    'after an edit': () => [reference, deployed].map((place) => write(place, edit)),
    'after a new build': () => deploy(each, tool, '\nglobalThis.release = 2;'),
    'after cache clean': () => succeeds(cacheCommand('clean', { home })),
  };
  const before = dataIn(reference);
  for (const [step, prepare] of Object.entries({
    'first run': () => {},
    'second run': () => {},
    ...(server && hasCycle && cycle),
  })) {
    prepare();
    const expected = observe([...unbundled, ...args], home);
    assert.is(expected.status, 0, `it fails unbundled: ${expected.stderr}`);
    assert.equal({ step, ...observe([tool, ...args], home) }, { step, ...expected });
  }
  const written = dataIn(reference).filter((name) => !before.includes(name));
  assert.equal(
    written.filter((name) => !fs.existsSync(join(deployed, name))),
    [],
    'not written beside the executable',
  );
}

export function testCases(cases) {
  for (const [name, each] of Object.entries(cases)) test(name, () => judge(each));
}

/** With no space that can be spared, and each string as a template, a word touches many an edit. */
function minified([name, source]) {
  if (!/\.[cm]?js$/.test(name) || typeof source !== 'string') return [name, source];
  const { code, errors } = minifySync(name, source, { mangle: false, compress: false });
  return [name, errors.length > 0 ? source : code];
}

/** Each case as it is, and then with its scripts minified. The second leaves out the cycle on a server. */
export function testCasesAlsoMinified(cases) {
  testCases(cases);
  for (const [name, each] of Object.entries(cases)) {
    const files = Object.fromEntries(Object.entries(each.files).map(minified));
    test(`${name}, minified`, () => judge({ ...each, files }, false));
  }
}

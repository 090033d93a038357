import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { ROOT } from './machine.js';

export const CLI = join(ROOT, 'bin/polyglot.js');
export const PATH = `${dirname(process.execPath)}:/usr/bin:/bin`;
export const THREE_WAYS = [[], ['/bin/sh'], [process.execPath]];

export const TSX = join(ROOT, 'node_modules/tsx/dist/loader.mjs');
const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'polyglot-test-')));
fs.chmodSync(scratch, 0o755);
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

/** Objects are written as JSON, `{ link }` as a symbolic link, and text that starts with #! as a program. */
export function write(folder, files) {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(folder, name);
    const isRaw = typeof contents === 'string' || Buffer.isBuffer(contents);
    fs.mkdirSync(dirname(path), { recursive: true });
    if (contents.link && !isRaw) fs.symlinkSync(contents.link, path);
    else
      fs.writeFileSync(path, isRaw ? contents : JSON.stringify(contents), {
        mode: `${contents}`.startsWith('#!') ? 0o755 : 0o644,
      });
  }
  return folder;
}

export function folder(files = {}) {
  const path = fs.mkdtempSync(join(scratch, 'f'));
  fs.chmodSync(path, 0o755);
  return write(path, files);
}

/** The files of an installed package. */
export function installed(name, files, json = {}, at = `node_modules/${name}`) {
  const all = { 'package.json': { name, version: '1.0.0', license: 'MIT', ...json }, ...files };
  return Object.fromEntries(Object.entries(all).map(([path, contents]) => [`${at}/${path}`, contents]));
}

const sharedHome = folder();
const environment = (env, home = sharedHome) => ({
  PATH,
  HOME: home,
  TMPDIR: home,
  POLYGLOT_LOCK_DIR: join(home, 'locks'),
  LANG: 'C.UTF-8',
  ...env,
});

/** What npm needs to reach the registry as the user's own does, though the tests' HOME is another. */
export function npmSettings() {
  const settings = Object.entries(process.env).filter(([name]) =>
    /^npm_config_(registry|userconfig)$|_proxy$|CA_CERTS$/i.test(name),
  );
  return { npm_config_userconfig: join(homedir(), '.npmrc'), ...Object.fromEntries(settings), PATH: process.env.PATH };
}

export function run([command, ...args], { env, home, ...options } = {}) {
  const defaults = { cwd: sharedHome, encoding: 'utf8', timeout: 120_000, killSignal: 'SIGKILL', maxBuffer: 1e8 };
  return spawnSync(command, args, { ...defaults, ...options, env: environment(env, home) });
}

/** Starts a command. `done` gives its result, and `printed(text)` waits for some output. */
export function start([command, ...args], { env, home, ...options } = {}) {
  const child = spawn(command, args, { cwd: sharedHome, ...options, env: environment(env, home) });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name]?.on('data', (text) => (output[name] += text));
  const done = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  const printed = (text) =>
    until(
      () => `${output.stdout}${output.stderr}`.includes(text),
      () => `${text} in ${JSON.stringify(output)}`,
    );
  return Object.assign(child, { output, done, printed });
}

export async function until(isTrue, describe = () => `${isTrue}`) {
  for (const deadline = Date.now() + 60_000; !isTrue(); await sleep(20)) {
    if (Date.now() > deadline) assert.unreachable(`waited in vain for ${describe()}`);
  }
}

export const polyglot = (args, options) => run([process.execPath, CLI, ...args], options);

export function succeeds({ status, stdout, stderr }, expected) {
  assert.is(status, 0, `exit ${status}: ${stderr}`);
  if (expected !== undefined) assert.fixture(stdout, expected);
  return stdout;
}

export function fails({ status, stderr }, expectedStatus, ...messages) {
  assert.is(status, expectedStatus, `exit ${status}: ${stderr}`);
  for (const message of messages) assert.match(stderr, message, `${message} is not in: ${stderr}`);
  assert.not.match(stderr, /^\s+at .*:\d+/m, `a stack trace: ${stderr}`);
}

/** Builds the first of `files` into a folder of its own, then removes the sources. Each tool has its own HOME. */
export function buildTool(files, flags = [], beforeRemoval = () => {}) {
  const sources = folder(files);
  const file = join(folder(), 'tool');
  const result = JSON.parse(
    succeeds(polyglot(['build', Object.keys(files)[0], '-o', file, '--json', ...flags], { cwd: sources })),
  );
  beforeRemoval(sources);
  fs.rmSync(sources, { recursive: true });
  const home = folder();
  return {
    ...result,
    file,
    home,
    folder: dirname(file),
    embedded: result.files.map(({ path }) => path),
    carried: result.packages.filter(({ treatment }) => treatment === 'carried').map(({ name }) => name),
    run: (args = [], { via = [], ...options } = {}) => run([...via, file, ...args], { home, ...options }),
    start: (args = [], { via = [], ...options } = {}) => start([...via, file, ...args], { home, ...options }),
  };
}

/** Asserts that the built file prints and exits as the unbundled program does, cold and then warm. */
export function sameAsUnbundled(files, { flags, args = [], status = 0 } = {}) {
  const [entry] = Object.keys(files);
  let expected;
  const tool = buildTool(files, flags, (cwd) => {
    const loader = Object.keys(files).some((name) => /\.[cm]?tsx?$/.test(name)) ? ['--import', TSX] : [];
    expected = run([process.execPath, ...loader, entry, ...args], { cwd });
  });
  assert.is(expected.status, status, `unbundled: ${expected.stderr}`);
  assert.ok(expected.stdout, 'the unbundled program must print something to compare');
  for (const actual of [tool.run(args), tool.run(args)]) {
    assert.is(actual.status, status, `exit ${actual.status}: ${actual.stderr}`);
    assert.fixture(actual.stdout, expected.stdout);
  }
  return tool;
}

export const read = (...parts) => fs.readFileSync(join(...parts), 'utf8');

export function isAlive(pid) {
  const { stdout } = spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`], { encoding: 'utf8' });
  return /^\s*[^Z\s]/.test(stdout);
}

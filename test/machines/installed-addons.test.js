// What a build makes of the native code that it finds installed. Nothing here is fetched or loaded.
import fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, fails, folder, installed, polyglot, sameAsUnbundled, succeeds } from '../support/project.js';

const HERE = `${process.platform}-${process.arch}`;
const OTHER_ARCH = process.arch === 'arm64' ? 'x64' : 'arm64';
const OTHER = `linux-${OTHER_ARCH}`;

/** Just enough of a library's header to tell its platform. */
function addonFor(platform) {
  const [system, arch] = platform.split('-');
  const bytes = Buffer.alloc(64);
  if (system === 'darwin') {
    bytes.set([0xcf, 0xfa, 0xed, 0xfe, arch === 'x64' ? 7 : 12]);
    return bytes;
  }
  bytes.write('\x7fELF\x02\x01', 'latin1');
  bytes.set([3, 0, arch === 'x64' ? 62 : 183], 16);
  bytes.write('libc.so.6', 32);
  return bytes;
}

const ADDON = 'build/Release/db.node';
const database = (platform, { path = ADDON, install = 'prebuild-install || node-gyp rebuild', files } = {}) => ({
  'job.js': 'require("db");',
  ...installed(
    'db',
    { 'index.js': `require(require('path').join(__dirname, '${path}'));`, [path]: addonFor(platform), ...files },
    { scripts: { install } },
  ),
});

const build = (files, ...flags) => polyglot(['build', 'job.js', '-o', 'tool', ...flags], { cwd: folder(files) });
const warningsOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

function addonsIn({ file }) {
  const extracted = folder();
  succeeds(polyglot(['inspect', file, '--extract', extracted]));
  return fs.readdirSync(extracted, { recursive: true }).filter((path) => path.endsWith('.node'));
}

test('"any" as os or cpu means every platform', () => {
  for (const any of [['any'], 'any']) {
    const files = {
      'job.js': 'console.log(require("host"));',
      ...installed(
        'host',
        { 'index.js': `try { module.exports = require(['ex', 'tra'].join('')); } catch { module.exports = 'none'; }` },
        { optionalDependencies: { extra: '1.0.0' } },
      ),
      ...installed('extra', { 'index.js': 'module.exports = "extra";' }, { os: any, cpu: any }),
    };
    for (const flags of [[], ['--platform', `${HERE},win32-arm64`]]) {
      assert.is(sameAsUnbundled(files, { flags }).platform, undefined);
    }
  }
});

test('an addon that is installed only for another platform gets a warning, and goes in with --platform', () => {
  const files = database(OTHER);
  const advice = `build with --platform ${OTHER}`;
  fails(build(files, '--fail-on-warn'), 1, `db has native code only for ${OTHER}`, advice);
  assert.match(warningsOf(buildTool(files, ['--platform', 'win32-x64'])), advice);

  const tool = buildTool(files, ['--platform', OTHER, '--fail-on-warn']);
  assert.is(tool.platform, OTHER);
  assert.match(addonsIn(tool).join(), ADDON);
});

/** A package with one optional package for each platform, of which `platforms` are installed. */
function withVariants(platforms, declare = (platform) => [`db-${platform}`, '1.0.0']) {
  const variant = (platform) => {
    const [os, cpu] = platform.split('-');
    const json = { main: 'db.node', os: [os], cpu: [cpu] };
    return installed(`db-${platform}`, { 'db.node': addonFor(platform) }, json, `node_modules/${declare(platform)[0]}`);
  };
  const optionalDependencies = Object.fromEntries([HERE, OTHER].map(declare));
  return Object.assign(
    { 'job.js': 'require("db");' },
    installed('db', { 'index.js': 'require(`db-${process.platform}-${process.arch}`);' }, { optionalDependencies }),
    ...platforms.map(variant),
  );
}

test("so does a package whose only installed variant is another platform's", () => {
  assert.match(warningsOf(buildTool(withVariants([OTHER]))), `db has native code only for ${OTHER}`);
  assert.is(warningsOf(buildTool(withVariants([HERE, OTHER]))), '');
});

test('a variant that is installed under an alias serves its platform', () => {
  const aliased = (platform) => [`db-${platform}-alias`, `npm:db-${platform}@1.0.0`];
  const tool = buildTool(withVariants([HERE, OTHER], aliased), ['--platform', `${HERE},${OTHER}`, '--fail-on-warn']);
  assert.is(addonsIn(tool).length, 2);
});

test('an optional package that is meant for another system gets no warning', () => {
  const tool = buildTool({
    'job.js': 'require("watcher");',
    ...installed(
      'watcher',
      { 'index.js': 'try { require("events-of-windows"); } catch {}' },
      { optionalDependencies: { 'events-of-windows': '1.0.0' } },
    ),
    ...installed('events-of-windows', { 'a.node': addonFor(OTHER) }, { main: 'a.node', os: ['win32'] }),
  });
  assert.is(warningsOf(tool), '');
});

test("a downloaded addon is not called compiled, and the error says how to get the other platform's", () => {
  const preGyp = { path: 'lib/binding/db.node', install: 'node-pre-gyp install' };
  for (const [options, platform, advice] of [
    [{}, OTHER, `npm_config_platform=linux npm_config_arch=${OTHER_ARCH} npm rebuild db`],
    [{}, `${OTHER}-musl`, 'npm_config_libc=musl npm rebuild db'],
    [preGyp, OTHER, `npm_config_target_arch=${OTHER_ARCH} npm_config_update_binary=true npm rebuild db`],
    [{ install: '' }, OTHER, 'Build on that platform'],
  ]) {
    const result = build(database(HERE, options), '--platform', platform);
    fails(result, 1, `db has no binary for ${platform}`, advice);
    assert.not.match(result.stderr, 'compiled');
  }
});

test('an addon with a makefile or object files beside it is called compiled', () => {
  for (const trace of ['build/Makefile', 'build/Release/obj.target/db/db.o']) {
    fails(build(database(HERE, { files: { [trace]: '' } }), '--platform', OTHER), 1, 'db was compiled on this machine');
  }
});

test.run();

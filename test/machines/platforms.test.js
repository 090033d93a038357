import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ARM_NODE, QEMU, testIf, which } from '../support/machine.js';
import { installPackages, withPackages } from '../support/packages.js';
import {
  buildTool,
  fails,
  folder,
  installed,
  npmSettings,
  PATH,
  polyglot,
  read,
  run,
  succeeds,
} from '../support/project.js';
import { hasWine, onWindows } from '../support/windows.js';

const ADDONS = `import sharp from 'sharp'; import { transformSync } from 'esbuild'; import { xxh32 } from '@node-rs/xxhash';
  import { transform } from 'lightningcss'; import { ClassicLevel } from 'classic-level';
  const db = new ClassicLevel('db'); await db.put('a', 'stored');
  const image = await sharp({ create: { width: 3, height: 2, channels: 3, background: 'red' } }).png().toBuffer();
  console.log(process.arch, (await sharp(image).metadata()).width, transformSync('let a: 1', { loader: 'ts' }).code.trim(), xxh32('a'),
    String(transform({ code: Buffer.from('a { color: #ff0000 }'), minify: true }).code), await db.get('a'));`;
const printedOn = (arch) => `${arch} 3 let a; 1426945110 a{color:red} stored\n`;
const isLinux = process.platform === 'linux' && process.arch === 'x64';

const cache = folder();
const project = withPackages(
  folder({
    'app.mjs': ADDONS,
    'package.json': read(installPackages(), 'package.json'),
    'package-lock.json': read(installPackages(), 'package-lock.json'),
  }),
);
const withoutNpm = { PATH: `${folder({ npm: '#!/bin/sh\necho offline >&2; exit 1' })}:${PATH}` };

function buildFor(platforms, env = npmSettings(), cwd = project) {
  const file = join(folder(), 'tool');
  const flags = platforms ? ['--platform', platforms] : [];
  return {
    file,
    ...polyglot(['build', 'app.mjs', '-o', file, '--json', ...flags], {
      cwd,
      env: { POLYGLOT_CACHE_DIR: cache, ...env },
      timeout: 400_000,
    }),
  };
}
const binariesIn = (place) =>
  fs
    .readdirSync(place, { recursive: true })
    .filter((path) => /\.node$|bin\/esbuild$/.test(path))
    .sort();

testIf(isLinux && ARM_NODE, 'one file runs five addons on x64 and arm64, and each unpacks its own alone', () => {
  const before = fs.readdirSync(project, { recursive: true });
  const built = buildFor('linux-x64,linux-arm64');
  assert.is(JSON.parse(succeeds(built)).platform, 'linux-x64,linux-arm64');
  assert.equal(fs.readdirSync(project, { recursive: true }), before);

  for (const [arch, other, via] of [
    ['x64', 'arm64', []],
    ['arm64', 'x64', [...QEMU, ARM_NODE]],
  ]) {
    const home = folder();
    // The system cannot start esbuild's arm64 program by itself, so a script does so through qemu.
    const wrapper = folder({
      esbuild: `#!/bin/sh\nexec ${QEMU.join(' ')} ${home}/.cache/polyglot/*/files/node_modules/@esbuild/linux-arm64/bin/esbuild "$@"`,
    });
    const env = arch === 'arm64' ? { ESBUILD_BINARY_PATH: join(wrapper, 'esbuild') } : {};
    succeeds(run([...via, built.file], { home, env, cwd: folder() }), printedOn(arch));
    assert.not.match(binariesIn(home).join(), other);
  }

  const offline = buildFor('linux-x64,linux-arm64', withoutNpm);
  succeeds(offline);
  assert.ok(fs.readFileSync(offline.file).equals(fs.readFileSync(built.file)));
});

testIf(isLinux, 'the binaries for macOS and musl are inside, and another platform is refused', () => {
  const built = buildFor('darwin-arm64,linux-x64-musl');
  succeeds(built);
  const extracted = folder();
  succeeds(polyglot(['inspect', built.file, '--extract', extracted]));
  const binaries = binariesIn(extracted).join('\n');
  for (const name of [
    'sharp-darwin-arm64',
    'sharp-linuxmusl-x64',
    'xxhash-darwin-arm64',
    'xxhash-linux-x64-musl',
    'lightningcss-darwin-arm64',
    'lightningcss-linux-x64-musl',
    '@esbuild/darwin-arm64',
    '@esbuild/linux-x64',
    /classic-level.*darwin/,
    /classic-level.*musl/,
  ]) {
    assert.match(binaries, name);
  }
  assert.not.match(binaries, /gnu|win32|linux-arm/);
  fails(run([built.file]), 126, 'darwin-arm64, linux-x64-musl', '--platform linux-x64');
});

testIf(isLinux && hasWine, 'an addon that was built here runs on Windows', () => {
  // The others need a system library that Debian's Wine lacks.
  const app = `import { ClassicLevel } from 'classic-level'; const db = new ClassicLevel('db'); await db.put('a', 'stored'); console.log(process.platform, await db.get('a'));`;
  const built = buildFor('win32-x64', npmSettings(), withPackages(folder({ 'app.mjs': app })));
  succeeds(built);
  succeeds(onWindows([built.file]), 'win32 stored\n');
});

testIf(isLinux, 'nothing is fetched without the flag, and a failure to fetch is named', () => {
  succeeds(buildFor(undefined, withoutNpm));
  fails(buildFor('darwin-x64', withoutNpm), 1, /npm cannot fetch .*darwin-x64.*offline/);
});

testIf(isLinux, 'a package that does not match the lock file is refused', () => {
  const lock = JSON.parse(read(project, 'package-lock.json'));
  lock.packages['node_modules/@node-rs/xxhash-darwin-x64'].integrity = 'sha512-AAAA';
  const cwd = withPackages(
    folder({ 'app.mjs': 'import "@node-rs/xxhash";', 'package.json': {}, 'package-lock.json': lock }),
  );
  fails(buildFor('darwin-x64', npmSettings(), cwd), 1, '@node-rs/xxhash-darwin-x64', 'integrity');
});

testIf(isLinux && which('cc'), 'an addon with no binary for a platform fails the build', () => {
  const cwd = folder({
    'a.c':
      'int puts(const char *); void *napi_register_module_v1(void *env, void *exports) { puts(""); return exports; }',
  });
  succeeds(run(['cc', '-shared', '-fPIC', 'a.c', '-o', 'a.node'], { cwd }));
  for (const [path, reason] of [
    ['build/Release/a.node', 'dep was compiled on this machine'],
    ['prebuilds/a.node', 'dep has no binary'],
  ]) {
    const files = {
      'app.mjs': 'import "dep";',
      'node_modules/dep/build/Makefile': '',
      ...installed('dep', { 'index.js': `require('./${path}');`, [path]: fs.readFileSync(join(cwd, 'a.node')) }),
    };
    fails(buildFor('linux-x64,linux-arm64', withoutNpm, folder(files)), 1, reason, 'for linux-arm64');
  }
});

test('a program without native code runs anywhere, whatever is named', () => {
  const tool = buildTool({ 'app.mjs': 'console.log(1);' }, ['--platform', 'darwin-arm64']);
  assert.is(tool.platform, undefined);
  succeeds(tool.run(), '1\n');
});

test.run();

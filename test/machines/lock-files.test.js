// Which version of another platform's package --platform asks npm for. npm is a script that serves one archive.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nodeOf, testIf } from '../support/machine.js';
import { CLI, fails, folder, installed, PATH, read, run, succeeds } from '../support/project.js';

const archive = join(folder(), 'package.tgz');
const contents = installed('any', { 'index.js': '' }, { os: ['win32'] }, 'package');
succeeds(run(['tar', '-czf', archive, 'package'], { cwd: folder(contents) }));
const HASH = `sha512-${createHash('sha512').update(fs.readFileSync(archive)).digest('base64')}`;

/** host declares a range, and an alias whose names do not tell its platform. Each lock file also has a decoy. */
const OPTIONAL = { '@host/win32-x64': '^1.0.0', extra: 'npm:@host/console@^2.0.0' };
const LOCKED = ['@host/console@2.3.0', '@host/win32-x64@1.2.0'];

const pnpmEntry = (key, hash) => `  '${key}':\n    resolution: {integrity: ${hash}}\n    os: [win32]\n`;
const pnpmPackages = (slash, hash) =>
  ['@host/win32-x64@1.9.0', ...LOCKED].map((spec) => pnpmEntry(slash + spec, hash)).join('\n');
const pnpmHosts = (slash) => `  ${slash}host@0.9.0:
    optionalDependencies:
      '@host/win32-x64': 1.9.0

  ${slash}host@1.0.0(peer@3.0.0):
    optionalDependencies:
      '@host/win32-x64': 1.2.0
      extra: '${slash}@host/console@2.3.0'
`;

const npmLock = (hash) =>
  JSON.stringify({
    packages: {
      'node_modules/@host/win32-x64': { version: '1.9.0', integrity: hash },
      'node_modules/host/node_modules/@host/win32-x64': { version: '1.2.0', integrity: hash },
      'node_modules/extra': { name: '@host/console', version: '2.3.0', os: ['win32'], integrity: hash },
    },
  });
const npm1Lock = (hash) =>
  JSON.stringify({
    lockfileVersion: 1,
    dependencies: {
      '@host/win32-x64': { version: '1.9.0', integrity: hash },
      host: { version: '1.0.0', dependencies: { '@host/win32-x64': { version: '1.2.0', integrity: hash } } },
      extra: { version: 'npm:@host/win32-console@2.3.0', integrity: hash },
    },
  });
const pnpm6Lock = (hash) => `lockfileVersion: '6.0'\n\npackages:\n\n${pnpmPackages('/', hash)}\n${pnpmHosts('/')}`;
const pnpm9Lock = (hash) =>
  `lockfileVersion: '9.0'\n\npackages:\n\n${pnpmPackages('', hash)}\nsnapshots:\n\n${pnpmHosts('')}`;
const bunLock = (hash) => `{
  "lockfileVersion": 1,
  "packages": {
    "@host/win32-x64": ["@host/win32-x64@1.9.0", "", { "os": "win32" }, "${hash}"],

    "extra": ["@host/console@2.3.0", "", { "os": "win32" }, "${hash}"],

    "host": ["host@1.0.0", "", { "optionalDependencies": ${JSON.stringify(OPTIONAL)} }, "sha512-AAAA"],

    "host/@host/win32-x64": ["@host/win32-x64@1.2.0", "", { "os": "win32", "cpu": "x64" }, "${hash}"],
  }
}
`;
const yarn1Lock = (hash) => `# yarn lockfile v1

"@host/win32-x64@1.9.0":
  version "1.9.0"

"@host/win32-x64@^1.0.0", "@host/win32-x64@~1.2.0":
  version "1.2.0"
  integrity ${hash}

"extra@npm:@host/win32-console@^2.0.0":
  version "2.3.0"
  integrity ${hash}
`;
const YARN_4_LOCK = `__metadata:
  version: 8

"@host/win32-x64@npm:1.9.0":
  version: 1.9.0
  resolution: "@host/win32-x64@npm:1.9.0"

"@host/win32-x64@npm:^1.0.0, @host/win32-x64@npm:~1.2.0":
  version: 1.2.0
  resolution: "@host/win32-x64@npm:1.2.0"
  conditions: os=win32 & cpu=x64

"extra@npm:@host/console@^2.0.0":
  version: 2.3.0
  resolution: "@host/console@npm:2.3.0"
  conditions: os=win32
`;

/** Yarn 1 records no platforms, so there a name must tell. */
const FOR_YARN_1 = { ...OPTIONAL, extra: 'npm:@host/win32-console@^2.0.0' };

const LOCKS = [
  { title: 'npm', name: 'package-lock.json', text: npmLock },
  {
    title: 'npm, format 1',
    name: 'package-lock.json',
    text: npm1Lock,
    optional: FOR_YARN_1,
    locked: ['@host/win32-console@2.3.0', '@host/win32-x64@1.2.0'],
  },
  { title: 'pnpm 6', name: 'pnpm-lock.yaml', text: pnpm6Lock },
  { title: 'pnpm 9', name: 'pnpm-lock.yaml', text: pnpm9Lock },
  { title: 'Bun', name: 'bun.lock', text: bunLock },
  {
    title: 'Yarn 1',
    name: 'yarn.lock',
    text: yarn1Lock,
    optional: FOR_YARN_1,
    locked: ['@host/win32-console@2.3.0', '@host/win32-x64@1.2.0'],
  },
  { title: 'Yarn 4', name: 'yarn.lock', text: () => YARN_4_LOCK, hasNoHashes: true },
];

function buildWith(files, { optional = OPTIONAL, node = process.execPath, platform = 'win32-x64' } = {}) {
  const tools = folder({
    asked: '',
    npm: `#!/bin/sh
while [ "$1" != --pack-destination ]; do shift; done
echo "$4" >> "\${0%/*}/asked" && cp '${archive}' "$2"`,
  });
  const cwd = folder({
    'package.json': {},
    'job.js': 'require("host");',
    ...installed(
      'host',
      { 'index.js': 'require(`@host/${process.platform}-x64`);' },
      { optionalDependencies: optional },
    ),
    ...files,
  });
  const command = [node, CLI, 'build', 'job.js', '-o', 'tool', ...(platform ? ['--platform', platform] : [])];
  const result = run(command, { cwd, home: folder(), env: { PATH: `${tools}:${PATH}` } });
  return { ...result, asked: read(tools, 'asked').split('\n').filter(Boolean).sort() };
}

function assertAsks(result, specs) {
  succeeds(result);
  assert.equal(result.asked, specs);
}

for (const { title, name, text, optional, locked = LOCKED, hasNoHashes } of LOCKS) {
  test(`${title}: a range and an alias get their locked versions`, () => {
    assertAsks(buildWith({ [name]: text(HASH) }, { optional }), locked);
  });

  testIf(nodeOf(18), `${title}: also on Node 18, with a byte-order mark and CRLF`, () => {
    const files = { [name]: `\uFEFF${text(HASH).replaceAll('\n', '\r\n')}` };
    assertAsks(buildWith(files, { optional, node: nodeOf(18) }), locked);
  });

  test(`${title}: a lock file with a merge conflict is named`, () => {
    const files = { [name]: `${text(HASH)}\n<<<<<<< ours\n"a\n=======\n"b\n>>>>>>> theirs\n` };
    fails(buildWith(files, { optional }), 1, `${name}, which cannot be read`, 'install again');
  });

  if (hasNoHashes) continue;
  test(`${title}: an archive with another hash is refused`, () => {
    fails(buildWith({ [name]: text('sha512-AAAA') }, { optional }), 1, 'does not match the integrity');
  });
}

test('without a lock file the declared range is asked for, under the real name', () => {
  assertAsks(buildWith({}, { optional: FOR_YARN_1 }), ['@host/win32-console@^2.0.0', '@host/win32-x64@^1.0.0']);
});

test('of two lock files, that of the manager which made node_modules counts', () => {
  const locks = { 'package-lock.json': npmLock(HASH).replace('1.2.0', '1.1.0'), 'pnpm-lock.yaml': pnpm9Lock(HASH) };
  assertAsks(buildWith({ ...locks, 'node_modules/.modules.yaml': '' }), LOCKED);
  assertAsks(buildWith({ ...locks, 'node_modules/.package-lock.json': '' }), [LOCKED[0], '@host/win32-x64@1.1.0']);
});

test('an addon is never paired with another version of its wrapper', () => {
  const stale = { 'package-lock.json': npmLock(HASH) };
  const exact = buildWith(stale, { optional: { '@host/win32-x64': '2.0.0' } });
  assertAsks(exact, ['@host/win32-x64@2.0.0']);
  assert.match(exact.stderr, 'package-lock.json does not match the installed host@1.0.0');
  const sibling = installed('@host/linux-x64', {}, { version: '1.5.0', os: ['linux'] });
  const optional = { '@host/win32-x64': '^1.0.0', '@host/linux-x64': '^1.0.0' };
  assertAsks(buildWith({ ...stale, ...sibling }, { optional }), ['@host/win32-x64@1.5.0']);
});

test('without --platform the lock file is not read', () => {
  assertAsks(buildWith({ 'pnpm-lock.yaml': '"' }, { platform: '' }), []);
});

test.run();

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fails, folder, polyglot, run, succeeds } from '../support/project.js';

const PACKAGES = {
  'packages/cli/package.json': { name: '@shop/cli', bin: 'main.js' },
  'packages/cli/main.js': 'console.log(1);',
  'packages/library/package.json': { name: 'library' },
  'packages/old/package.json': { name: 'old', bin: 'main.js' },
  'tools/deep/sync/package.json': { bin: { push: 'a.js', pull: 'b.js' } },
  'examples/demo/package.json': { name: 'demo', bin: 'main.js' },
};

test('in a workspace’s root, build names the packages that have a bin', () => {
  const globs = ['./packages/*', 'tools/**', '!packages/old'];
  const roots = [
    { 'package.json': { workspaces: globs } },
    { 'package.json': { workspaces: { packages: globs } } },
    {
      'pnpm-workspace.yaml': `packages: # all\r\n${globs.map((glob) => `  - '${glob}'\r\n`).join('')}other:\r\n  - examples/*\r\n`,
    },
  ];
  for (const root of roots) {
    const cwd = folder({ ...root, ...PACKAGES });
    const result = polyglot(['build'], { cwd });
    fails(result, 2, 'root of a workspace');
    assert.equal(result.stderr.split('\n').slice(1, -1), [
      '  polyglot build packages/cli  (cli)',
      '  polyglot build tools/deep/sync  (push, pull)',
    ]);
    succeeds(polyglot(['build', 'packages/cli'], { cwd }));
  }
});

test('with none, it asks for an entry', () => {
  fails(polyglot(['build'], { cwd: folder({ 'package.json': { workspaces: ['*'] } }) }), 2, 'Name an entry');
});

test('a bin that is named from the folder that gets published is built from there', () => {
  const json = { name: 'tool', bin: 'cli.js' };
  const cwd = folder({ 'package.json': json, 'dist/package.json': json, 'dist/cli.js': `console.log('ran')` });
  succeeds(polyglot(['build'], { cwd }));
  succeeds(run(['dist/tool'], { cwd }), 'ran\n');
});

test.run();

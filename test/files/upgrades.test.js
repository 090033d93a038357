// State that a file of an earlier format has left beside itself is found by a new build. Each release built its fixture
// from test/fixtures/deployed-state, as a job and, with a `bin`, as a command.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nodeOf, ROOT, testIf } from '../support/machine.js';
import { folder, polyglot, read, run, succeeds, write } from '../support/project.js';

const FIXTURE = join(ROOT, 'test/fixtures/deployed-state');
const counts = (count) => `${Array(7).fill(count).join(' ')}\n`;

for (const format of [1, 2, 3, 4]) {
  for (const kind of ['job', 'command']) {
    testIf(nodeOf(24), `a ${kind} of format ${format} keeps its data`, () => {
      const tool = join(write(folder(), { 'srv/app/tool': read(FIXTURE, `${kind}-format-${format}`) }), 'srv/app/tool');
      const options = { home: folder(), env: { POLYGLOT_NODE: nodeOf(24), NODE_NO_WARNINGS: '1' } };
      for (const count of [1, 2]) succeeds(run([tool], options), counts(count));

      const cwd = folder({ 'package.json': { name: 'kept', bin: kind === 'command' ? 'main.cjs' : undefined } });
      fs.cpSync(join(FIXTURE, 'source'), cwd, { recursive: true });
      succeeds(polyglot(['build', 'main.cjs', '-o', tool], { cwd }));
      succeeds(run([tool], options), counts(3));
      succeeds(run([tool], { ...options, home: folder(), cwd: dirname(tool) }), counts(4));
    });
  }
}

test('what a job of format 3 wrote above its folder is found, and a folder that it removed stays so until it has new files', () => {
  const tool = join(
    write(folder(), { 'srv/app/tool': read(ROOT, 'test/fixtures/state-above/format-3') }),
    'srv/app/tool',
  );
  const options = { home: folder(), cwd: dirname(tool) };
  succeeds(run([tool], options), "x [ '1.sql' ] true\n");
  assert.is(read(tool, '../../tally.txt'), 'x');

  const cwd = folder({ 'package.json': { name: 'tally' }, '.gitignore': 'tally.txt', 'tally.txt': 'x' });
  fs.cpSync(join(ROOT, 'test/fixtures/state-above/source'), cwd, { recursive: true });
  succeeds(polyglot(['build', 'src/job.cjs', '-o', tool], { cwd }));
  succeeds(run([tool], options), 'xx [] true\n');
  succeeds(polyglot(['build', 'src/job.cjs', '-o', tool], { cwd: write(cwd, { 'pending/2.sql': 'two' }) }));
  succeeds(run([tool], options), "xxx [ '2.sql' ] true\n");
});

test.run();

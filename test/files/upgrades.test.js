// State that a file of an earlier format has left beside itself is found by a new build. Each release built its fixture
// from test/fixtures/deployed-state, as a job and, with a `bin`, as a command.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import { nodeOf, ROOT, testIf } from '../support/machine.js';
import { folder, polyglot, read, run, succeeds, write } from '../support/project.js';

const FIXTURE = join(ROOT, 'test/fixtures/deployed-state');
const counts = (count) => `${Array(7).fill(count).join(' ')}\n`;

for (const format of [1, 2]) {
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

test.run();

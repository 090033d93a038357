import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { fails, folder, installed, polyglot, succeeds } from '../support/project.js';

/** Each name is spelt backwards, so that no build could know of it. */
const PROJECT = {
  'src/app.mjs': `import fs from 'fs'; import { createRequire } from 'module';
    const named = (text) => [...text].reverse().join(''), quietly = async (act) => { try { await act(); } catch {} };
    await quietly(() => fs.readFileSync(new URL(named('txt.a/atad/..'), import.meta.url)));
    await quietly(() => fs.readFileSync(new URL('../nowhere.txt', import.meta.url)));
    await quietly(() => createRequire(import.meta.url)(named('sjc.b/artxe/..')));
    await quietly(() => import(named('nigulp')));
    fs.writeFileSync(new URL('../state.txt', import.meta.url), ''); console.log(fs.readdirSync('.'), process.argv.slice(2)); process.exitCode = +process.argv[2] || 0;`,
  'data/a.txt': 'a',
  'extra/b.cjs': '',
  'package.json': { dependencies: { other: '1' } },
  ...installed('plugin', { 'index.js': '' }),
};

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `check reports swallowed misses with flags that mend them, on Node ${major}`, () => {
    const options = { cwd: folder(PROJECT), env: { POLYGLOT_NODE: nodeOf(major) } };
    succeeds(polyglot(['build', 'src/app.mjs'], options));
    const first = polyglot(['check', 'app', '--', '0', '--flag'], options);
    fails(first, 1, 'Missing:');
    assert.is(first.stdout, "[] [ '0', '--flag' ]\n");
    const flags = first.stderr.match(/--include [^\s,]+/g);
    assert.equal(flags, ['--include data/a.txt', '--include extra/b.cjs', '--include plugin']);

    succeeds(polyglot(['build', 'src/app.mjs', ...flags.join(' ').split(' ')], options));
    succeeds(polyglot(['check', 'app'], options));
    fails(polyglot(['check', 'app', '--', '3'], options), 1, 'status 3');
    assert.not.ok(fs.existsSync(join(options.cwd, 'state.txt')));
  });
}

test('check says that the program really runs, and where to run it', () => {
  assert.match(succeeds(polyglot(['check', '--help'])), 'really runs');
  const cwd = folder({ 'app.cjs': 'try { require("fs").readFileSync(__dirname + "/.env"); } catch {}', '.env': 'A=1' });
  succeeds(polyglot(['build', 'app.cjs'], { cwd }));
  fails(polyglot(['check', join(cwd, 'app')]), 1, 'in its project');
  fails(polyglot(['check', 'app'], { cwd }), 1, /\.env +it was left out \(may be a secret\): put it at \.env/);
});

test('a default with no copy beside the executable is no miss', () => {
  const cwd = folder({
    'app.cjs': 'require("./config.json"); require("fs").readdirSync(__dirname + "/data");',
    'config.json': {},
    'data/a.txt': 'a',
  });
  succeeds(polyglot(['build', 'app.cjs'], { cwd }));
  succeeds(polyglot(['check', 'app'], { cwd }));
});

test.run();

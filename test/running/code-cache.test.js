import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { buildTool, folder, installed, succeeds } from '../support/project.js';

const FUNCTIONS = Array.from(
  { length: 3000 },
  (_, at) => `(n) => { for (let i = 0; i < 2; i++) n += ${at}; return n; }`,
).join(',\n');
const large = (word) => ({
  'app.cjs': `const steps = [${FUNCTIONS}]; if (process.argv[2] === '--help') console.log('usage');
    else { console.log('${word}', /é/.source, steps.reduce((n, step) => step(n), 0)); process.exitCode = Number(process.env.STATUS ?? 0); }`,
});
const tool = buildTool(large('one'));
const OUTPUT = 'one é 8997000\n';

const cacheFiles = (home) =>
  fs
    .readdirSync(home, { recursive: true })
    .map((name) => join(home, name))
    .filter((path) => fs.statSync(path).isFile());
const storeIn = (home) => cacheFiles(home).find((path) => path.endsWith('.bin'));
function isWarm(built, options) {
  const result = built.run([], { ...options, env: { COLODEBUG: '1', ...options.env } });
  succeeds(result, options.output ?? OUTPUT);
  return result.stderr.includes(':: using the code cache');
}

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `the second run is warm, on Node ${major}`, () => {
    assert.equal(
      [1, 2].map(() => isWarm(tool, { via: [nodeOf(major)] })),
      [false, true],
    );
  });

  testIf(nodeOf(major), `carried packages are cached too, on Node ${major}`, () => {
    const index = `const steps = [${FUNCTIONS}]; console.log(steps.reduce((n, step) => step(n), 0), require.cache[__filename] === module, /index.js:(\\d+)/.exec(new Error().stack)[1]);`;
    const carrying = buildTool({ 'app.cjs': 'require("dep");', ...installed('dep', { 'index.js': index }) });
    for (const _ of [1, 2]) succeeds(carrying.run([], { via: [nodeOf(major)] }), '8997000 true 3000\n');
    const caches = cacheFiles(carrying.home).filter((path) => !path.includes('/files/'));
    assert.ok(caches.some((path) => fs.statSync(path).size > 50_000));
  });
}

test('a damaged cache changes nothing, and is replaced', () => {
  const home = folder();
  isWarm(tool, { home });
  const good = fs.readFileSync(storeIn(home));
  const zeroed = (share) =>
    Buffer.from(good).fill(0, Math.floor(good.length * share), Math.floor(good.length * share) + 4096);
  for (const damaged of [zeroed(0), zeroed(0.1), zeroed(0.8), good.subarray(0, good.length / 2), Buffer.alloc(0)]) {
    fs.writeFileSync(storeIn(home), damaged);
    assert.equal(
      [1, 2].map(() => isWarm(tool, { home })),
      [false, true],
    );
  }
});

test('a new build of equal length never runs the old code, even given its cache', () => {
  const [home, otherHome] = [folder(), folder()];
  const other = buildTool(large('two'));
  isWarm(tool, { home });
  isWarm(other, { home: otherHome, output: 'two é 8997000\n' });
  fs.copyFileSync(storeIn(home), storeIn(otherHome));
  assert.not.ok(isWarm(other, { home: otherHome, output: 'two é 8997000\n' }));
});

test('other V8 flags get a cache of their own', () => {
  const home = folder();
  const ways = [[], [process.execPath, '--no-opt']];
  assert.equal(
    [...ways, ...ways].map((via) => isWarm(tool, { home, via })),
    [false, false, true, true],
  );
});

test('a cache that cannot be written alters neither output nor status', () => {
  const home = folder();
  isWarm(tool, { home });
  const store = storeIn(home);
  fs.rmSync(store);
  fs.mkdirSync(store);
  const { status, stdout, stderr } = tool.run([], { home, env: { STATUS: '3' } });
  assert.equal([status, stdout, stderr], [3, OUTPUT, '']);
});

test('a first run of --help does not fix the cache for good, and a warm run leaves it alone', () => {
  const home = folder();
  succeeds(tool.run(['--help'], { home }), 'usage\n');
  const afterHelp = fs.statSync(storeIn(home));
  isWarm(tool, { home });
  const afterWork = fs.statSync(storeIn(home));
  assert.ok(afterWork.size > afterHelp.size + 100_000);
  isWarm(tool, { home });
  assert.is(fs.statSync(storeIn(home)).mtimeMs, afterWork.mtimeMs);
});

test('POLYGLOT_NO_CODE_CACHE=1 turns it off', () => {
  const home = folder();
  assert.equal(
    [1, 2].map(() => isWarm(tool, { home, env: { POLYGLOT_NO_CODE_CACHE: '1' } })),
    [false, false],
  );
  assert.equal(fs.readdirSync(home), []);
});

test('what Node says about a resolution, it says on a warm run too', () => {
  const tool = buildTool({
    'app.cjs': `require('outer')`,
    ...installed('outer', { 'index.js': `require('old'), __dirname` }),
    ...installed('old', { 'index.js': '' }, { main: 'absent.js' }),
  });
  for (const _ of [1, 2, 3]) assert.match(tool.run().stderr, 'DEP0128');
});

test.run();

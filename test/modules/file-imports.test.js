// Files that are imported for their text or bytes.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, ROOT, testIf } from '../support/machine.js';
import {
  buildTool,
  CLI,
  fails,
  folder,
  installed,
  polyglot,
  run,
  start,
  succeeds,
  until,
  write,
} from '../support/project.js';

const PROGRAM = `import text from './a.md' with { type: 'text' }; import bytes from './a.md' with { type: 'bytes' };
  import source from './lib.js?raw'; import query from './q.sql'; import rates from './rates.data'; import { word } from './again'; import dep from 'dep';
  import('./a.md', { with: { type: 'text' } }).then((later) =>
    console.log(JSON.stringify([text, bytes.constructor.name, bytes.length, source, query, rates, word, dep, later.default])));`;
const FILES = {
  'a.md': 'é\r\n',
  'lib.js': 'throw 1',
  'q.sql': '\uFEFFselect 1',
  'rates.data': Buffer.from('\uFEFF{"n":1}', 'utf16le'),
  'again.js': `export { default as word } from './word.txt' with { type: 'text' }`,
  'word.txt': 'word',
  ...installed('dep', { 'index.js': `export { default } from './a.txt?raw'`, 'a.txt': 'dep' }, { type: 'module' }),
};
const LOADERS = ['--loader', '.sql=text', '--loader', '.data=json'];
const EXPECTED = `${JSON.stringify(['é\r\n', 'Uint8Array', 4, 'throw 1', 'select 1', { n: 1 }, 'word', 'dep', 'é\r\n'])}\n`;

for (const entry of ['app.mjs', 'app.ts']) {
  for (const flags of [[], ['--no-bundle']]) {
    testIf(NODE_MAJORS.every(nodeOf), `each spelling works from ${entry} ${flags}`, () => {
      const tool = buildTool({ [entry]: PROGRAM, ...FILES }, [...LOADERS, ...flags]);
      for (const major of NODE_MAJORS) succeeds(tool.run([], { env: { POLYGLOT_NODE: nodeOf(major) } }), EXPECTED);
    });
  }
}

test('computed imports and require use the loaders, which can be a setting', () => {
  const tool = buildTool({
    'app.cjs':
      "console.log(require('./sql/a.sql')); for (const name of ['b']) import(`./sql/${name}.sql`).then((it) => console.log(it.default))",
    'sql/a.sql': 'A',
    'sql/b.sql': 'B',
    'package.json': { polyglot: { loader: { '.sql': 'text' } } },
  });
  succeeds(tool.run(), 'A\nB\n');
});

test('a secret stays out, and is read from the server', () => {
  const tool = buildTool({
    'app.mjs': `import key from './api.key' with { type: 'text' }; console.log(key)`,
    'api.key': 'dev',
  });
  assert.equal([tool.embedded, tool.beside.map(({ outside }) => outside)], [[], ['api.key']]);
  write(tool.folder, { 'api.key': 'live' });
  succeeds(tool.run(), 'live\n');
});

test('mistakes name the next step', () => {
  const build = (files, ...flags) => polyglot(['build', 'app.mjs', ...flags], { cwd: folder(files) });
  const files = { 'app.mjs': `import query from './q.sql'; console.log(query)`, 'q.sql': '' };
  fails(build(files), 1, '--loader .sql=text');
  fails(build(files, '--loader', 'sql=text'), 2, '.sql=text');
  fails(build(files, '--loader', '.sql=file'), 2, 'text, bytes and json');
  fails(build(files, '--loader', '.sql=json'), 1, 'not valid JSON');
  fails(build({ ...files, 'q.sql': Buffer.from('é', 'latin1') }, '--loader', '.sql=text'), 1, 'not UTF-8');
  fails(build({ 'app.mjs': `import a from './absent.md?raw'` }), 1, 'cannot find "./absent.md"');
});

test('--watch sees the file', async () => {
  const cwd = folder({ 'app.mjs': `import text from './a.md?raw'; console.log(text)`, 'a.md': 'one' });
  const watcher = start([process.execPath, CLI, 'build', 'app.mjs', '--watch'], { cwd });
  try {
    await watcher.printed('Watching');
    write(cwd, { 'a.md': 'two' });
    await until(() => run([join(cwd, 'app')]).stdout === 'two\n');
  } finally {
    watcher.kill();
  }
});

test('the declarations make such imports pass tsc', () => {
  const cwd = folder({
    'app.mts': `import a from './a.any' with { type: 'text' }; import b from './b.any' with { type: 'bytes' }; import c from './c.js?raw'; import d from './d.sql';
      export const all: [string, Uint8Array, string, string] = [a, b, c, d];
      // @ts-expect-error
      export const wrong: number = d;`,
    'tsconfig.json': {
      compilerOptions: { module: 'nodenext', strict: true, noEmit: true, types: ['polyglot-bundler/imports'] },
    },
    'node_modules/polyglot-bundler': { link: ROOT },
  });
  succeeds(run([join(ROOT, 'node_modules/.bin/tsc')], { cwd }), '');
});

test.run();

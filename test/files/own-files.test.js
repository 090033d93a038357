import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import {
  buildTool,
  fails,
  folder,
  installed,
  polyglot,
  read,
  run,
  sameAsUnbundled,
  succeeds,
  write,
} from '../support/project.js';

const TOP = `import fs from 'node:fs'; import path, { join } from 'node:path'; import { fileURLToPath } from 'node:url';
  const here = path.dirname(fileURLToPath(import.meta.url)), name = process.argv[2] ?? 'a';
  const read = (file) => fs.readFileSync(file, 'utf8');\n`;
const PROJECT = {
  'package.json': { name: 'app', type: 'module' },
  'data/a.txt': 'A',
  'data/b.txt': 'B',
  'data/deep/c.md': 'C',
  'notes.txt': 'private',
};
const ALL_DATA = ['data/a.txt', 'data/b.txt', 'data/deep/c.md'];

const READS = [
  ['join(here, "..", "data", "a.txt")', ['data/a.txt']],
  ['`${here}/../data/a.txt`', ['data/a.txt']],
  ['new URL("../data/b.txt", import.meta.url)', ['data/b.txt']],
  ['new URL(import.meta.resolve("../data/b.txt"))', ['data/b.txt', 'package.json']],
  ['path.resolve(import.meta.dirname, "../data", `${name}.txt`)', ['data/a.txt', 'data/b.txt']],
  ['join(here, "../data", fs.readdirSync(join(here, "../data"))[1])', ALL_DATA],
  ['process.env.OTHER || join(here, "../data/a.txt")', ['data/a.txt']],
  ['((file) => join(here, "../data", file))("b.txt")', ALL_DATA],
  ['join(here, "../data/{{name}}.txt").replace("{{name}}", name)', ['data/a.txt', 'data/b.txt']],
  [
    'new (class { root = here; get() { return join(this.root, "../data/a.txt"); } })().get()',
    ['data/a.txt', 'package.json'],
  ],
  [
    '(() => { const paths = { root: here }; return join(paths.root, "../data/a.txt"); })()',
    ['data/a.txt', 'package.json'],
  ],
  [
    '(() => { function at(root) { root.trim(); return join(root, "../data/a.txt"); } return at(here); })()',
    ['data/a.txt', 'package.json'],
  ],
  ['join(here, "../package.json")', ['package.json']],
];
for (const [expression, embedded] of READS) {
  test(`embeds what ${expression} names, and no more`, () => {
    const tool = sameAsUnbundled({ 'src/app.mjs': `${TOP} console.log(read(${expression}));`, ...PROJECT });
    assert.equal([tool.embedded, tool.warnings], [embedded, []]);
  });
}

test('follows paths that another file exports', () => {
  const tool = buildTool({
    'app.ts': `${TOP} import { ROOT, STATE } from './paths'; import * as paths from './paths';
      fs.appendFileSync(STATE, 'x'); console.log(read(join(ROOT, 'data/a.txt')), read(paths.TEMPLATE), read(STATE));`,
    'paths.ts':
      'import { join } from "path"; export const ROOT = __dirname, TEMPLATE = join(ROOT, "data/b.txt"), STATE = join(ROOT, "notes.txt");',
    ...PROJECT,
  });
  succeeds(tool.run(), 'A B privatex\n');
  assert.is(read(tool.folder, 'notes.txt'), 'privatex');
});

test('secrets are never embedded unasked, and are found beside the executable', () => {
  const secrets = [
    '.env',
    '.env.production',
    '.npmrc',
    '.git/config',
    'server.key',
    'id_rsa',
    'config/tls.pem',
    'config/account.json',
  ];
  const key = '-----BEGIN PRIVATE KEY-----\nbuild machine';
  const tool = buildTool({
    'app.mjs': `${TOP} ${secrets
      .slice(0, 6)
      .map((file) => `console.log(read(join(here, '${file}')));`)
      .join('')}
      for (const each of ['tls.pem', 'account.json', 'public.txt']) console.log(read(join(here, 'config', each)));`,
    ...Object.fromEntries(secrets.map((file) => [file, file.startsWith('config') ? key : 'build machine'])),
    'config/public.txt': 'public',
  });
  assert.equal(tool.embedded, ['config/public.txt']);
  assert.equal(tool.beside.map(({ path }) => path).sort(), [...secrets].sort());
  write(tool.folder, Object.fromEntries(secrets.map((file) => [file, 'server'])));
  succeeds(tool.run(), `${'server\n'.repeat(8)}public\n`);
});

const WRITES = [
  'fs.writeFileSync(file, "new")',
  'await fs.promises.writeFile(file, "new")',
  'fs.writeSync(fs.openSync(file, "w"), "new")',
  'fs.writeFileSync(`${file}.tmp`, "new"); fs.renameSync(`${file}.tmp`, file)',
  'function keep(to) { fs.writeFileSync(to, "new"); } keep(file)',
  'class Keeper { constructor(to) { this.to = to; } keep() { fs.writeFileSync(this.to, "new"); } } new Keeper(file).keep()',
  'const keep = ({ to }) => fs.writeFileSync(to, "new"); keep({ to: file }); keep({ to: "/dev/null" })',
  'const options = { where: file }; fs.writeFileSync(options.where, "new")',
  'fs.writeFileSync(join(here, "data", `${name}.txt`), "new")',
];
for (const statement of WRITES) {
  test(`a write is not lost in the cache: ${statement}`, () => {
    const source = `${TOP} const file = join(here, 'data/a.txt'); console.log(read(file), read(join(here, 'notes.txt'))); ${statement};`;
    const tool = buildTool({ 'app.mjs': source, ...PROJECT });
    write(tool.folder, { 'data/a.txt': 'old' });
    succeeds(tool.run(), 'old private\n');
    succeeds(tool.run(), 'new private\n');
    assert.is(read(tool.folder, 'data/a.txt'), 'new');
  });
}

test('a folder or file that is handed to a package is embedded', () => {
  const tool = buildTool({
    'app.mjs': `${TOP} import use from 'use'; console.log(use(join(here, 'data')), use(join(here, 'app.db')));`,
    ...PROJECT,
    'app.db': 'rows',
    ...installed('use', { 'index.js': 'module.exports = (path) => require("fs").existsSync(path);' }),
  });
  assert.equal(tool.embedded, ['app.db', ...ALL_DATA]);
  succeeds(tool.run(), 'true true\n');
});

test('a template or script that is handed on brings the files that it names', () => {
  const tool = sameAsUnbundled({
    'app.mjs': `${TOP} import render from 'render'; import { execFileSync } from 'node:child_process';
      console.log(render(join(here, 'views/page.tpl')), String(execFileSync(join(here, 'run.sh'))));`,
    'views/page.tpl': 'include parts/row include ../.env',
    'views/parts/row.tpl': 'row',
    'views/unused.tpl': '',
    'run.sh': '#!/bin/sh\n. "$(dirname "$0")/lib.sh" # see notes.txt',
    'lib.sh': 'echo sourced',
    '.env': '',
    ...PROJECT,
    ...installed('render', {
      'index.js': `const read = (file) => require('fs').readFileSync(file, 'utf8');
        module.exports = (file) => read(require('path').join(file, '..', read(file).split(' ')[1] + '.tpl'));`,
    }),
  });
  assert.equal(tool.embedded, ['lib.sh', 'run.sh', 'views/page.tpl', 'views/parts/row.tpl']);
});

test('a project whose path looks like a pattern builds as any other', () => {
  const cwd = write(join(folder(), '[a] 100%s {b} *'), {
    'app.mjs': `${TOP} console.log(read(join(here, 'data', name + '.txt')));`,
    ...PROJECT,
  });
  assert.is(JSON.parse(succeeds(polyglot(['build', 'app.mjs', '--json'], { cwd }))).files.length, 2);
});

test('JSON that is imported and also written lives beside the executable', () => {
  const save = 'state.runs++; console.log(state.runs); fs.writeFileSync(FILE, JSON.stringify(state));';
  const programs = {
    'a.cjs': `const fs = require('fs'), state = require('./state.json'), FILE = require.resolve('./state.json'); ${save}`,
    'b.cjs': `const fs = require('fs'), state = require('./state.json'), FILE = './state.json'; ${save}`,
    'c.mjs': `${TOP} import state from './state.json' with { type: 'json' }; const FILE = join(here, 'state.json'); ${save}`,
  };
  for (const [name, source] of Object.entries(programs)) {
    const tool = buildTool({ [name]: source, 'state.json': { runs: 100 } });
    write(tool.folder, { 'state.json': { runs: 0 } });
    for (const expected of ['1\n', '2\n']) succeeds(tool.run([], { cwd: tool.folder }), expected);
  }
});

test('a file that is handed to code which can write it stays beside the executable', () => {
  const store = 'module.exports = (file) => require("fs").writeFileSync(file, "kept");';
  const tool = buildTool({
    'app.mjs': `${TOP} import Shelf from 'shelf'; import stash from './stash.cjs'; Shelf(join(here, 'a.json')); stash(join(here, 'b.json'));`,
    'stash.cjs': store,
    'a.json': {},
    'b.json': {},
    ...installed('shelf', { 'index.js': store }),
  });
  succeeds(tool.run());
  assert.equal([read(tool.folder, 'a.json'), read(tool.folder, 'b.json')], ['kept', 'kept']);
});

test('a computed load from a folder that another file names, and a resolved one', () => {
  sameAsUnbundled({
    'src/deep/app.cjs': `const { PLUGINS } = require('../paths.cjs');
      for (const name of ['a']) console.log(require(require('path').join(PLUGINS, name)), require(require.resolve('../plugins/a')));`,
    'src/paths.cjs': 'exports.PLUGINS = `${__dirname}/plugins`;',
    'src/plugins/a.js': 'module.exports = "a";',
    'package.json': {},
  });
});

test('the output never replaces an embedded file, and an earlier build is never embedded', () => {
  const cwd = folder({ 'app.mjs': `${TOP} fs.readdirSync(join(here, 'data'));`, ...PROJECT });
  fails(polyglot(['build', 'app.mjs', '-o', 'data/a.txt'], { cwd }), 1, "one of the build's own sources");
  const [first, second] = [1, 2].map(() =>
    JSON.parse(succeeds(polyglot(['build', 'app.mjs', '-o', 'data/tool', '--json'], { cwd }))),
  );
  assert.equal(second.files, first.files);
});

test('a module at an absolute path is loaded from there at run time', () => {
  const place = folder({ 'config.json': { at: 'build' } });
  const tool = buildTool({ 'app.ts': `console.log(require('${place}/config.json').at);` });
  write(place, { 'config.json': { at: 'run' } });
  succeeds(tool.run(), 'run\n');
});

test('the whole project is never embedded; --include and --exclude overrule', () => {
  const files = { 'app.mjs': `${TOP} console.log(read(join(here, name)));`, ...PROJECT, '.env': 'E' };
  assert.equal(buildTool(files).embedded, ['package.json']);

  const chosen = buildTool(files, ['--include', 'data/**', '--include', '.env', '--exclude', 'b.txt']);
  assert.equal([chosen.embedded, chosen.warnings], [['.env', 'data/a.txt', 'data/deep/c.md', 'package.json'], []]);
  write(chosen.folder, { 'data/b.txt': 'beside' });
  for (const [name, text] of [
    ['data/deep/c.md', 'C'],
    ['.env', 'E'],
    ['data/b.txt', 'beside'],
  ])
    succeeds(chosen.run([name]), `${text}\n`);
  assert.not.ok(buildTool(files, ['--include', '**']).embedded.includes('.env'));
});

test('computed loads are bundled, and share state with the rest', () => {
  const files = {
    'state.cjs': 'exports.count = 0;',
    'commands/a.ts': 'import state from "../state.cjs"; export const run = (): number => ++state.count;',
    'commands/b.test.js': 'require("a-test-runner");',
    'commands/b.js': 'exports.run = () => ++require("../state.cjs").count;',
  };
  const tool = sameAsUnbundled({
    'app.ts': `import fs from 'fs'; import path from 'path'; import state from './state.cjs';
      for (const name of ['a', 'b']) console.log(require('./commands/' + name).run());
      for (const file of fs.readdirSync(path.join(__dirname, 'commands')).filter((name) => !name.includes('test'))) console.log(require(path.join(__dirname, 'commands', file)).run());
      console.log(state.count);`,
    ...files,
  });
  assert.equal(tool.warnings, []);
  sameAsUnbundled({
    'app.mts': 'for (const name of ["a", "b"]) console.log((await import(`./lang/${name}.js`)).default);',
    'package.json': { type: 'module' },
    'lang/a.ts': 'export default await 1;',
    'lang/b.js': 'export default 2;',
  });
});

const PLUGIN = installed('plugin-a', { 'index.js': 'module.exports = "a";', 'fr.js': 'module.exports = "fr";' });
const HIDDEN_LOADS = [
  'const load = require; console.log(load("./x.cjs"), load("plugin-a"));',
  'console.log(require("module").createRequire(__filename)("./x.cjs"));',
  '(function (factory) { factory(require); })(function (require) { console.log(require("./x.cjs")); });',
  'for (const name of ["a"]) console.log(require(`plugin-${name}`));',
  'for (const name of ["fr"]) console.log(require(`plugin-a/${name}`));',
  'for (const name of ["./x.cjs", "plugin-a"]) console.log(require(name));',
  'new Function("name", "return import(name)")("plugin-a").then((module) => console.log(module.default));',
  'eval(\'import("./x.cjs")\').then((module) => console.log(module.default));',
  'console.log(require("fs").readFileSync(require.resolve("plugin-a/fr.js"), "utf8"));',
];
for (const source of HIDDEN_LOADS) {
  test(`follows ${source}`, () => {
    sameAsUnbundled({ 'app.cjs': source, 'x.cjs': 'module.exports = "x";', ...PLUGIN });
  });
}

test('warns about a load that it cannot follow, which --include mends', () => {
  const files = {
    'app.cjs': '\nconsole.log(require(globalThis.plugin));',
    'asked.cjs':
      'require(process.argv[2]); require(require("path").resolve("tool.config.js")); exports.load = (name) => import(name);',
    'extra/x.js': 'module.exports = "x";',
    ...PLUGIN,
  };
  const { stderr } = polyglot(['build', 'app.cjs'], { cwd: folder(files) });
  assert.match(stderr, /^warning: app\.cjs:2:13: cannot tell what this require\(\) loads\..*--include/);
  assert.not.match(polyglot(['build', 'asked.cjs'], { cwd: folder(files) }).stderr, 'warning');
  const tool = buildTool({ ...files, 'app.cjs': 'console.log(require(process.argv[2]));' }, [
    '--include',
    'plugin-a',
    '--include',
    'extra/*.js',
  ]);
  succeeds(tool.run(['plugin-a']), 'a\n');
  succeeds(tool.run(['./extra/x.js']), 'x\n');
});

test('the summary lists files, and packages with size and reason', () => {
  const files = {
    'app.cjs': 'require("fs").readFileSync(`${__dirname}/notes.txt`); require("dep");',
    ...PROJECT,
    ...installed('dep', { 'index.js': 'require(process.argv[2]);' }),
  };
  const { stderr } = polyglot(['build', 'app.cjs'], { cwd: folder(files) });
  assert.match(
    stderr,
    /Embedded files:\n {2}notes\.txt +7 B +default for notes\.txt\n[\s\S]*Embedded packages:\n {2}dep +\d+ B {2}index\.js computes what it loads/,
  );
});

const WORKERS = {
  'src/app.mts': `import { Worker } from 'node:worker_threads'; import { fork } from 'node:child_process'; import { once } from 'node:events';
    import { fileURLToPath } from 'node:url'; import { pool } from 'pool';
    const say = async (child: any) => console.log((await once(child, 'message'))[0]);
    await say(new Worker(new URL('./worker.ts', import.meta.url)));
    await say(fork(fileURLToPath(new URL('./child.cjs', import.meta.url))));
    for (const name of ['a']) await say(new Worker(new URL(\`./jobs/\${name}.js\`, import.meta.url)));
    console.log(await pool({ filename: new URL('./task.js', import.meta.url).href }));`,
  'src/worker.ts': `import { parentPort } from 'node:worker_threads'; import fs from 'node:fs'; import a from 'plugin-a';
    fs.writeFileSync(new URL('./out.txt', import.meta.url), 'kept'); parentPort!.postMessage(a + fs.readFileSync(new URL('../data/a.txt', import.meta.url)));`,
  'src/child.cjs': 'if (require.main === module) process.send(require("plugin-a/fr"));',
  'src/jobs/a.js': 'import { parentPort } from "node:worker_threads"; parentPort.postMessage("job");',
  'src/task.ts': 'export default (): string => "task"; export const named = await 2;',
  ...installed('pool', {
    'index.js': 'exports.pool = ({ filename }) => import(filename).then((task) => task.default() + task.named);',
  }),
  ...PLUGIN,
  ...PROJECT,
};
for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `workers, forks and pools, on Node ${major}`, () => {
    const tool = buildTool(WORKERS);
    succeeds(tool.run([], { via: [nodeOf(major)] }), 'aA\nfr\njob\ntask2\n');
    assert.is(read(tool.folder, 'out.txt'), 'kept');
  });
}

test('a worker started on its own file, or by a path from the current folder', () => {
  const threads = 'const { Worker, isMainThread } = require("worker_threads");';
  sameAsUnbundled({ 'app.cjs': `${threads} if (isMainThread) new Worker(__filename); else console.log("inside");` });
  sameAsUnbundled({
    'app.cjs': 'require("./lib.cjs"); console.log("main");',
    'lib.cjs': `${threads} if (isMainThread) new Worker(__filename); else console.log("inside");`,
  });
  sameAsUnbundled({ 'app.cjs': `${threads} new Worker("./w.cjs");`, 'w.cjs': 'console.log("inside");' });
});

test('a script keeps its exec bit, also in a command line', () => {
  sameAsUnbundled({
    'app.cjs': 'console.log(`${require("child_process").execSync(`env ${__dirname}/hi.sh you`)}`);',
    'hi.sh': '#!/bin/sh\necho hi $1',
  });
});

test('20 GB is refused before it is read, and the largest parts are named', () => {
  const cwd = folder({ 'app.cjs': 'require("fs").readdirSync(`${__dirname}/data`);', 'data/huge.bin': '' });
  fs.truncateSync(join(cwd, 'data/huge.bin'), 20e9);
  fails(polyglot(['build', 'app.cjs'], { cwd }), 1, 'the limit is 2 GB', '536 MB', /20000\.0 MB {2}data\/huge\.bin/);
});

test('a package’s program of 300 MB goes in', () => {
  const index = `console.log(require('child_process').execFileSync(__dirname + '/bin/run', { encoding: 'utf8' }))`;
  const cwd = folder({
    'app.cjs': `require('agent')`,
    ...installed('agent', { 'index.js': index, 'bin/run': '#!/bin/sh\nprintf answered; exit\n' }),
  });
  fs.truncateSync(join(cwd, 'node_modules/agent/bin/run'), 300e6);
  succeeds(polyglot(['build', 'app.cjs'], { cwd }));
  fs.rmSync(join(cwd, 'node_modules'), { recursive: true });
  succeeds(run(['./app'], { cwd, home: cwd }), 'answered\n');
});

test.run();

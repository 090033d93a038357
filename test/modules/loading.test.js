// Loading, and the code cache, which must change nothing but time.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS, ESM, testCases } from '../support/cases.js';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { withPackages } from '../support/packages.js';
import { buildTool, folder, installed, polyglot, run, sameAsUnbundled, succeeds } from '../support/project.js';

const MODULE = { type: 'module' };
/** A package that is carried as real, and whose ES modules therefore run as scripts. */
const carried = (name, files) =>
  installed(
    name,
    { ...files, 'index.js': `export const place = import.meta.url;\n${files['index.js']}` },
    { ...MODULE, main: 'index.js' },
  );
const hook = `export const resolve = (name, context, next) => name === 'made:up' ? { url: 'data:text/javascript,export default 7', shortCircuit: true } : next(name, context)`;
const afterHook = `const name = 'made:up'; console.log((await import(name)).default)`;

testCases({
  'cache: a parent that is a plain object': {
    files: {
      'app.cjs': `console.log(require('finder')('./part.js').name)`,
      ...installed('finder', {
        'part.js': `exports.name = 'part'`,
        'index.js': `const Module = require('module');
      module.exports = (name) => require(Module._resolveFilename(name, { id: __filename, filename: __filename, paths: module.paths }))`,
      }),
    },
  },
  'cache: a changed module wrapper': {
    files: {
      'app.cjs': `console.log(require('injector')('./part.js'))`,
      ...installed('injector', {
        'part.js': `module.exports = typeof gift`,
        'index.js': `const Module = require('module');
      module.exports = (name) => { Module.wrapper[0] += 'const gift = 1;'; return require(name) }`,
      }),
    },
  },
  'cache: import() in text that is put together': {
    files: {
      'app.cjs': `require('runner')('node:path').then((it) => console.log(it.sep))`,
      ...installed('runner', {
        'index.js': `exports.at = __dirname; module.exports = (name) => new Function('name', ['return im', 'port(name)'].join(''))(name)`,
      }),
    },
  },
  // The shape of require('yargs/yargs') in yargs 17: CommonJS with no extension, in a package of type module.
  'required file with no extension under type module': {
    files: {
      'app.cjs': `console.log(require('opts/start').name)`,
      ...installed(
        'opts',
        {
          start: `module.exports = require('./core.cjs')`,
          'core.cjs': `exports.name = 'opts'; exports.load = (name) => require(name)`,
          'index.js': `export { default } from './core.cjs'`,
        },
        { type: 'module', exports: { '.': './index.js', './start': './start' } },
      ),
    },
  },
  'scripted: CommonJS that leaves the cache runs once': {
    files: {
      'app.mjs': `import 'outer'; await import('once')`,
      ...carried('outer', { 'index.js': `import 'once'` }),
      ...installed('once', { 'index.js': `console.log('ran'); delete require.cache[__filename]` }),
    },
  },
  'scripted: one instance behind a wrapped readFile': {
    files: {
      'app.mjs': `import fs from 'node:fs'; import { again } from 'store'; const { readFile } = fs.promises;
      fs.promises.readFile = (...args) => new Promise((resolve) => setImmediate(() => resolve(readFile(...args)))); await again()`,
      ...carried('store', {
        'index.js': `import './state.js'; export const again = () => import('./state.js')`,
        'state.js': `console.log('ran')`,
      }),
    },
  },
  'scripted: a failed cycle fails for each member': {
    files: {
      'app.mjs': `import { load } from 'drivers'; for (const each of load) console.log(await each().then(() => 'loaded', (e) => e.message))`,
      ...carried('drivers', {
        'index.js': `export const load = [() => import('./a.js'), () => import('./b.js')]`,
        'a.js': `import './b.js'; throw new Error('no driver')`,
        'b.js': `import './a.js'`,
      }),
    },
  },
  'scripted: text of a function that writes an export': {
    files: {
      'app.mjs': `import { next } from 'ids'; console.log(new Function('let n = 4; return (' + next + ')()')())`,
      ...carried('ids', { 'index.js': 'export let n = 0; export function next() { return ++n }' }),
    },
  },
  'scripted: source maps turned on at run time': {
    files: {
      'app.mjs': `import { load } from 'mapped'; process.setSourceMapsEnabled(true); console.log(/\\w+\\.[jt]s:\\d+/.exec((await load()).fail().stack)[0])`,
      ...carried('mapped', {
        'index.js': `export const load = () => import('./out.js')`,
        'out.js': `export const fail = () => new Error('x');\n//# sourceMappingURL=data:application/json;base64,${btoa('{"version":3,"sources":["source.ts"],"names":[],"mappings":"AASA"}')}`,
      }),
    },
  },
  'register: own hooks file': {
    files: {
      'app.mjs': `import { register } from 'node:module'; register('./hook.mjs', import.meta.url); ${afterHook}`,
      'hook.mjs': hook,
    },
  },
  'register: hooks in a package': {
    files: {
      'app.mjs': `import { register } from 'node:module'; register('tracer/hook.mjs', import.meta.url); console.log('started')`,
      'package.json': { dependencies: { tracer: '*' } },
      ...installed('tracer', { 'hook.mjs': hook }),
    },
  },
  'another module starts the entry by its path': {
    files: {
      'app.mjs': `import { detach } from './daemon.mjs'; if (process.argv[2] === 'serve') console.log('serving'); else detach()`,
      'daemon.mjs': `import { fork } from 'node:child_process'; export const detach = () => fork(new URL('./app.mjs', import.meta.url), ['serve'])`,
    },
  },
  'computed import through package imports': {
    args: ['up'],
    files: {
      'app.mjs': 'console.log((await import(`#commands/${process.argv[2]}`)).default)',
      'commands/up.mjs': `export default 'up'`,
      'package.json': { imports: { '#commands/*': './commands/*.mjs' } },
    },
  },
  'require of an ES module gives one object': {
    nodeFlags: ['--no-warnings'],
    files: {
      'app.cjs': `const lib = require('./lib.mjs'); console.log(lib === require('./lib.mjs'), lib.__esModule)`,
      'lib.mjs': 'export const n = 1',
    },
  },
  // An ORM lists the project's model folder, then imports each file by an import() that it hides from compilers.
  'a package imports own modules through Function': {
    files: {
      'src/job.js': `${ESM}import { Post } from './models/post.js'; import { load } from 'mapper'; console.log(await load(path.join(here, 'models/*.js')), Post.name)`,
      'src/models/post.js': 'export class Post {}',
      'package.json': { type: 'module' },
      ...installed('mapper', {
        'index.js': `${CJS}const fetchModule = Function('return (address) => import(address)')();
      exports.load = (pattern) => Promise.all(fs.readdirSync(path.dirname(pattern)).map(async (name) =>
        Object.keys(await fetchModule(require('url').pathToFileURL(path.join(path.dirname(pattern), name)).href))))`,
      }),
    },
  },
});

const tsconfig = { compilerOptions: { paths: { '@/*': ['./src/*'] } } };

testCases({
  'register: from a preload': {
    nodeFlags: ['--import=./setup.mjs'],
    files: {
      'app.mjs': afterHook,
      'setup.mjs': `import { register } from 'node:module'; register('./hook.mjs', import.meta.url)`,
      'hook.mjs': hook,
    },
  },
  'register: by URL, with options, from CommonJS': {
    files: {
      'app.cjs': `const { pathToFileURL } = require('url'); require('module').register('./lib/hook.mjs', { parentURL: pathToFileURL(__filename) });
      (async () => { ${afterHook} })()`,
      'lib/hook.mjs': `export * from './rule.mjs'`,
      'lib/rule.mjs': hook,
    },
  },
  'computed require through package imports': {
    args: ['up'],
    files: {
      'app.cjs': 'console.log(require(`#commands/${process.argv[2]}`))',
      'commands/up.cjs': `module.exports = 'up'`,
      'package.json': { imports: { '#commands/*': './commands/*.cjs' } },
    },
  },
  'a module that throws runs again when it is required again': {
    files: {
      'app.cjs': `for (const _ of [1, 2]) try { require('./bad.cjs') } catch (error) { console.log(error.message) }`,
      'bad.cjs': `console.log('ran'); throw new Error('bad')`,
    },
  },
  'require of a module that awaits': {
    nodeFlags: ['--no-warnings'],
    files: {
      'app.cjs': `try { require('./lib.mjs') } catch (error) { console.log(error.code) }`,
      'lib.mjs': 'await 1',
    },
  },
  'cache: a hook that transforms a source does so once': {
    files: {
      'app.cjs': `console.log(require('shouter')('./part.js'))`,
      ...installed('shouter', {
        'part.js': `module.exports = 'a!'`,
        'index.js': `const load = require.extensions['.js'];
      require.extensions['.js'] = (module, file) => { const { _compile } = module; module._compile = (code) => _compile.call(module, code.replace('!', '!!'), file); load(module, file) };
      module.exports = (name) => require(name)`,
      }),
    },
  },
  'cache: linked code that imports from text': {
    files: {
      'app.cjs': `${CJS}fs.readFileSync(__dirname + '/a.txt'); require('runner')(['return im', 'port("node:path")'].join('')).then((it) => console.log(it.sep))`,
      'a.txt': '',
      ...installed('runner', { 'index.js': 'module.exports = (text) => new Function(text)()' }),
    },
  },
  'yargs/yargs': {
    uses: ['yargs'],
    args: ['--n', '3'],
    files: { 'app.cjs': `console.log(require('yargs/yargs')(process.argv.slice(2)).parse().n)` },
  },
  'a package loads a task from beside its caller, in a fork': {
    files: {
      'src/job.js': `require('timer').run('./tasks/sweep.js')`,
      'src/tasks/sweep.js': `console.log('swept')`,
      ...installed('timer', {
        'child.js': 'require(process.argv[2])',
        'index.js': `${CJS}exports.run = (task) => {
      const caller = new Error().stack.split('\\n')[2].match(/(\\/.+):\\d+:\\d+/)[1];
      require('child_process').fork(path.join(__dirname, 'child.js'), [path.resolve(path.dirname(caller), task)]) }`,
      }),
    },
  },
});

for (const [type, load] of [
  ['module', '(await import(`@/tasks/${name}`))'],
  ['commonjs', 'require(`@/tasks/${name}`)'],
]) {
  test(`a computed load through tsconfig paths, in a ${type} project`, () => {
    const tool = sameAsUnbundled(
      {
        'src/app.ts': `const name: string = process.argv[2]; console.log(${load}.task)`,
        'src/tasks/up.ts': `export const task: string = 'up'`,
        'tsconfig.json': tsconfig,
        'package.json': { type },
      },
      { args: ['up'] },
    );
    assert.equal(tool.warnings, []);
  });
}

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `imported CommonJS that throws or leaves the cache runs once, on Node ${major}`, () => {
    let expected;
    const files = {
      'app.mjs': `import { load } from 'outer'; for (const each of load) console.log(await each().then((it) => it.default, (error) => error.message))`,
      ...carried('outer', {
        'index.js': `export const load = [() => import('./b.js'), () => import('once'), () => import('./a.js'), () => import('bad')]`,
        'a.js': `import 'bad'`,
        'b.js': `export { default } from 'once'`,
      }),
      ...installed('bad', { 'index.js': `console.log('ran'); throw new Error('bad')` }),
      ...installed('once', { 'index.js': `console.log('ran'); module.exports = 1; delete require.cache[__filename]` }),
    };
    const tool = buildTool(files, [], (cwd) => {
      expected = run([nodeOf(major), 'app.mjs'], { cwd }).stdout;
    });
    assert.match(expected, 'ran\nbad\nbad\n');
    for (const _ of [1, 2]) assert.fixture(tool.run([], { env: { POLYGLOT_NODE: nodeOf(major) } }).stdout, expected);
  });
}

test('a fork with --import tsx needs no tsx', () => {
  const tool = buildTool({
    'app.ts': `import { fork } from 'node:child_process'; fork(new URL('./job.ts', import.meta.url), [], { execArgv: ['--import', 'tsx'] })`,
    'job.ts': `console.log('job' as string)`,
    'package.json': MODULE,
  });
  succeeds(tool.run(), 'job\n');
});

const ONLY_IN_NEW_NODE = {
  'import.meta.main in a worker and a fork': {
    'app.mjs': `import { fork } from 'node:child_process'; import { Worker } from 'node:worker_threads';
      export const role = import.meta.main; const job = new URL('./job.mjs', import.meta.url);
      if (!process.env.INSIDE) { process.env.INSIDE = '1'; new Worker(job).on('exit', () => fork(job)); }`,
    'job.mjs': `import { role } from './app.mjs'; console.log(import.meta.main, role);`,
  },
  'type stripping keeps an import of types alone': {
    'app.ts': `import { type Job } from './jobs.ts'; const job: Job = 'x'; console.log(job)`,
    'jobs.ts': `export type Job = string; console.log('registered')`,
  },
  'an import of WebAssembly': {
    'app.mjs': `import { add } from './sum.wasm'; console.log(add(1, 2))`,
    'sum.wasm': Buffer.from('AGFzbQEAAAABBwFgAn9/AX8DAgEABwcBA2FkZAAACgkBBwAgACABags=', 'base64'),
  },
};
for (const [name, files] of Object.entries(ONLY_IN_NEW_NODE)) {
  testIf(nodeOf(24), name, () => {
    let expected;
    const tool = buildTool({ ...files, 'package.json': { ...MODULE, engines: { node: '>=24' } } }, [], (cwd) => {
      expected = succeeds(run([nodeOf(24), Object.keys(files)[0]], { cwd }));
    });
    succeeds(tool.run([], { env: { POLYGLOT_NODE: nodeOf(24) } }), expected);
    assert.equal(tool.warnings, []);
  });
}

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `check runs with the code cache, and --twice warm too, on Node ${major}`, () => {
    const cwd = folder({
      'app.mjs': `import { name } from 'dep'; console.log(name)`,
      ...carried('dep', { 'index.js': `export const name = 'dep'` }),
    });
    const options = { cwd, env: { POLYGLOT_NODE: nodeOf(major), COLODEBUG: '1' } };
    succeeds(polyglot(['build', 'app.mjs'], options));
    const decisions = ({ stderr }) => stderr.match(/^:: .*code cache.*/gm);
    const [cold, warm] = [1, 2].map(() => decisions(run([`${cwd}/app`], { ...options, home: cwd })));
    const once = polyglot(['check', 'app'], options);
    succeeds(once, 'dep\n');
    assert.equal(decisions(once), cold);
    assert.equal(decisions(polyglot(['check', 'app', '--twice'], options)), [...cold, ...warm]);
  });
}

test('check finds nothing amiss in a program on yargs/yargs', () => {
  const cwd = withPackages(
    folder({
      'app.cjs': `require('yargs/yargs')(['--help']).parse()`,
      'package.json': { name: 'a', dependencies: { yargs: '*' } },
    }),
  );
  succeeds(polyglot(['build', 'app.cjs'], { cwd }));
  assert.match(succeeds(polyglot(['check', 'app', '--twice'], { cwd })), '--version');
});

test.run();

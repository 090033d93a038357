// Other spellings of the kinds in cases.test.js, and reductions of faults that real programs showed.
import { test } from 'uvu';
import { ESM, testCases } from '../support/cases.js';
import { installed } from '../support/project.js';

const compiled = installed('compiled', {
  'index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = () => 'inner'; exports.greet = () => 'hi'; exports['hid' + 'den'] = 1;`,
});
const esmOnly = installed(
  'modern',
  { 'index.js': 'export let n = 1; export const up = () => n++; export default "modern";' },
  { type: 'module', exports: './index.js' },
);
const loader = installed('loader', { 'index.js': 'module.exports = (name) => import(name);' });

const CASES = {
  'loads in every position': {
    files: {
      'app.cjs': `console.log(require('odd'))`,
      ...installed('odd', {
        'index.js': `const a = require ( /* c */ "./a" ), s = '//'; module.exports = [a, ...require(\`./b\`), s.length / require('./c') / 1, new (require('./d'))().d, module.require('./e'), require('./' + 'f')]`,
        'a.js': 'module.exports = 1',
        'b.js': 'module.exports = [2]',
        'c.js': 'module.exports = 2',
        'd.js': 'module.exports = class { d = 4 }',
        'e.js': 'module.exports = 5',
        'f.json': '6',
      }),
    },
  },
  'an ES module is no main module of CommonJS': {
    files: { 'app.mjs': `console.log(Object.keys(process).includes('main' + 'Module'))` },
  },
  'a load in a string or comment is none': {
    files: { 'app.cjs': `// require('./nope')\nconsole.log("require('./nope')", \`import a from 'nope'\`)` },
  },
  'keys of CommonJS, as Node finds them': {
    files: {
      'app.mjs': `import * as all from 'compiled'; import * as again from './again.cjs'; import * as os from 'os'; console.log(Object.keys(all), Object.keys(again), typeof all.default, 'default' in os)`,
      'again.cjs': `module.exports = require('compiled')`,
      ...compiled,
    },
  },
  'compiled CommonJS from TypeScript': {
    files: {
      'app.ts': `import inner, { greet } from 'compiled'; import * as all from 'compiled'; console.log(inner(), greet(), all.greet()); import('./lazy').then((lazy) => console.log(lazy.default))`,
      'lazy.ts': 'export default 5',
      ...compiled,
    },
  },
  'TypeScript with import and module.exports': {
    files: {
      'app.ts': `import os from 'os'; const lib = require('./lib'); if (require.main === module) console.log(lib(), typeof os.cpus)`,
      'lib.ts': `import { sep } from 'path'; module.exports = () => sep`,
    },
  },
  'TypeScript takes an ES module package': {
    files: { 'app.ts': `import word, { n, up } from 'modern'; up(); console.log(word, n)`, ...esmOnly },
  },
  'TypeScript that declares its own __dirname, and re-exports a type': {
    files: {
      'src/app.ts': `import { dirname, basename } from 'path'; import { fileURLToPath } from 'url'; import { one } from './all';
      const __dirname = dirname(fileURLToPath(import.meta.url)); console.log(basename(__dirname), one)`,
      'src/all.ts': `export { Shape, one } from './types'`,
      'src/types.ts': 'export interface Shape {} export const one = 1',
    },
  },
  'a package imports itself by name': {
    files: {
      'app.mjs': `import word from 'demo/word'; console.log(word)`,
      'word.mjs': 'export default "self"',
      'package.json': { exports: { './word': './word.mjs' } },
    },
  },
  'a folder with a main, and a file of the same name': {
    files: {
      'app.cjs': `console.log(require('./a'), require('./a/'), require('./b'))`,
      'a.js': 'module.exports = "file"',
      'a/index.js': 'module.exports = "folder"',
      'b/package.json': { main: 'lib' },
      'b/lib/index.json': '"main"',
    },
  },
  'a deprecation in an ES module package stays muted': {
    files: {
      'app.mjs': `import old from 'old'; console.log(old)`,
      ...installed(
        'old',
        { 'index.js': `export default new Buffer('a').length` },
        { type: 'module', main: 'index.js' },
      ),
    },
  },
  'parseArgs in a file with embedded data': {
    files: {
      'app.mjs': `import { parseArgs } from 'node:util'; import fs from 'node:fs'; console.log(parseArgs({ allowPositionals: true }).positionals, fs.readFileSync(new URL('a.txt', import.meta.url), 'utf8'))`,
      'a.txt': 'a',
    },
  },
  'an optional peer that is not installed': {
    files: {
      'app.cjs': `const load = () => import('extra'); load().catch((error) => console.log(error.code))`,
      'package.json': { peerDependencies: { extra: '*' }, peerDependenciesMeta: { extra: { optional: true } } },
    },
  },
  'a pool whose worker is named from its own file imports a task of ours': {
    files: {
      'app.mjs': `import { pool } from 'pool'; pool(new URL('./task.mjs', import.meta.url).href)`,
      'task.mjs': `console.log('task')`,
      ...installed(
        'pool',
        {
          'index.js': `import { Worker } from 'worker_threads'; export const pool = (workerData) => new Worker(new URL(import.meta.url + '/../entry/worker.js'), { workerData })`,
          'entry/worker.js': `import { workerData } from 'worker_threads'; await import(workerData)`,
        },
        { type: 'module', main: 'index.js' },
      ),
    },
  },
  'the keys of a required ES module': {
    files: {
      'app.cjs': `console.log(Object.keys(require('./a.mjs')).sort(), Object.keys(require('./b.mjs')))`,
      'a.mjs': 'export default 1; export const z = 2',
      'b.mjs': 'export const z = 2',
    },
  },
  'a deprecation in own code shows': {
    files: {
      'app.cjs': `process.on('warning', ({ code }) => console.log(code)); require('dep'); new Buffer('a')`,
      ...installed('dep', { 'index.js': '' }),
    },
    nodeFlags: ['--no-warnings'],
  },
  'a hook on Module._load': {
    files: {
      'app.cjs': `const Module = require('module'), load = Module._load; Module._load = (name, ...rest) => (console.log('loads', name), load(name, ...rest)); require('dep')`,
      ...installed('dep', { 'index.js': `require('./inner')`, 'inner.js': '' }),
    },
  },
  'a hook that changes the source': {
    files: {
      'app.cjs': `const js = require.extensions['.js']; require.extensions['.js'] = (module, file) => { const compile = module._compile;
      module._compile = (code, ...rest) => compile.call(module, code.replace('one', 'two'), ...rest); js(module, file) }; console.log(require('./word.js'))`,
      'word.js': 'module.exports = "one"',
    },
  },
  'aliases in package.json': {
    uses: ['module-alias'],
    files: {
      'app.cjs': `require('module-alias/register'); console.log(require('@lib/a'))`,
      'lib/a.js': `module.exports = 'aliased'`,
      'package.json': { _moduleAliases: { '@lib': 'lib' } },
    },
  },
  'module.paths': {
    files: {
      'app.cjs': `module.paths.unshift(__dirname + '/lib'); console.log(require('word'))`,
      'lib/word.js': 'module.exports = 1',
    },
  },
  'a preload reaches a fork': {
    nodeFlags: ['--require=./early.cjs'],
    files: {
      'app.cjs': `require('child_process').fork(__dirname + '/child.cjs')`,
      'child.cjs': 'console.log(globalThis.early)',
      'early.cjs': 'globalThis.early = 1',
    },
  },
  'a package imports own TypeScript by its path': {
    files: {
      'app.mts': `${ESM}import load from 'loader'; import { seen } from './seen.mts'; for (const name of fs.readdirSync(here + '/routes')) await load(path.join(here, 'routes', name)); console.log(seen)`,
      'seen.mts': 'export const seen: string[] = []',
      'routes/a.mts': `import { seen } from '../seen.mjs'; seen.push('a')`,
      ...loader,
    },
  },
  'JSON and paths in real TypeScript': {
    files: {
      'app.mts': `import data, { n } from './data.json'; import { word } from './lib'; console.log(data, n, word, (await import('./lib/' + 'index')).word)`,
      'data.json': { n: 1 },
      'lib/index.mts': '',
      'lib/index.ts': 'export const word = "w"',
      'package.json': { type: 'module' },
    },
  },
  'a forked script knows that it is the main one': {
    files: {
      'app.mjs': `${ESM}import { fork } from 'child_process'; fork(path.join(here, 'child.mjs'))`,
      'child.mjs': `${ESM}console.log(process.argv[1] === fileURLToPath(import.meta.url), fs.readFileSync(here + '/a.txt', 'utf8'))`,
      'a.txt': 'a',
    },
  },
  'an entry guard that looks for its own name': {
    files: { 'cli.mjs': `console.log(process.argv[1].endsWith('cli.mjs'))` },
  },
  'a template that looks like a module is copied as it was written': {
    files: {
      'app.mjs': `${ESM}import { execSync } from 'child_process'; fs.cpSync(path.join(here, 'starter'), 'made', { recursive: true }); console.log(execSync('cat made/*') + fs.readFileSync(here + '/starter/b.mjs'))`,
      'starter/a.ts': 'import x from "absent"; console.log(x as 1, __dirname)',
      'starter/b.mjs': 'console.log(import.meta.url)',
      'starter/c.js': '<%= name %>',
    },
  },
};

testCases(CASES);
testCases(
  Object.fromEntries(
    Object.entries(CASES).map(([name, each]) => [`${name}, with --no-bundle`, { ...each, flags: ['--no-bundle'] }]),
  ),
);

test.run();

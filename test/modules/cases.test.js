// Modules that load otherwise than under Node or tsx.
import { test } from 'uvu';
import { CJS, testCasesAlsoMinified } from '../support/cases.js';
import { installed } from '../support/project.js';

const compiled = installed('compiled', {
  'index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.greet = () => 'hi';`,
});
const byNames = `const names = String(make).match(/\\(([^)]*)\\)/)[1].split(/,\\s*/); console.log(names, logger);`;
const EXACT = ['--no-bundle'];

testCasesAlsoMinified({
  'spread of a require': {
    files: {
      'app.cjs': `console.log(require('shapes'))`,
      ...installed('shapes', {
        'index.js': `module.exports = { ...require('./round') }`,
        'round.js': 'exports.circle = 1',
      }),
    },
  },
  'fs-extra': {
    uses: ['fs-extra'],
    files: {
      'app.mjs': `import fse from 'fs-extra'; fse.outputJsonSync('a/b.json', 1); console.log(fse.readJsonSync('a/b.json'))`,
    },
  },
  'carried import under type commonjs': {
    uses: ['yargs'],
    files: {
      'app.ts': `import yargs from 'yargs'; console.log(typeof yargs)`,
      'package.json': { type: 'commonjs' },
    },
  },
  'one copy of a dual package': {
    files: {
      'app.ts': `import { Failure } from 'errors'; import { fail } from 'client'; try { fail() } catch (e) { console.log(e instanceof Failure) }`,
      ...installed(
        'errors',
        { 'i.mjs': 'export class Failure extends Error {}', 'r.cjs': 'exports.Failure = class extends Error {}' },
        { exports: { import: './i.mjs', require: './r.cjs' } },
      ),
      ...installed('client', {
        'index.js': `const { Failure } = require('errors'); exports.fail = () => { throw new Failure() }`,
      }),
    },
  },
  'import() of compiled CommonJS': {
    files: { 'app.cjs': `import('compiled').then(({ default: lib }) => console.log(lib.greet()))`, ...compiled },
  },
  'default import with no type field': {
    nodeFlags: ['--no-warnings'],
    files: { 'app.js': `import lib from 'compiled'; console.log(lib.greet())`, ...compiled },
  },
  'imports entry that names a built-in': {
    files: {
      'app.mjs': `import { randomUUID } from '#random'; console.log(typeof randomUUID)`,
      'package.json': { imports: { '#random': { node: 'crypto' } } },
    },
  },
  'keys of a carried module': {
    files: {
      'app.mjs': `import * as all from 'loader'; console.log(Object.keys(all))`,
      ...installed(
        'loader',
        { 'index.js': 'export const load = (name) => import(name)' },
        { type: 'module', main: 'index.js' },
      ),
    },
  },
  'order of extensions': {
    files: { 'app.cjs': `console.log(require('./theme'))`, 'theme.json': { dark: true }, 'theme.css': 'a {}' },
  },
  'conditions flag': {
    nodeFlags: ['--conditions=development'],
    files: {
      'app.mjs': `import mode from '#mode'; console.log(mode)`,
      'dev.mjs': `export default 'dev'`,
      'live.mjs': `export default 'live'`,
      'package.json': { imports: { '#mode': { development: './dev.mjs', default: './live.mjs' } } },
    },
  },
  'deprecation inside a dependency': {
    files: {
      'app.cjs': `console.log(require('old')('hi'))`,
      ...installed('old', { 'index.js': `module.exports = (s) => new Buffer(s).toString('hex')` }),
    },
  },
  'own module under sideEffects false': {
    files: {
      'app.mjs': `import { jobs } from './all.mjs'; console.log(jobs)`,
      'all.mjs': `export * from './jobs.mjs'; export * from './daily.mjs'`,
      'jobs.mjs': 'export const jobs = []',
      'daily.mjs': `import { jobs } from './jobs.mjs'; export const daily = 1; jobs.push('daily')`,
      'package.json': { sideEffects: false },
    },
  },
  'parameter names in CommonJS': {
    files: { 'app.cjs': `const logger = 1; function make(logger, config) { return logger + config } ${byNames}` },
  },
  'import() in a function sent as text': {
    uses: ['workerpool'],
    files: {
      'app.mjs': `import workerpool from 'workerpool'; const pool = workerpool.pool({ maxWorkers: 1 });
      console.log(await pool.exec(async (s) => (await import('node:path')).basename(s), ['/a/b']).catch((e) => e.message)); await pool.terminate()`,
    },
  },
  'a long sum': {
    files: {
      'app.cjs': `console.log(__dirname.length > 0, (${Array(5000).fill('process.title').join(' + ')}).length > 0)`,
    },
  },

  'preload of a package': {
    uses: ['source-map-support'],
    nodeFlags: ['--require=./early.cjs'],
    files: {
      'app.cjs': 'console.log(globalThis.early)',
      'early.cjs': `globalThis.early = typeof require('source-map-support').install`,
    },
  },
  'preload of an own module': {
    nodeFlags: ['--import=./early.mjs'],
    files: { 'app.cjs': 'console.log(globalThis.early)', 'early.mjs': `globalThis.early = 'set'` },
  },
  'a hook sees a package load': {
    uses: ['require-in-the-middle'],
    files: {
      'app.cjs': `const { Hook } = require('require-in-the-middle'); new Hook(['driver'], (it) => ({ ...it, traced: true })); console.log(require('driver'))`,
      ...installed('driver', { 'index.js': 'exports.query = 1' }),
    },
  },
  'require.extensions': {
    files: {
      'app.cjs': `${CJS}require.extensions['.sql'] = (m, f) => { m.exports = fs.readFileSync(f, 'utf8') }; console.log(require('./q.sql'))`,
      'q.sql': 'select 1',
    },
  },
  'module-alias': {
    uses: ['module-alias'],
    files: {
      'app.cjs': `require('module-alias').addAlias('@lib', __dirname + '/lib'); console.log(require('@lib/a.js'))`,
      'lib/a.js': `module.exports = 'aliased'`,
    },
  },
  'require.cache': {
    files: {
      'app.cjs': `require('./count.cjs').n++; delete require.cache[require.resolve('./count.cjs')]; console.log(require('./count.cjs').n)`,
      'count.cjs': 'exports.n = 0',
    },
  },
  'import-fresh': {
    uses: ['import-fresh'],
    files: {
      'app.cjs': `const fresh = require('import-fresh'); fresh('./count.cjs').n++; console.log(fresh('./count.cjs').n)`,
      'count.cjs': 'exports.n = 0',
    },
  },
  'source-map-support': {
    uses: ['source-map-support'],
    files: {
      'app.cjs': `require('source-map-support').install(); try { require('./lib.cjs')() } catch (e) { console.log(/[\\w.]+:\\d+/.exec(e.stack.split('\\n')[1].split('/').pop())[0]) }`,
      'lib.cjs': `module.exports = function boom() {\n  throw new Error('x');\n};`,
    },
  },

  'a package copies its templates': {
    files: {
      'app.cjs': `require('scaffold')`,
      ...installed('scaffold', {
        'index.js': `${CJS}const root = __dirname; fs.cpSync(path.resolve(root, process.argv[2] || 'starter'), 'made', { recursive: true })`,
        'starter/index.html': 'x',
        'starter/main.ts': 'x',
        'starter/App.tsx': 'x',
        'starter/env.d.ts': 'x',
        'starter/README.md': 'x',
        'starter/.env': 'A=1',
      }),
    },
  },
  "a package's command, found from require.main": {
    files: {
      'node_modules/cli/bin/cmd.js': `require('launch')('../lib/run.js')`,
      ...installed('cli', { 'lib/run.js': `console.log('ran')` }, { bin: 'bin/cmd.js', dependencies: { launch: '1' } }),
      ...installed('launch', {
        'index.js': `${CJS}module.exports = (file) => require(path.resolve(path.dirname(require.main.filename), file))`,
      }),
    },
  },

  // What linking cannot keep.
  'exact: siblings of a top-level await': {
    flags: EXACT,
    files: {
      'app.mjs': `import { token } from './client.mjs'; import './provider.mjs'; console.log(token)`,
      'client.mjs': `import { ready } from './bus.mjs'; export const token = await ready`,
      'provider.mjs': `import { give } from './bus.mjs'; give('token')`,
      'bus.mjs': 'export let give; export const ready = new Promise((done) => (give = done))',
    },
  },
  'exact: use before definition in a cycle': {
    flags: EXACT,
    files: {
      'app.mjs': `await import('./a.mjs').then(({ limit }) => console.log(limit), (e) => console.log(e.name))`,
      'a.mjs': `import { scaled } from './b.mjs'; export const base = 10, limit = scaled`,
      'b.mjs': `import { base } from './a.mjs'; export const scaled = base * 2`,
    },
  },
  'exact: parameter names in TypeScript': {
    flags: EXACT,
    files: {
      'app.mts': `import { logger } from './logger.mts'; import { make } from './make.mts'; ${byNames}`,
      'logger.mts': 'export const logger = 1',
      'make.mts': 'export function make(logger: number, config: number) { return logger + config }',
    },
  },
});

test.run();

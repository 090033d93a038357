// Real packages' ES modules run as scripts from the code cache. Each Node must give what it gives unbundled.
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nodeOf, testIf } from '../support/machine.js';
import { buildTool, installed, run, succeeds } from '../support/project.js';

const NODES = [20, 22, 24, 26].map(nodeOf).filter(Boolean);
const WAYS = NODES.map((node) => ({ env: { POLYGLOT_NODE: node } }));

/** `main.js` computes what it loads, which makes the package real, and runs each `<name>/main.js` in turn. */
function project(programs, others = {}) {
  const files = Object.entries(programs).flatMap(([name, modules]) =>
    Object.entries(modules).map(([file, code]) => [`${name}/${file}`, code]),
  );
  const loads = Object.keys(programs).map((name) => `"${name}": () => import("./${name}/main.js")`);
  const main = `export const load = (name) => import(name);
    for (const [name, start] of Object.entries({ ${loads} })) {
      console.log('#', name);
      await start().then((all) => all.done, (error) => console.log('failed:', error.name, error.code));
    }`;
  return {
    'app.mjs': 'import "dep";',
    ...installed('dep', { 'main.js': main, ...Object.fromEntries(files) }, { type: 'module', main: 'main.js' }),
    ...others,
  };
}

/** Gives the modules of `dep` that ran as scripts. */
function assertSameOnEachNode(files, flags) {
  let expected;
  const tool = buildTool(files, flags, (cwd) => {
    expected = NODES.map((node) => succeeds(run([node, 'app.mjs'], { cwd })));
  });
  for (const [at, way] of WAYS.entries()) for (const _ of ['cold', 'warm']) succeeds(tool.run([], way), expected[at]);
  succeeds(tool.run([], { via: [NODES[0]] }), expected[0]);
  const stores = fs.readdirSync(tool.home, { recursive: true }).filter((path) => path.endsWith('.bin'));
  const lists = stores.map((path) => {
    const names = fs.readFileSync(join(tool.home, path), 'latin1').matchAll(/"module node_modules\/dep\/([^"]+)"/g);
    return [...names].map(([, name]) => name).sort();
  });
  assert.is(lists.length, NODES.length);
  for (const list of lists) assert.equal(list, lists[0]);
  return { scripted: lists[0], output: expected[0], tool };
}

const SCRIPTED = {
  live: {
    'main.js': `import { count, bump, pair, swap, late, Shape, self } from './a.js'; import * as a from './a.js';
      console.log(count, bump(), count, a.count, swap(), pair, late, new Shape().constructor.name, self());
      export const done = new Promise(setImmediate).then(() => console.log(late, a.late));`,
    'a.js': `export let count = 0, pair = 1; let other = 2; export var late; export class Shape {}
      export const bump = () => { { let count = 7; count++; } ++count; return count++; }
      export function swap() { [pair, other] = [other, pair]; ({ pair = 0 } = { pair: pair * 10 }); return pair += 1; }
      export function self() { return this; }
      process.nextTick(() => late ??= function () {});`,
  },
  cycle: {
    'main.js': `import { early } from './a.js'; export const first = 1, second = early(); export var loose = 3;
      export function hoisted() { return 'hoisted'; } export default function () {} console.log(second);`,
    'a.js': `import unnamed, { first, hoisted, loose } from './main.js'; import * as all from './main.js';
      console.log(hoisted(), unnamed.name, loose); export const early = () => [first, all.first];`,
  },
  semicolons: {
    'main.js': `export let n = 0\nexport const f = () => {}\n[1].forEach((x) => console.log(x))\nn++\n[2].forEach((x) => console.log(x))
      if (n) n++\nelse n--\nconsole.log(n)\nimport './a.js'\n(() => console.log('called'))()\nlet x = 1
      import('./a.js').then(() => console.log('imported'))\nfor (n = 0; n < 2; n++) x++\nexport default class {}\n[3].map((x) => console.log(x))
      export const done = new Promise((resolve) => setTimeout(resolve, 200)) // no line end`,
    'a.js':
      '#!/usr/bin/env node\r\nexport default (1, 2) // é\r\n;console.log(`a\r\nb`.length, new Error().stack.match(/a\\.js:\\d+:\\d+/)[0])',
  },
  names: {
    'main.js': `import a from './a.js'; import b from './b.js'; import * as c from './c.js'; import { "x y" as d } from './c.js';
      console.log(a.name, b.name, \`\${a}\`, JSON.stringify(c), Reflect.ownKeys(c), Object.getPrototypeOf(c), Object.getOwnPropertyDescriptor(c, 'one'), Object.isExtensible(c), d);
      console.log(this, typeof require, typeof module, typeof __dirname, import.meta.url.endsWith('/names/main.js'), import.meta.env);`,
    'a.js': '\uFEFFexport default () => { /* kept */ return 1; };',
    'b.js': 'export default async function* () {}',
    'c.js': `export * from './d.js'; export * from './e.js'; export * as inner from './e.js'; export { default as again } from './a.js';
      export const { one, list: [two, ...rest] } = { one: 1, list: [2, 3] }; export { one as "x y" };`,
    'd.js': 'export { shared } from "./e.js"; export const one = "hidden"; export default 1;',
    'e.js': 'export const shared = 1;',
  },
  commonjs: {
    'main.js': `import './first.js'; import whole, { named } from './a.cjs'; import * as all from './a.cjs';
      import data from './data.json' with { type: 'json' };
      console.log(whole, named, Object.keys(all), data === whole.data, whole.required.token === token); import { token } from './first.js';`,
    'first.js': 'console.log("first"); export const token = {};',
    'a.cjs': `console.log('second', module.parent); exports.named = 1; exports.data = require('./data.json');
      exports.required = require('./first.js');`,
    'data.json': '{ "a": 1 }',
  },
  builtins: {
    'main.js': `import fs, { existsSync, readFileSync } from 'fs'; import * as all from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
      const before = existsSync; fs.existsSync = (path) => before(path); console.log(existsSync === before);
      syncBuiltinESMExports(); console.log(existsSync === before, all.existsSync === existsSync);
      const url = new URL('a.js', import.meta.url); console.log(\`\${readFileSync(url)}\`); import './a.js';
      export const done = fs.promises.readFile(url).then((bytes) => console.log(\`\${bytes}\`));`,
    'a.js': 'export { sep } from "node:path";',
  },
  mapper: {
    'main.js': `import fs from 'node:fs'; const before = Error.prepareStackTrace;
      Error.prepareStackTrace = () => fs.readFileSync(import.meta.filename, 'utf8').length;
      console.log(new Error().stack); Error.prepareStackTrace = before;`,
  },
  absent: { 'main.js': 'import { noSuchThing } from "node:util"; console.log("ran");' },
  failing: {
    'main.js': `const [a, b] = [() => import('./a.js'), () => import('./b.js')];
      export const done = a().catch((first) => b().catch((second) => console.log(first === second)));`,
    'a.js': 'import "./c.js";',
    'b.js': 'import "./c.js";',
    'c.js': 'console.log("once"); throw new Error("no");',
  },
  instances: {
    'main.js': `import { count, bump } from './a.js'; const hidden = new Function('name', 'return import(name)');
      import { execFileSync } from 'node:child_process';
      const sent = '(' + (() => import('node:os').then((os) => console.log(typeof os.EOL))) + ')()';
      export const done = Promise.all([hidden('./a.js'), import('./a.js?again')]).then(([same, other]) => {
        bump(); console.log(count, same.count, other.count, same.bump === bump);
        console.log('' + execFileSync(process.execPath, ['-e', sent]));
      });`,
    'a.js': 'export let count = 0; export function bump() { count++; }',
  },
};

testIf(NODES.length > 1, 'modules that run as scripts behave as Node’s own', () => {
  const { scripted, output } = assertSameOnEachNode(project(SCRIPTED));
  const all = Object.entries(SCRIPTED).flatMap(([name, files]) => Object.keys(files).map((file) => `${name}/${file}`));
  assert.equal(scripted, all.filter((path) => path.endsWith('.js')).sort());
  assert.equal(output.match(/^failed.*/gm), ['failed: SyntaxError undefined']);
});

testIf(NODES.length > 1, 'what a script cannot do is left to Node, which shares the rest', () => {
  const leaf = 'export let count = 0; export function bump() { return ++count; }';
  const user = (code) => ({
    'main.js': `import { count, bump } from './leaf.js'; ${code}; bump(); console.log(count);`,
    'leaf.js': leaf,
  });
  const programs = {
    awaits: user('await 0'),
    resolves: user('console.log(import.meta.resolve("./leaf.js").endsWith("/resolves/leaf.js"))'),
    passes: user('console.log(Object.keys({ meta: import.meta }.meta))'),
    evaluates: user('console.log(eval("bump()"))'),
    loops: user('export let each; for (each of [1]);'),
    assigns: user('try { count = 5; } catch (error) { console.log(error.name); }'),
    lacks: user('import { none } from "./leaf.js"'),
    early: {
      'main.js':
        'import "./peer.js"; import { twice } from "./leaf.js"; import.meta.resolve; export function use() { return twice(2); }',
      'peer.js': 'import { use } from "./main.js"; console.log(use());',
      'leaf.js': 'console.log("leaf"); export function twice(n) { return n * 2; }',
    },
    stars: {
      'main.js': 'import { count } from "./both.js"; console.log(count);',
      'both.js': 'export * from "./a.js"; export * from "./b.js"; await 0;',
      'a.js': 'export * from "./leaf.js";',
      'b.js': 'export { count } from "./leaf.js";',
      'leaf.js': leaf,
    },
  };
  const { scripted } = assertSameOnEachNode(project(programs));
  assert.equal(
    scripted,
    Object.keys(programs)
      .map((name) => `${name}/leaf.js`)
      .sort(),
  );
});

testIf(NODES.length > 1, 'a module keeps its one instance when the end user’s code adds hooks', () => {
  const hooks = 'data:text/javascript,export const load = (url, context, next) => next(url, context)';
  const config = `data:text/javascript,${encodeURIComponent(`import all from 'node:module'; all['reg' + 'ister'](${JSON.stringify(hooks)});`)}`;
  const files = project({
    hooked: {
      'main.js': `import { token } from './a.js'; const config = Buffer.from('${Buffer.from(config).toString('hex')}', 'hex').toString();
        export const done = import(config).then(() => import('./later.js')).then((later) => console.log(later.token === token, later.value));`,
      'later.js': 'export { token } from "./a.js"; export { value } from "./b.cjs";',
      'a.js': 'console.log("once"); export const token = {};',
      'b.cjs': 'exports.value = typeof require.cache;',
    },
  });
  let expected;
  const tool = buildTool(files, [], (cwd) => {
    expected = succeeds(run([process.execPath, 'app.mjs'], { cwd }), '# hooked\nonce\ntrue object\n');
  });
  for (const way of WAYS) for (const _ of ['cold', 'warm']) succeeds(tool.run([], way), expected);
});

test('--no-bundle and a flag that bears on loading leave every module to Node', () => {
  const files = project({ live: SCRIPTED.live });
  const isScripted = (tool, env) =>
    tool.run([], { env: { COLODEBUG: '1', ...env } }).stderr.includes('running ES modules from the code cache');
  const tool = buildTool(files);
  assert.is(isScripted(tool, { NODE_OPTIONS: '--max-old-space-size=500' }), !!process.features.require_module);
  assert.not.ok(isScripted(tool, { NODE_OPTIONS: '--conditions=other' }));
  assert.not.ok(isScripted(buildTool(files, ['--no-bundle'])));
});

const SIZE = 6;
const LINKS = [
  (to) => `import './${to}.js';`,
  (to, at) =>
    `import { value${to} as v${at}, bump${to} as b${at} } from './${to}.js'; reads.push(() => [v${at}, b${at}(), v${at}]);`,
  (to, at) =>
    `import * as n${at} from './${to}.js'; reads.push(() => Object.entries(n${at}).map(([k, v]) => k + (v?.name ?? v)));`,
  (to) => `export * from './${to}.js';`,
  (to, at, from) => `export { value${to} as alias${from}_${at} } from './${to}.js';`,
  (to, at) => `import { name${to} as f${at} } from './${to}.js'; console.log(f${at}());`,
];
const anyModule = fc.record({
  links: fc.array(fc.tuple(fc.constantFrom(...LINKS), fc.nat(SIZE - 1)), { maxLength: 3 }),
  extra: fc.constantFrom(...Array(12).fill(''), 'await 0;', 'import.meta.resolve;'),
});

function programOf(modules) {
  const files = modules.map(({ links, extra }, from) => [
    `${from}.js`,
    `${links.map(([link, to], at) => link(to, at, from)).join('\n')}
    export let value${from} = ${from}; export const bump${from} = () => value${from} += 10;
    export function name${from}() { return 'm${from}'; } ${extra} console.log('ran', ${from});`,
  ]);
  const main = `import './start.js'; import './0.js'; import './1.js'; for (const read of reads) console.log(\`\${read()}\`);`;
  return { ...Object.fromEntries(files), 'start.js': 'globalThis.reads = [];', 'main.js': main };
}

testIf(NODES.length > 1, 'random graphs, with cycles and parts that are left to Node, run as they do unbundled', () => {
  const graphs = fc.sample(fc.array(anyModule, { minLength: SIZE, maxLength: SIZE }), {
    seed: Number(process.env.SEED ?? 11),
    numRuns: 80,
  });
  const { scripted, output } = assertSameOnEachNode(
    project(Object.fromEntries(graphs.map((modules, at) => [`graph${at}`, programOf(modules)]))),
  );
  assert.not.match(output, 'failed');
  assert.ok(scripted.length > graphs.length * 3, `${scripted.length}`);
});

test.run();

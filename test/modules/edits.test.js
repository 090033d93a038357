// The build's edits and the code cache must leave all code working, however it is spelt.
import fs from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { buildTool, fails, folder, installed, polyglot, sameAsUnbundled, succeeds } from '../support/project.js';

const COMMAND = { 'package.json': { bin: 'cli.js' } };
const ADDON = installed('fast', {
  'index.js': `try { require('./fast.node') } catch {}`,
  'fast.node': fs.readFileSync('/bin/true'),
});

for (const flags of [[], ['--no-bundle']]) {
  test(`an edit never runs into the word beside it ${flags}`, () => {
    const cli =
      'require("fast");function a(){return`${__dirname}/x`}function b(c){switch(c){case`${__dirname}/x`:return typeof`${__dirname}/y`}}' +
      'for(const c of`${__dirname}/x`);console.log(b(a()),`${__dirname}/x`in{},require("fs").readFileSync(a(),"utf8"))';
    sameAsUnbundled({ 'cli.js': cli, x: 'x', ...COMMAND, ...ADDON }, { flags });
  });
}

const BUNDLE =
  'function k(a,b){switch(a){case`${b}/list`:return import("./c.js")}}window.k=k;typeof require=="function"&&require("view");';
for (const [verb, place, code] of [
  [
    'serves',
    'web',
    `for (const name of fs.readdirSync(from)) console.log(fs.readFileSync(path.join(from, name), 'utf8'))`,
  ],
  [
    'copies',
    'parts',
    `fs.cpSync(from, to, { recursive: true }); console.log(fs.readFileSync(to + '/page.js', 'utf8'))`,
  ],
]) {
  test(`a script that the program only ${verb} is not edited, brings no package and unbundles nothing`, () => {
    const top = `${CJS}require('fast'), require('child_process'); const from = path.join(__dirname, '${place}'), to = fs.mkdtempSync(process.env.HOME + '/to-');`;
    const tool = sameAsUnbundled({
      'cli.js': top + code,
      [`${place}/page.js`]: BUNDLE,
      ...COMMAND,
      ...ADDON,
      ...installed('view', { 'index.js': '' }),
    });
    assert.equal([tool.carried, tool.unbundled], [['fast'], undefined]);
  });
}

const MAKERS = {
  'const Make = Object.getPrototypeOf(async () => {}).constructor': 'new Make("a", text)()',
  'const Make = (async function () {}).constructor': 'Make(text)()',
  'const Make = (async function* () {}).constructor': 'new Make(text)().next().then((step) => step.value)',
  'const Make = Function': 'new Make(text)()',
  'const Make = (() => {}).constructor': 'Make(text)()',
  'const { Make } = require("./maker.js")': 'new Make(text)()',
  '': 'Reflect.construct(Function, [text])()',
};
const MAKER = 'const sample = async () => {}; exports.Make = Object.getPrototypeOf(sample).constructor';

function buildMaker(top, call, isReal) {
  const index = `${top}; exports.run = (text) => ${call}; ${isReal ? 'exports.place = __dirname' : ''} // ${'x'.repeat(100_000)}`;
  return buildTool({
    'app.js': `require('runner').run(process.argv[2]).then((os) => console.log(typeof os.cpus, (async () => {}).constructor.name, (() => {}).constructor === Function))`,
    ...installed('runner', { 'index.js': index, 'maker.js': MAKER }),
  });
}

function importsColdAndWarm(tool, via) {
  for (const _ of ['cold', 'warm']) {
    const result = tool.run(['return import("node:os")'], { via });
    succeeds(result, 'function AsyncFunction true\n');
    assert.is(result.stderr, '');
  }
}

for (const [top, call] of Object.entries(MAKERS)) {
  test(`code made from text can import: ${top} ${call}`, () => {
    for (const isReal of [false, true]) importsColdAndWarm(buildMaker(top, call, isReal), []);
  });
}

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `code made from text can import on Node ${major}`, () => {
    importsColdAndWarm(buildMaker(...Object.entries(MAKERS)[0], true), [nodeOf(major)]);
  });
}

const DEEP = 200_000;
for (const [name, source] of Object.entries({
  'brackets.js': `${'['.repeat(DEEP)}${']'.repeat(DEEP)}`,
  'blocks.ts': `${'{\n'.repeat(DEEP)}${'}'.repeat(DEEP)}`,
  'arrows.ts': `${'a => '.repeat(DEEP)}1`,
  'choices.js': `${'a ? 1 :\n'.repeat(DEEP)}2`,
  'branches.ts': `${'if (a) b(); else '.repeat(DEEP)}c()`,
  'tags.tsx': `${'<a>'.repeat(DEEP)}${'</a>'.repeat(DEEP)}`,
  'lists.json': `${'['.repeat(DEEP)}${']'.repeat(DEEP)}`,
})) {
  test(`source that is nested too deeply is refused in one line: ${name}`, () => {
    const result = polyglot(['build', 'app.js'], { cwd: folder({ 'app.js': `require('./${name}')`, [name]: source }) });
    fails(result, 1, name, 'the limit is 10,000 levels');
    assert.is(result.stderr.trimEnd().split('\n').length, 1, result.stderr.slice(0, 500));
  });
}

test('long source that is not deep is built', () => {
  const lines = Array.from({ length: 12_000 }, (_, at) => `if (!n) n = n ? '(' : ${at}`).join('\n');
  sameAsUnbundled({ 'app.ts': `let n: any\n${lines}\nconsole.log(n)` });
});

test.run();

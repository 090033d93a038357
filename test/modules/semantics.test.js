import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { buildTool, folder, installed, run, sameAsUnbundled, succeeds, write } from '../support/project.js';

const WITH_AND_WITHOUT_MINIFY = [[], ['--minify']];

test('ES modules and CommonJS mix, with cycles and in order', () => {
  sameAsUnbundled({
    'app.mjs': `import './first.mjs'; import a, { name } from './a.cjs'; import * as dual from 'dual'; import flagged from './flagged.cjs';
      console.log(a.other(), name, dual.kind, flagged, (await a.late()).late);`,
    'first.mjs': 'console.log("first");',
    'a.cjs':
      'console.log("a"); exports.name = "a"; exports.other = () => b.seen; exports.late = () => import("./late.mjs"); const b = require("./b.cjs");',
    'b.cjs': 'exports.seen = Object.keys(require("./a.cjs")).join(); return;',
    'late.mjs': 'export const late = await Promise.resolve("late");',
    'flagged.cjs': 'exports.__esModule = true; exports.default = 1;',
    ...installed(
      'dual',
      { 'main.js': 'exports.kind = "main";', 'module.js': 'export const kind = "module";' },
      { main: 'main.js', module: 'module.js' },
    ),
  });
});

test('ticks and promises run in the order of the entry’s kind', () => {
  const source = 'process.nextTick(() => console.log("tick")); Promise.resolve().then(() => console.log("promise"));';
  for (const name of ['app.cjs', 'app.mjs']) sameAsUnbundled({ [name]: source });
});

test('top-level await: a rejection exits 1, one that never settles 13', () => {
  sameAsUnbundled({ 'app.mjs': 'console.log(1); await Promise.reject(new Error("no"));' }, { status: 1 });
  sameAsUnbundled({ 'app.mjs': 'console.log(1); await new Promise(() => {});' }, { status: 13 });
  sameAsUnbundled({ 'app.mjs': 'console.log(1); setTimeout(() => process.exit(), 1); await new Promise(() => {});' });
  succeeds(buildTool({ 'app.ts': 'console.log(await 2);' }).run(), '2\n');
});

test('lazily loaded modules in a cycle may await', () => {
  sameAsUnbundled({
    'app.mjs': 'console.log((await import("./a.mjs")).a);',
    'a.mjs': 'import "./slow.mjs"; import { b } from "./b.mjs"; export const a = `a${b}`; export function f() {}',
    'b.mjs': 'import { f } from "./a.mjs"; export const b = f.name;',
    'slow.mjs': 'await 1;',
  });
});

test('a module that asks which kind it is gets Node’s answer', () => {
  for (const name of ['app.mjs', 'app.cjs'])
    sameAsUnbundled({ [name]: 'console.log(typeof require, typeof __dirname, typeof module, typeof exports);' });
});

test('a throw reaches uncaughtException, not unhandledRejection', () => {
  const source =
    'for (const name of ["uncaughtException", "unhandledRejection"]) process.on(name, () => console.log(name)); throw new Error("x");';
  for (const name of ['app.cjs', 'app.mjs']) sameAsUnbundled({ [name]: source });
});

test('sloppy CommonJS and strict modules hold in one program', () => {
  const files = {
    'app.mjs': `import sloppy from 'sloppy'; import strict from './strict.cjs'; await 0;
      try { undeclared = 1; } catch (error) { console.log(error.name); }
      console.log(sloppy, strict, (function () { return this; })());`,
    'strict.cjs': '"use strict"; module.exports = (function () { return this; })();',
    ...installed('sloppy', {
      'index.js': `leaked = 010; var package = Object.freeze({ a: 1 }); package.a = 2; with (package) { var seen = a; }
        module.exports = [leaked, seen, (function () { return this === globalThis && arguments.callee.length; })(), this === exports];`,
    }),
  };
  for (const flags of WITH_AND_WITHOUT_MINIFY) assert.equal(sameAsUnbundled(files, { flags }).carried, []);
});

test('class and function names survive, and functions can be sent as text', () => {
  const files = {
    'app.mjs': `import * as other from './other.mjs'; import old from './old.cjs';
      class Shape { static self = Shape; } function parse() {} const arrow = () => {};
      function sent(n) { const double = (x) => x * 2; function parse() {} class Inner {} return [double(n), parse.name, double.name, Inner.name]; }
      console.log(Shape.name, parse.name, arrow.name, other.Shape.name, other.parse.name, other.default.name, old.name);
      console.log(new Function('return ' + sent)()(2));`,
    'other.mjs': 'export class Shape {} export function parse() {} export default function () {}',
    'old.cjs': 'function parse() {} module.exports = parse;',
  };
  for (const flags of WITH_AND_WITHOUT_MINIFY) sameAsUnbundled(files, { flags });
});

test('--minify shortens the code', () => {
  const files = {
    'app.ts': `export function sum(aLongParameterName: number) { ${'aLongParameterName += 1;\n'.repeat(200)} return aLongParameterName; } console.log(sum(1));`,
  };
  const [plain, small] = WITH_AND_WITHOUT_MINIFY.map((flags) => buildTool(files, [...flags, '--no-sourcemap']));
  assert.ok(small.size < plain.size - 4000);
  succeeds(small.run(), '201\n');
});

test('tsconfig paths, JSON and JSX', () => {
  sameAsUnbundled({
    'app.tsx':
      'import { h } from "@lib/h"; import data from "./data.json"; console.log(<b id={data.id}>x</b>, h.name);',
    'lib/h.ts': 'export const h = (...parts: unknown[]) => JSON.stringify(parts);',
    'data.json': { id: 7 },
    'tsconfig.json': {
      compilerOptions: { jsx: 'react', jsxFactory: 'h', baseUrl: '.', paths: { '@lib/*': ['lib/*'] } },
    },
  });
});

test('a program may declare require, __dirname and __filename itself', () => {
  sameAsUnbundled({
    'app.mjs': `import { createRequire } from 'node:module'; import { dirname } from 'node:path'; import { fileURLToPath } from 'node:url';
      const require = createRequire(import.meta.url), __filename = fileURLToPath(import.meta.url), __dirname = dirname(__filename);
      const module = 1, exports = 2;
      console.log(require('./x.cjs'), require('os').EOL, __dirname === import.meta.dirname, { require }.require === require, module, exports);`,
    'x.cjs': 'module.exports = "x";',
  });
});

test('the program’s own location is the executable', () => {
  const tool = buildTool({
    'src/app.ts':
      'console.log(__filename, __dirname, import.meta.url, import.meta.dirname, import.meta.resolve("fs"));',
  });
  succeeds(tool.run(), `${tool.file} ${tool.folder} file://${tool.file} ${tool.folder} node:fs\n`);
});

test('entry guards are true in the entry alone, also through a link', () => {
  const esm = `import { fileURLToPath, pathToFileURL } from 'node:url'; const isMain = (url) => fileURLToPath(url) === process.argv[1];
    console.log(import.meta.main, import.meta.url === pathToFileURL(process.argv[1]).href, import.meta.url === \`file://\${process.argv[1]}\`, isMain(import.meta.url));`;
  const cjs =
    'console.log(require.main === module, !module.parent, !(require.main !== module), process.mainModule === module);';
  for (const [extension, source, load] of [
    ['mjs', esm, 'import "./lib.mjs";'],
    ['cjs', cjs, 'require("./lib.cjs");'],
    ['ts', cjs, 'import "./lib.ts";'],
  ]) {
    const tool = buildTool({ [`app.${extension}`]: load + source, [`lib.${extension}`]: source });
    for (const path of [tool.file, join(folder({ 'a b': { link: tool.file } }), 'a b')]) {
      succeeds(run([path]), 'false false false false\ntrue true true true\n');
    }
  }
});

test('an import kept for its effects is not dropped', () => {
  sameAsUnbundled({
    'app.mjs': 'import "fx";',
    ...installed('fx', { 'index.js': 'console.log("ran");' }, { sideEffects: false }),
  });
});

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `import() of a file named at run time, on Node ${major}`, () => {
    const tool = buildTool({
      'app.ts': 'for (const name of process.argv.slice(2)) console.log((await import(name)).default);',
    });
    write(tool.folder, { 'a.mjs': 'export default await 1;', 'b.cjs': 'module.exports = 2;' });
    const result = tool.run([join(tool.folder, 'a.mjs'), './b.cjs'], { via: [nodeOf(major)] });
    succeeds(result, '1\n2\n');
    assert.is(result.stderr, '');
  });

  testIf(nodeOf(major), `a stack trace names the source line, on Node ${major}`, () => {
    const files = {
      'src/app.ts': 'import { fail } from "./lib";\ninterface A {}\n\nfail();',
      'src/lib.ts': 'import old from "./old.cjs";\ntype B = 1;\nexport function fail(): void {\n  old(__dirname);\n}',
      'src/old.cjs': '// a comment\n\nmodule.exports = function old() {\n  throw new TypeError("boom");\n};',
      'package.json': {},
    };
    for (const flags of WITH_AND_WITHOUT_MINIFY) {
      const { status, stderr } = buildTool(files, flags).run([], { via: [nodeOf(major)] });
      assert.is(status, 1);
      assert.is(stderr.match(/src\/app\.ts/g).length, 1);
      assert.match(
        stderr,
        /^TypeError: boom\n.*old.*src\/old\.cjs:4:9\)\n.*fail \(src\/lib\.ts:4:3\)\n.*src\/app\.ts:4:1/,
      );
    }
  });
}

test('an uncaught error never dumps generated code', () => {
  const source = `${'globalThis.padding = 1;'.repeat(500)} setTimeout(() => { throw Object.assign(new Error("late"), { code: 7 }); });`;
  const { status, stderr } = buildTool({ 'app.js': source }, ['--minify', '--no-sourcemap']).run();
  assert.is(status, 1);
  assert.match(stderr, /^Error: late[\s\S]*code: 7/);
  assert.not.match(stderr, /padding|app\.js/);
});

test('Node flags in the shebang are kept, and loaders are reported', () => {
  const tool = buildTool({ 'app.ts': '#!/usr/bin/env -S node --import tsx --expose-gc\nconsole.log(typeof gc);' });
  succeeds(tool.run(), 'function\n');
  assert.match(tool.warnings[0].message, '--import tsx in the shebang is dropped');
});

test('emitDecoratorMetadata, with no TypeScript installed', () => {
  const tool = buildTool({
    'app.ts': `import './reflect'; import { Db, Options } from './db';
      const mark = (...args: any[]): any => {};
      @mark class Service { @mark name: string; constructor(@mark db: Db, options: Options, n: number) {} @mark run(a: boolean): Date { throw new Error('x'); } }
      try { new Service(new Db(), {}, 1).run(true); } catch (error) { console.log(/app.ts:\\d+/.exec(error.stack)[0]); }`,
    'db.ts': 'export class Db {} export interface Options {}',
    'reflect.ts':
      'Reflect.metadata = (key, value) => (_, member) => { console.log(member, key, `${[value].flat().map((type) => type.name)}`); };',
    'tsconfig.json': '{ /* a comment */ "extends": "./base.json" }',
    'base.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
  });
  const lines = [
    'name design:type String',
    'run design:returntype Date',
    'run design:paramtypes Boolean',
    'run design:type Function',
  ];
  succeeds(tool.run(), `${lines.join('\n')}\nundefined design:paramtypes Db,Object,Number\napp.ts:3\n`);
});

test.run();

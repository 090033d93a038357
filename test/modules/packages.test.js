import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { NODE_MAJORS, nodeOf, testIf } from '../support/machine.js';
import { buildTool, folder, installed, polyglot, sameAsUnbundled, succeeds, write } from '../support/project.js';

const APP = { 'app.mjs': 'import dep from "dep"; console.log(await dep("one"));' };
const READ = 'const fs = require("fs"), path = require("path"); const read = (file) => fs.readFileSync(file, "utf8");';
const DATA = { 'data/one.txt': '1', 'data/two.txt': '2', 'lib/one.js': 'module.exports = "lib one";' };
const OTHER = installed('other', {
  'index.js': 'module.exports = "other";',
  'one.js': 'module.exports = "sub";',
  'x.txt': 'x',
});

const COMMONJS = {
  'one data file': 'read(path.join(__dirname, "data", "one.txt"))',
  'a listed folder': 'fs.readdirSync(`${__dirname}/data`)',
  'a computed data name': 'read(path.resolve(path.dirname(__filename), "data", name + ".txt"))',
  'data by require.resolve': 'read(require.resolve("./data/two.txt"))',
  'its own package.json': 'JSON.parse(read(__dirname + "/package.json")).name',
  'an aliased require of a fixed name': '{ const load = require; return load("./lib/one"); }',
  'a source file as text': 'read(path.join(__dirname, "lib/one.js"))',
  'a sibling package’s file': 'read(path.join(__dirname, "..", "other", "x.txt"))',
  'a package’s file by require.resolve': 'read(require.resolve("other/x.txt"))',
  'a computed relative require': 'require("./lib/" + name)',
  'a computed require into a package': 'require(`other/${name}`)',
  'a package named only in a string': '["other"].map((each) => require(each))',
  'a UMD wrapper':
    '(function (factory) { return factory(require); })(function (require) { return require("./lib/one"); })',
  'eval("require")': 'eval("require")("./lib/one")',
  'a hidden import()': 'new Function("name", "return import(name)")("other").then((module) => module.default)',
  'a program': 'require("child_process").execFileSync(path.join(__dirname, "bin/hi")).toString()',
};
for (const [what, body] of Object.entries(COMMONJS)) {
  test(`a package that uses ${what} is real`, () => {
    const files = {
      ...DATA,
      'bin/hi': '#!/bin/sh\necho hi',
      'index.js': `${READ} module.exports = (name) => ${body};`,
    };
    const tool = sameAsUnbundled({ ...APP, ...installed('dep', files, { dependencies: { other: '1' } }), ...OTHER });
    assert.equal(tool.carried, ['dep', 'other']);
  });
}

const ES_MODULE = {
  'new URL': 'fs.readFileSync(new URL(`./data/${name}.txt`, import.meta.url), "utf8")',
  'import.meta.dirname': 'fs.readdirSync(import.meta.dirname + "/data")',
  'import.meta.resolve': 'fs.readFileSync(new URL(import.meta.resolve("other/x.txt")), "utf8")',
  'createRequire under another name': 'make(import.meta.url)("other")',
  'a computed import()': 'import(`./data/${name}.mjs`).then((module) => module.default)',
  wasm: 'WebAssembly.compile(fs.readFileSync(new URL("empty.wasm", import.meta.url))).then(String)',
};
for (const [what, body] of Object.entries(ES_MODULE)) {
  test(`an ES module package that uses ${what}`, () => {
    const files = {
      ...DATA,
      'data/one.mjs': 'export default "module";',
      'empty.wasm': Buffer.from('0061736d01000000', 'hex'),
      'index.js': `import fs from "fs"; import { createRequire as make } from "module"; export default (name) => ${body};`,
    };
    sameAsUnbundled({ ...APP, ...installed('dep', files, { type: 'module' }), ...OTHER });
  });
}

const ESM_CARRIED = {
  'app.mjs': `import './setup.mjs'; import { count, bump, load } from 'host'; import * as all from 'host'; import shared from 'shared';
    bump(); console.log(count, all.count, (await load('shared')).default === shared);`,
  'setup.mjs': 'globalThis.ready = true;',
  ...installed(
    'host',
    {
      'index.js':
        'console.log(globalThis.ready); export let count = 0; export const bump = () => count++, load = (name) => import(name);',
    },
    { type: 'module', dependencies: { shared: '1' } },
  ),
  ...installed('shared', { 'index.js': 'module.exports = {};' }),
};
for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `a carried ES module keeps its order, live bindings and one instance, on Node ${major}`, () => {
    const tool = buildTool(ESM_CARRIED);
    for (const result of [1, 2].map(() => tool.run([], { env: { PATH: dirname(nodeOf(major)) } }))) {
      succeeds(result, 'true\n1 1 true\n');
      assert.is(result.stderr, '');
    }
  });
}

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `require() of a real ES module works on Node ${major}`, () => {
    const host = installed(
      'host',
      { 'index.js': 'export const n = 1, load = (name) => import(name);' },
      { type: 'module' },
    );
    succeeds(
      buildTool({ 'app.cjs': 'console.log(require("host").n);', ...host }).run([], { via: [nodeOf(major)] }),
      '1\n',
    );
  });
}

test('a real package brings what it declares or its reachable code imports, and nothing that a stray file mentions', () => {
  const tool = sameAsUnbundled({
    ...APP,
    ...installed('dep', {
      'index.js': `${READ} module.exports = (name) => [require('./parts/' + name), fs.readdirSync(__dirname + '/template')];`,
      'parts/one.js': 'module.exports = require("other");',
      'vite.config.js': 'require("toolchain");',
      'template/main.js': 'import "toolchain";',
    }),
    ...installed('toolchain', { 'index.js': '' }),
    ...OTHER,
  });
  assert.equal(tool.carried, ['dep', 'other']);
});

test('a script that a published tool does not publish brings no package', () => {
  const tool = sameAsUnbundled({
    'cli.cjs': `const at = (name) => require('path').join(__dirname, name); require(at('plugins') + '/' + process.argv.length);
      console.log(['plugins', 'scripts'].map(at).length);`,
    'package.json': { bin: 'cli.cjs', files: ['plugins'], devDependencies: { toolchain: '1', other: '1' } },
    'plugins/2.js': 'console.log(require("other"));',
    'scripts/build.js': 'require("toolchain");',
    ...installed('toolchain', { 'index.js': '' }),
    ...OTHER,
  });
  assert.equal(tool.carried, ['other']);
});

test('a package that defines module.exports as a getter is linked', () => {
  const index = 'let n = 0; Object.defineProperty(module, "exports", { enumerable: true, get: () => ({ n: ++n }) });';
  const program = 'console.log(require("dep").n - require("dep").n);';
  assert.equal(sameAsUnbundled({ 'app.cjs': program, ...installed('dep', { 'index.js': index }) }).carried, []);
});

test('a package that esbuild cannot link is real', () => {
  const files = {
    'index.js': 'export default () => (process.argv[9] ? import("./broken.js") : 1);',
    'broken.js': 'import { absent } from "./index.js"; absent();',
  };
  assert.equal(sameAsUnbundled({ ...APP, ...installed('dep', files, { type: 'module' }) }).carried, ['dep']);
});

test('require() of an ES module gives its "module.exports" export', () => {
  const dep = installed(
    'dep',
    { 'index.js': 'const seven = 7; export { seven as "module.exports" };' },
    { type: 'module' },
  );
  succeeds(buildTool({ 'app.cjs': 'console.log(require("dep"));', ...dep }).run(), '7\n');
});

test('a carried package looks beside the executable, and never above the cache', () => {
  const index =
    'module.exports = (names) => names.map((name) => { try { return require(name); } catch (error) { return error.code; } });';
  const tool = buildTool({
    'app.cjs': 'console.log(...require("dep")(["beside", "planted"]));',
    ...installed('dep', { 'index.js': index }),
  });
  write(tool.folder, installed('beside', { 'index.js': 'module.exports = "found";' }));
  write(tool.home, installed('planted', { 'index.js': 'module.exports = "ran";' }));
  succeeds(tool.run(), 'found MODULE_NOT_FOUND\n');
});

test('absent optional dependencies fail only when reached, with Node’s codes', () => {
  const attempt = 'const code = async (load) => { try { await load(); } catch (error) { return error.code; } };';
  sameAsUnbundled({
    'app.mjs': `import dep from 'dep'; import own from './own.cjs'; console.log(await dep(), own);
      try { await import('absent-c'); } catch (error) { console.log(error.code); }`,
    'own.cjs': 'try { require("absent-d"); } catch (error) { module.exports = error.code; }',
    ...installed('dep', {
      'index.js': `${attempt} module.exports = () => Promise.all([() => require("absent-a"), () => import("absent-b"), () => require("./gone")].map(code));`,
    }),
  });
});

test('a package’s bin runs as the main module, with its own package.json', () => {
  const files = installed('cli', {
    'bin/cli': 'if (require.main === module) console.log(require("../" + process.argv[2]).version);',
  });
  sameAsUnbundled({ 'node_modules/cli/bin/cli': '', ...files }, { args: ['package.json'] });
});

test('a carried loader finds a package that the program names in a string', () => {
  sameAsUnbundled({
    'app.cjs': 'console.log(require("loader")({ plugin: "other", scope: "@scope/" }));',
    ...installed('@scope/unused', { 'index.js': '' }),
    'package.json': { dependencies: { loader: '1', other: '1' } },
    ...installed('loader', { 'index.js': 'module.exports = ({ plugin }) => require(plugin);' }),
    ...OTHER,
  });
});

test('pnpm’s layout, with two versions of a package', () => {
  const store = (name, version, files, json) =>
    installed(name, files, { version, ...json }, `node_modules/.pnpm/${name}@${version}/node_modules/${name}`);
  sameAsUnbundled({
    'app.cjs':
      'console.log(require("dep")("inner"), require("inner"), require(`inner/${"index"}${process.argv[2] ?? ""}`));',
    ...store(
      'dep',
      '1.0.0',
      { 'index.js': 'module.exports = (name) => require(name);' },
      { dependencies: { inner: '1' } },
    ),
    ...store('inner', '1.0.0', { 'index.js': 'module.exports = 1;' }),
    ...store('inner', '2.0.0', { 'index.js': 'module.exports = 2;' }),
    'node_modules/.pnpm/dep@1.0.0/node_modules/inner': { link: '../../inner@1.0.0/node_modules/inner' },
    'node_modules/dep': { link: '.pnpm/dep@1.0.0/node_modules/dep' },
    'node_modules/inner': { link: '.pnpm/inner@2.0.0/node_modules/inner' },
  });
});

test('a workspace’s linked packages, without their secrets', () => {
  const tool = sameAsUnbundled({
    'packages/app/main.ts':
      'import lib from "@ws/lib"; import { text } from "@ws/typed"; console.log(lib("one"), text);',
    'packages/app/package.json': { name: 'app' },
    ...installed(
      '@ws/lib',
      {
        ...DATA,
        '.env.local': 'SECRET=1',
        'index.js': 'module.exports = (name) => require(`./lib/${name}`) + require("other");',
      },
      {},
      'packages/lib',
    ),
    ...installed(
      '@ws/typed',
      {
        'a.txt': 'a',
        'index.ts': 'import fs from "fs"; export const text: string = fs.readFileSync(`${__dirname}/a.txt`, "utf8");',
      },
      { main: 'index.ts' },
      'packages/typed',
    ),
    'node_modules/@ws/lib': { link: '../../packages/lib' },
    'node_modules/@ws/typed': { link: '../../packages/typed' },
    ...OTHER,
  });
  assert.not.match(extracted(tool).join(), '.env');
});

function extracted(tool) {
  const target = folder();
  succeeds(polyglot(['inspect', tool.file, '--extract', target]));
  return fs
    .readdirSync(join(target, 'files'), { recursive: true })
    .filter((path) => fs.statSync(join(target, 'files', path)).isFile())
    .sort();
}

test('what cannot be needed is left out, unless the code points at it', () => {
  const foreign = Buffer.concat([Buffer.from('MZ'), Buffer.alloc(40)]);
  const spare = {
    'README.md': '',
    'index.js.map': '',
    'index.d.ts': '',
    'src/a.c': '',
    'test/a.js': '',
    'build/obj/a.o': '',
    'win.node': foreign,
  };
  const tool = buildTool({
    ...APP,
    ...installed('dep', {
      ...spare,
      'docs/help.txt': '',
      'index.js': 'module.exports = (name) => require(name) + "./docs/help.txt";',
    }),
  });
  assert.equal(extracted(tool), [
    'node_modules/dep/docs/help.txt',
    'node_modules/dep/index.js',
    'node_modules/dep/package.json',
    'package.json',
  ]);
  assert.is(tool.platform, undefined);
});

test('a large file with tangled variables builds', () => {
  const tangle = Array.from({ length: 40 }, (_, at) => `a = b; b = c; c = a; a = ${at} ? b : c;`).join('\n');
  const index = `${READ}\nconst home = __dirname;\nvar a, b, c;\n${tangle}\n/*${'x'.repeat(600_000)}*/\nmodule.exports = () => {\n  return read(home + "/data/one.txt");\n};\n`;
  sameAsUnbundled({ ...APP, ...installed('dep', { 'data/one.txt': '1', 'index.js': index }) });
});

test('lookups of package.json never see a stranger’s', () => {
  const up = `${READ} module.exports = (from) => { for (let dir = from; ; dir = path.dirname(dir)) if (fs.existsSync(path.join(dir, "package.json"))) return JSON.parse(read(path.join(dir, "package.json"))).name; };`;
  const tool = buildTool({
    'src/app.ts':
      'import up from "up"; import main from "main"; import dep from "dep"; console.log(up(__dirname), main, dep);',
    'package.json': { name: 'mine' },
    ...installed('up', { 'index.js': up }),
    ...installed('dep', { 'lib/a.js': 'module.exports = require("up")(__dirname);' }, { main: 'lib/a.js' }),
    ...installed('main', {
      'index.js':
        'module.exports = require("up")(require("path").dirname(require.main.filename)); exports.x = (a) => require(a);',
    }),
  });
  write(tool.folder, { 'package.json': { name: 'stranger' } });
  succeeds(tool.run(), 'mine mine dep\n');
});

test.run();

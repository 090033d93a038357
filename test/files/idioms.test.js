// The many ways in which real programs spell a path or a load. Each must work, and raise no false alarm.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, installed, read, sameAsUnbundled, succeeds, write } from '../support/project.js';

const COMMONJS =
  'const fs = require("fs"), path = require("path"), { execSync, execFileSync } = require("child_process"), { Worker } = require("worker_threads");';
const MODULE =
  'import fs from "fs"; import path from "path"; import { createRequire } from "module"; import { folderOf, asset } from "./helpers.mjs";';
const PROJECT = {
  'package.json': { name: 'app' },
  'helpers.mjs': `import path from 'path'; import { fileURLToPath } from 'url';
    export const folderOf = (url) => path.dirname(fileURLToPath(url)), asset = (name) => path.join(import.meta.dirname, 'data', name);`,
  'data/a.txt': 'A',
  'b.txt': 'B',
  'private.txt': 'unread',
  'child.cjs': 'console.log(require("dep"), require.main === module);',
  'twin.cjs': 'console.log("cjs");',
  'twin.mjs': 'console.log("mjs");',
  ...installed('dep', {
    'index.js': 'module.exports = "dep";',
    'README.md': 'read me',
    'cli.js': '#!/usr/bin/env node\nconsole.log(require("./"));',
  }),
  'node_modules/.bin/dep': { link: '../dep/cli.js' },
  ...installed('finder', {
    'index.js': `const fs = require('fs'), path = require('path');
      exports.glob = (pattern, { cwd }) => fs.readdirSync(path.join(cwd, path.dirname(pattern))).map((name) => path.join(path.dirname(pattern), name));
      exports.views = (options) => fs.readdirSync(path.join(options.relativeTo, options.path));
      exports.sendFile = (name, { root }) => fs.readFileSync(path.join(root, name), 'utf8');
      exports.mirror = (from, to, { cwd }) => fs.cpSync(path.join(cwd, from), path.join(cwd, to), { recursive: true });
      exports.pack = ({ cwd, from, dest }) => exports.mirror(from, dest, { cwd });
      exports.keep = ({ dir, name }) => fs.appendFileSync(path.join(dir, name), 'kept');`,
  }),
  ...installed('relative', {
    'index.js': 'module.exports = (name) => require(require("path").join(module.parent.filename, "..", name));',
  }),
};

const PATHS = {
  cjs: [
    '__dirname + path.sep + "data" + path.sep + "a.txt"',
    '[__dirname, "data", "a.txt"].join("/")',
    'path.join(path.parse(__filename).dir, "data/a.txt")',
    'path.join(__dirname, process.argv[2] ? "b.txt" : "data/a.txt")',
    'path.join(path.dirname(require.main.filename), "b.txt")',
    'path.join(path.dirname(process.argv[1]), "b.txt")',
    'path.join(process.env.ROOT || __dirname, "data", "a.txt")',
    'path.join(path.dirname(require.resolve("dep/package.json")), "README.md")',
  ],
  mjs: [
    'path.dirname(import.meta.url.replace("file://", "")) + "/b.txt"',
    'path.join(folderOf(import.meta.url), "data/a.txt")',
    'asset("a.txt")',
  ],
};
const STATEMENTS = {
  cjs: [
    'for (const name of ["b.txt", "data/a.txt"]) console.log(fs.readFileSync(path.join(__dirname, name), "utf8"));',
    'function show(name) { const file = path.join(__dirname, name); console.log(`${fs.readFileSync(file)}`); } show("b.txt"); show("data/a.txt");',
    'let folder = __dirname; folder = path.join(folder, "data"); console.log(`${fs.readFileSync(`${folder}/a.txt`)}`);',
    'console.log(`${execFileSync(process.execPath, [path.join(__dirname, "child.cjs")])}`);',
    'console.log(`${execSync("node " + path.join(__dirname, "child.cjs"))}`);',
    'console.log(`${execFileSync(path.join(__dirname, "node_modules/.bin/dep"))}`);',
    'new Worker(require.resolve("dep/cli.js"));',
    'new Worker(`${__dirname}/twin.cjs`).on("exit", () => new Worker(`${__dirname}/twin.mjs`));',
    'require("relative")("./twin.cjs");',
    'for (const name of require("finder").glob("data/*.txt", { cwd: __dirname })) console.log(fs.readFileSync(path.join(__dirname, name), "utf8"));',
    'const options = { relativeTo: __dirname, path: "data" }; console.log(require("finder").views(options));',
    'console.log(require("finder").sendFile("b.txt", { root: __dirname }));',
  ],
  mjs: ['console.log(createRequire(`${import.meta.dirname}/`)("dep"));'],
};

for (const [extension, top] of [
  ['cjs', COMMONJS],
  ['mjs', MODULE],
]) {
  const reads = PATHS[extension].map((expression) => `console.log(fs.readFileSync(${expression}, "utf8"));`);
  for (const source of [...reads, ...STATEMENTS[extension]]) {
    test(source, () => {
      const tool = sameAsUnbundled({ [`app.${extension}`]: top + source, ...PROJECT });
      assert.equal(tool.warnings, []);
      assert.equal(
        tool.embedded.filter((path) => /^(private|app)\./.test(path)),
        [],
      );
    });
  }
}

test('a file that one helper reads and another writes keeps what was written', () => {
  const tool = buildTool({
    'app.cjs': `${COMMONJS} function load(name) { const file = path.join(__dirname, name); return fs.readFileSync(file, 'utf8'); }
      function keep(name, text) { const file = path.join(__dirname, name); fs.writeFileSync(file, text); }
      keep('private.txt', load('private.txt') + load('b.txt')); keep('other.txt', '');`,
    ...PROJECT,
  });
  write(tool.folder, { 'private.txt': '' });
  for (const _ of [1, 2]) succeeds(tool.run());
  assert.is(read(tool.folder, 'private.txt'), 'BB');
});

test('a worker class that starts from its caller gets a name that it can follow', () => {
  sameAsUnbundled({
    'app.cjs': 'require("./lib/start.cjs");',
    'lib/start.cjs': 'const { Worker } = require("pool"); new Worker("./twin.cjs");',
    'lib/twin.cjs': 'console.log("from the caller");',
    ...PROJECT,
    ...installed('pool', {
      'index.js': `const path = require('path'), threads = require('worker_threads');
        exports.Worker = function (name) {
          const format = Error.prepareStackTrace;
          Error.prepareStackTrace = (_, frames) => frames[1].getFileName();
          const caller = new Error().stack;
          Error.prepareStackTrace = format;
          return new threads.Worker(require.resolve(path.join(path.dirname(caller), name)));
        };`,
    }),
  });
});

for (const [entry, source] of [
  ['bin/run.mjs', 'import { execute } from "@frame/core"; execute({ dir: import.meta.dirname });'],
  ['bin/run.cjs', 'require("@frame/core").execute({ dir: __dirname });'],
]) {
  test(`a framework finds the commands and plugins that its settings name, from ${entry}`, () => {
    const tool = sameAsUnbundled({
      [entry]: source,
      ...PROJECT,
      'package.json': {
        frame: { commands: './lib/commands', plugins: ['extra'], key: './.env', root: '.' },
        other: { file: './private.txt' },
      },
      '.env': 'TOKEN=1',
      'lib/commands/hello.js': 'console.log(require("../word.js"));',
      'lib/word.js': 'module.exports = "hello";',
      ...installed('extra', { 'index.js': 'console.log("plugin");' }),
      ...installed('@frame/core', {
        'index.js': `const fs = require('fs'), path = require('path');
          exports.execute = ({ dir }) => {
            while (!fs.existsSync(path.join(dir, 'package.json'))) dir = path.dirname(dir);
            const { commands, plugins } = require(path.join(dir, 'package.json')).frame;
            for (const name of fs.readdirSync(path.join(dir, commands))) require(path.join(dir, commands, name));
            for (const name of plugins) require(path.join(dir, 'node_modules', name));
          };`,
      }),
    });
    assert.equal(tool.embedded, ['lib/commands/hello.js', 'lib/word.js', 'package.json']);
  });
}

test('modules that a glob finds from the folder of the program load', () => {
  sameAsUnbundled({
    'app.cjs': `${COMMONJS} for (const name of require('finder').glob('jobs/*.cjs', { cwd: __dirname })) require(path.join(__dirname, name));`,
    'jobs/a.cjs': 'console.log(require("dep"));',
    ...PROJECT,
  });
});

for (const [call, written, text = 'kept'] of [
  ['mirror("data", "copy", { cwd: __dirname })', 'copy/a.txt'],
  ['pack({ cwd: __dirname, from: "data", dest: "copy" })', 'copy/a.txt'],
  ['keep({ dir: __dirname, name: "b.txt" })', 'b.txt', 'Bkept'],
]) {
  test(`a base folder that is written under stays beside the executable: ${call}`, () => {
    const tool = buildTool({ 'app.cjs': `require('finder').${call};`, ...PROJECT });
    write(tool.folder, { 'data/a.txt': 'kept' });
    succeeds(tool.run());
    assert.is(read(tool.folder, written), text);
  });
}

test.run();

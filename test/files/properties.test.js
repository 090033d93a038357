// Applies random file operations to a built program's project and to a plain copy of it, and compares every answer.
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildTool, folder, run, succeeds, write } from '../support/project.js';

const PROGRAM = `const fs = require('fs'), { join } = require('path'), { promisify } = require('util'), { execFileSync } = require('child_process');
  const at = (name) => join(__dirname, 'data', name);
  const forms = { sync: (name) => fs[name + 'Sync'], promise: (name) => fs.promises[name], callback: (name) => promisify(fs[name]) };
  const operations = {
    read: (call, a) => call('readFile')(a, 'utf8'),
    write: (call, a, b, text) => call('writeFile')(a, text),
    create: (call, a, b, text) => call('writeFile')(a, text, { flag: 'wx' }),
    append: (call, a, b, text) => call('appendFile')(a, text),
    truncate: (call, a) => call('truncate')(a, 1),
    stat: async (call, a) => (await call('stat')(a)).isDirectory(),
    list: async (call, a) => (await call('readdir')(a, { withFileTypes: true })).map((entry) => entry.name + entry.isFile()),
    mkdir: async (call, a) => void (await call('mkdir')(a)),
    mkdirs: async (call, a) => void (await call('mkdir')(a, { recursive: true })),
    unlink: (call, a) => call('unlink')(a),
    rmdir: (call, a) => call('rmdir')(a),
    rm: (call, a) => call('rm')(a, { recursive: true }),
    rename: (call, a, b) => call('rename')(a, b),
    // A copy of a folder fails, and libuv then removes the target, out of the guard's sight.
    copy: (call, a, b) => (a === b || (fs.existsSync(a) && fs.statSync(a).isDirectory()) ? 0 : call('copyFile')(a, b)),
    // Node looks at both paths at once, so with two wrong ones either error may come first.
    cp: (call, a, b) => (a.startsWith(b) || b.startsWith(a) ? 0 : call('cp')(a, fs.existsSync(a) ? b : at('unused'), { recursive: true })),
    shell: (call, a, b, text) => execFileSync('sh', ['-c', '{ cat "$1"; echo "$2" >> "$1"; } 2>/dev/null; :', 'sh', a, text], { encoding: 'utf8' }),
  };
  const dump = (path) => (fs.statSync(path).isFile() ? fs.readFileSync(path, 'utf8') : fs.readdirSync(path).map((name) => [name, dump(join(path, name))]));
  (async () => {
    for (const [name, form, a, b, text] of JSON.parse(process.argv[2])) {
      const answer = await (async () => operations[name](forms[form], at(a), at(b), text))().catch((error) => error.code);
      console.log(name, a, b, JSON.stringify(answer));
    }
    console.log(JSON.stringify(dump(at(''))));
  })();`;
const PROJECT = {
  'app.cjs': PROGRAM,
  'data/a': 'A',
  'data/b': 'B',
  'data/d/c': 'C',
  'data/d/e/f': 'F',
  'data/g/h': 'H',
};
const tool = buildTool(PROJECT);

const path = fc.constantFrom('a', 'b', 'd', 'd/c', 'd/e', 'd/e/f', 'g', 'g/h', 'new', 'new/a', 'd/new', 'a/under');
const names = [...PROGRAM.matchAll(/^ {4}(\w+): /gm)].map(([, name]) => name);
const operation = fc.tuple(
  fc.constantFrom(...names),
  fc.constantFrom('sync', 'promise', 'callback'),
  path,
  path,
  fc.constantFrom('x', 'yy'),
);
const runs = fc.array(fc.array(operation, { maxLength: 10, size: 'max' }), { minLength: 2, maxLength: 2 });

test('a built program sees what a plain copy of its folder would hold, from run to run', () => {
  const property = fc.property(runs, (sequences) => {
    const [plain, deployed] = [folder(PROJECT), write(folder(), { tool: fs.readFileSync(tool.file) })];
    for (const sequence of sequences) {
      const answers = (command) => succeeds(run([...command, JSON.stringify(sequence)], { home: tool.home }));
      assert.fixture(answers([join(deployed, 'tool')]), answers([process.execPath, join(plain, 'app.cjs')]));
    }
  });
  fc.assert(property, { seed: 20261220, numRuns: 60, includeErrorInReport: true });
});

test.run();

// Analysis ends on any source, and a signal ends a build.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CLI, fails, folder, polyglot, sameAsUnbundled, start, until } from '../support/project.js';

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');

test('variables that are assigned to each other many times do not stall it', () => {
  const walk = `function walk(node) { ${lines(200, (at) => `if (node.kind === ${at}) node = node.next;`)} return node.kind }`;
  const swap = `let a = 'a.txt', b = a, c = b; if (!a) { ${lines(200, () => 'a = b || c; b = a; c = b + a;')} }`;
  const code = `${walk} ${swap} console.log(walk({ kind: -1 }), typeof process.argv[1], require('fs').readFileSync(__dirname + '/' + a, 'utf8'))`;
  sameAsUnbundled({ 'app.js': code, 'a.txt': 'otter' });
});

test('a file that spends the budget still gets what it reads', () => {
  const nested = `const a0 = ['x']; ${lines(6, (at) => `const a${at + 1} = [${Array(40).fill(`a${at}`)}];`)}`;
  const code = `${nested} const fs = require('fs'); require('util').isDeepStrictEqual(a6, 0); console.log(fs.readFileSync(__dirname + '/data/a.txt', 'utf8'))`;
  sameAsUnbundled({ 'app.js': code, 'data/a.txt': 'otter' });
});

/** Loaded before the build, it makes a function that only the analysis of paths calls do `what`. */
const inAnalysis = (what) => ({
  'app.js': `require('fs').readFileSync(__dirname + '/a')`,
  'fault.cjs': `const { flatMap } = Array.prototype;
    Array.prototype.flatMap = function (...args) { if (/findPathFlows/.test(new Error().stack)) { ${what} } return flatMap.apply(this, args) }`,
});
const env = { NODE_OPTIONS: '--require ./fault.cjs' };

test('a bug in the analyser fails the build', () => {
  fails(polyglot(['build', 'app.js'], { cwd: folder(inAnalysis('null.bug')), env }), 1, 'This is a fault in polyglot');
});

test('a signal ends a build that never yields', async () => {
  const cwd = folder(inAnalysis(`require('fs').writeFileSync('stalled', ''); for (;;);`));
  const build = start([process.execPath, CLI, 'build', 'app.js'], { cwd, env });
  await until(() => fs.existsSync(join(cwd, 'stalled')));
  build.kill();
  assert.is((await build.done).signal, 'SIGTERM');
});

test.run();

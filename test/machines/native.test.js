import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nodeOf, testIf, which } from '../support/machine.js';
import { buildTool, fails, folder, installed, run, sameAsUnbundled, succeeds } from '../support/project.js';

const canCompile = process.platform === 'linux' && which('cc');
const ABI = process.versions.modules;

/** An addon that prints what a shared library beside it gives. `register` is the symbol that Node looks for. */
function compile(register) {
  const cwd = folder({
    'answer.c': 'int answer(void) { return 42; }',
    'addon.c': `#include <stdio.h>\nint answer(void);\nvoid *${register}(void *env, void *exports) { printf("%d\\n", answer()); fflush(stdout); return exports; }`,
  });
  succeeds(run(['cc', '-shared', '-fPIC', 'answer.c', '-o', 'libanswer.so'], { cwd }));
  succeeds(
    run(['cc', '-shared', '-fPIC', 'addon.c', '-L.', '-lanswer', '-Wl,-rpath,$ORIGIN/../lib', '-o', 'addon.node'], {
      cwd,
    }),
  );
  return {
    'out/addon.node': fs.readFileSync(join(cwd, 'addon.node')),
    'lib/libanswer.so': fs.readFileSync(join(cwd, 'libanswer.so')),
  };
}

testIf(canCompile, 'an addon works with its library, however it is located', () => {
  const native = compile('napi_register_module_v1');
  const loads = [
    'require("./out/addon.node")',
    'require(require("path").join(__dirname, "out", "addon"))',
    'process.dlopen({ exports: {} }, `${__dirname}/out/addon.node`)',
  ];
  for (const load of loads) {
    for (const files of [
      { 'app.cjs': load, ...native },
      { 'app.cjs': 'require("dep")', ...installed('dep', { 'index.js': load, ...native }) },
    ]) {
      const tool = sameAsUnbundled(files);
      assert.equal([tool.platform, tool.node], [`linux-${process.arch}`, 'Node 18 or newer']);
    }
  }
});

testIf(canCompile, 'on another platform the file says so', () => {
  const tool = buildTool({ 'app.cjs': 'require("./out/addon.node")', ...compile('napi_register_module_v1') });
  const pretend = join(
    folder({ 'mac.cjs': 'Object.defineProperty(process, "platform", { value: "darwin" });' }),
    'mac.cjs',
  );
  fails(
    tool.run([], { via: [process.execPath, '-r', pretend] }),
    126,
    `native code for linux-${process.arch}`,
    'darwin',
  );
});

const otherNode = nodeOf(process.versions.node.startsWith('24.') ? 22 : 24);
testIf(canCompile && otherNode, 'a needed ABI steers the search for Node', () => {
  const tool = buildTool({ 'app.cjs': 'require("./out/addon.node")', ...compile(`node_register_module_v${ABI}`) });
  assert.match(tool.node, `(ABI ${ABI})`);
  const home = folder({ '.nvm/versions/node/v1/bin/node': { link: process.execPath } });
  succeeds(tool.run([], { home, env: { PATH: dirname(otherNode) } }), '42\n');
  fails(tool.run([], { env: { POLYGLOT_NODE: otherNode } }), 127, `ABI ${ABI}`);
});

test('a binary for another runtime ties the file to no platform', () => {
  const files = {
    'index.js': 'console.log(typeof __dirname)',
    'prebuilds/linux-x64/fs.bare': fs.readFileSync('/bin/true'),
  };
  const tool = buildTool({ 'app.js': `require('dep')`, ...installed('dep', files) });
  assert.equal([tool.platform, tool.packages[0].size < 1000], [undefined, true]);
  succeeds(tool.run(), 'string\n');
});

test.run();

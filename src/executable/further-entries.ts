import { dirname, join, relative } from 'node:path';
import type { Program } from '../plan/types.js';
import { builtEntryPath } from '../runtime/modules/tree-names.js';
import { readRuntimePart } from './assets.js';
import type { TreeItem } from './format/pack-tree.js';

const RUNTIME = '.polyglot/runtime.cjs';

function renderEntry({ path, code, maps, kind, exports }: Program): [extension: string, text: string] {
  const from = (target: string): string => JSON.stringify(relative(dirname(builtEntryPath(path)), target));
  const call = `runEntry(${JSON.stringify({ path, code, maps })})`;
  if (kind === 'commonjs') return ['.cjs', `module.exports = require(${from(RUNTIME)}).${call};\n`];
  const names = exports.map(
    (name, at) => `const e${at} = entry[${JSON.stringify(name)}]; export { e${at} as ${JSON.stringify(name)} };\n`,
  );
  return ['.mjs', `import runtime from ${from(RUNTIME)};\nconst entry = await runtime.${call};\n${names.join('')}`];
}

/** Makes each worker or forked script a real module in the tree, with the exports that its source has. */
export function furtherEntryFiles(programs: Program[], root: string): TreeItem[] {
  if (programs.length === 0) return [];
  const file = (path: string, text: string): TreeItem => ({ path, type: 'file', source: Buffer.from(text) });
  const runtime = `const { runEntry } = (() => {\n${readRuntimePart('further-entry')}})();
const { resolve } = require('node:path');
exports.runEntry = (entry) => runEntry(resolve(__dirname, ${JSON.stringify(relative(join('/', root, '.polyglot'), '/'))}), resolve(__dirname, '..'), entry);\n`;
  return [
    file(RUNTIME, runtime),
    ...programs.map((program) => {
      const [extension, text] = renderEntry(program);
      return file(builtEntryPath(program.path) + extension, text);
    }),
  ];
}

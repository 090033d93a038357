// Measures polyglot beside its peers, and prints the tables of docs/performance.md.
//
//   npm run bench -- [tools] [one-line] [one-file] [middle] [large] [jobs] [with-node] [modules] [prebundled] [reads] [payload]
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { BENCH, remove, WORK } from './measure.js';
import { comparePeers } from './peers.js';
import {
  carriedNode,
  jobOptions,
  largePayloads,
  manyModules,
  oneEmbeddedFile,
  prebundledPackage,
  usersFiles,
} from './scaling.js';
import { publishedTools } from './tools.js';

const PARTS = {
  tools: () => publishedTools(12),
  'one-line': () => comparePeers('one-line.mjs', 40, 5),
  'one-file': () => oneEmbeddedFile(120),
  middle: () => comparePeers('middle.mjs', 40, 3),
  large: () => comparePeers('large.cjs', 20, 3),
  jobs: () => jobOptions(28),
  'with-node': () => carriedNode(60),
  modules: manyModules,
  prebundled: prebundledPackage,
  reads: () => usersFiles(20),
  payload: largePayloads,
};

// The peers are installed here, and are no dependencies of the project.
const lockIn = (folder) =>
  fs.existsSync(join(folder, 'package-lock.json')) && fs.readFileSync(join(folder, 'package-lock.json'), 'utf8');
const isInstalled = lockIn(WORK) === lockIn(BENCH) && fs.existsSync(join(WORK, 'node_modules'));
fs.cpSync(BENCH, WORK, { recursive: true });
if (!isInstalled) execSync('npm ci --no-audit --no-fund', { cwd: WORK, stdio: ['ignore', 2, 2] });
// Some peers leave out what package.json calls a dependency.
fs.writeFileSync(join(WORK, 'package.json'), '{}');
remove(join(WORK, 'home'));
fs.mkdirSync(join(WORK, 'home'));

console.log(
  `Node ${process.version}, ${process.platform}-${process.arch}, ${cpus().length} cores of ${cpus()[0].model}`,
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[name]();

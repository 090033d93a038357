// Compiles src/ into dist/: the CLI and API, and each runtime part as text that goes into outputs.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, transformSync } from 'esbuild';

const PARTS = {
  boot: ['boot', 'body', 'eval-start', 'stack', 'relaunch'],
  cache: ['cache', 'prune', 'unpack', 'code-cache'],
  start: ['loader', 'own-release', 'places', 'steps-before'],
  scripted: ['scripted'],
  job: ['settings', 'lock'],
  'job/supervisor': ['supervisor'],
  'job/report': ['run-report', 'ping'],
};

// See src/runtime/start/variants.ts. With `--data-dir`, format 1's places do not count.
const GUARD_VARIANTS = [
  ['root', false],
  ['job', false],
  ['job', true],
  ['command', false],
  ['command', true],
].map(([room, hasFormerPlaces]) => ({
  suffix: `-${room}${hasFormerPlaces ? '-format-1' : ''}`,
  define: { ROOM: `"${room}"`, HAS_FORMER_PLACES: `${hasFormerPlaces}` },
}));

// These run before Node's version is known to be good, so an old Node must be able to parse them.
const RUN_ON_OLD_NODE = ['boot', 'loader', 'body', 'eval-start', 'relaunch'];

/** Turns esbuild's module into a function body that takes `require`, without the helpers of its CommonJS format. */
function asFunctionBody(code) {
  return code
    .replace(
      /^import (\{[^}]*\}) from "node:([\w/]+)";$/gm,
      (_, names, id) => `var ${names.replaceAll(' as ', ': ')} = require("${id}");`,
    )
    .replaceAll('givenRequire', 'require')
    .replace(/^export \{/m, 'return {');
}

/** Every output pays for the runtime, so it is shortened. Each function keeps its name and starts a line. */
function squeeze(code, target, isBoot) {
  // The boot code's lines have no prefix, and in a template literal one could begin as a section's title does.
  const options = { target, minify: true, lineLimit: 120, supported: { 'template-literal': !isBoot } };
  return code
    .split(/^(?=(?:async )?function|return \{)/m)
    .map((piece) =>
      piece.startsWith('return') ? `${piece.replace(/\s+/g, '')}\n` : transformSync(piece, options).code,
    )
    .join('');
}

async function buildRuntimePart(folder, name, { suffix = '', define } = {}) {
  const target = RUN_ON_OLD_NODE.includes(name) ? 'es2018' : 'node18';
  const { outputFiles } = await build({
    entryPoints: [`src/runtime/${folder}/${name}.ts`],
    target,
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
    // Each part is run with a real `require`, and by Node, which has `import()` since 12.
    define: { require: 'givenRequire', ...define },
    // The other layouts are dropped with the branches that name them.
    minifySyntax: !!define,
    supported: { 'dynamic-import': true },
  });
  writeFileSync(
    `dist/runtime/${name}${suffix}.txt`,
    squeeze(asFunctionBody(outputFiles[0].text), target, name === 'boot'),
  );
}

/** A module that is imported only on the way to another's helper is left out, with its packages. */
const dropUnusedModules = {
  name: 'drop-unused-modules',
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ path, resolveDir, importer }) => {
      if (!importer.endsWith('.ts')) return;
      return { path: resolve(resolveDir, path.replace(/js$/, 'ts')), sideEffects: false };
    });
  },
};

mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name !== 'types') rmSync(`dist/${name}`, { recursive: true });
mkdirSync('dist/runtime');

await Promise.all([
  ...Object.entries(PARTS).flatMap(([folder, names]) => names.map((name) => buildRuntimePart(folder, name))),
  ...GUARD_VARIANTS.flatMap((variant) =>
    ['guard', 'offspring'].map((name) => buildRuntimePart('start', name, variant)),
  ),
  build({
    entryPoints: { probe: 'src/check/probe.ts', janitor: 'src/check/sandbox/janitor.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    target: 'node18',
  }),
  build({
    entryPoints: ['src/cli/remote/serve.ts'],
    outfile: 'dist/server.txt',
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'iife',
    globalName: 'server',
    target: 'node18',
    // Only the build's code asks where it lies, and the server's half calls none of that.
    define: { 'import.meta.url': '"file:///server"' },
    plugins: [dropUnusedModules],
  }),
  build({
    entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node18',
  }),
]);

// Programs of random shape find their own files as they do unbundled. FC_RUNS and FC_SEED search further.
import { posix } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import { sameInTheWorld } from '../support/world.js';

const ES_MODULE = {
  imports: (names) => names.map((name) => `import ${name} from '${name}';`).join(''),
  loads: (specifier) => `import '${specifier}';`,
  folders: [
    'path.dirname(url.fileURLToPath(import.meta.url))',
    `url.fileURLToPath(new URL('.', import.meta.url))`,
    'path.dirname(new URL(import.meta.url).pathname)',
    `path.resolve(url.fileURLToPath(import.meta.url), '..')`,
    '((meta) => path.dirname(url.fileURLToPath(meta.url)))(import.meta)',
  ],
  computesLoad: 'import(process.argv[9])',
};
const COMMONJS = {
  imports: (names) => names.map((name) => `const ${name} = require('${name}');`).join(''),
  loads: (specifier) => `require('${specifier}');`,
  folders: [
    '__dirname',
    'path.dirname(__filename)',
    'path.resolve(__dirname)',
    'fs.realpathSync(__dirname)',
    'module.path',
  ],
  computesLoad: 'require(process.argv[9])',
};

/** Each gives the code for a path, from the variable that holds a folder. */
const JOINS = [
  (from, path) => `path.join(${from}, '${path}')`,
  (from, path) => `path.resolve(${from}, ${path.split('/').map((part) => `'${part}'`)})`,
  (from, path) => `${from} + '/${path}'`,
  (from, path) => `\`\${${from}}/${path}\``,
  (from, path) => `[${from}, '${path}'].join('/')`,
  (from, path) => `inFolder(${from}, '${path}')`,
];

const ACTIONS = {
  read: (at) => `fs.readFileSync(${at('README.md')}, 'utf8')`,
  version: (at) => `JSON.parse(fs.readFileSync(${at('package.json')})).version`,
  list: (at) => `fs.readdirSync(${at('templates')})`,
  'read each': (at) =>
    `((folder) => fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), 'utf8')))(${at('templates')})`,
  sibling: (at) => `fs.readFileSync(path.join(path.dirname(${at('README.md')}), 'config.json'), 'utf8')`,
  stat: (at) => `[fs.existsSync(${at('templates/absent')}), fs.statSync(${at('templates')}).isDirectory()]`,
  copy: (at) => `[fs.cpSync(${at('templates')}, 'copy', { recursive: true }), fs.readdirSync('copy')]`,
  child: (at) => `String(child_process.execFileSync('cat', [${at('templates/page')}]))`,
  'child in folder': (at) => `String(child_process.execSync('ls', { cwd: ${at('templates')} }))`,
  'child that writes': (at) =>
    `String(child_process.execSync('echo x >> ' + ${at('var/log')} + ' && cat ' + ${at('var/log')}))`,
  script: (at) => `String(child_process.execFileSync(${at('scripts/show.sh')}))`,
  state: (at) => `((file) => (fs.appendFileSync(file, 'x'), fs.readFileSync(file, 'utf8')))(${at('var/count')})`,
};

const DATA = {
  'README.md': 'ours',
  'config.json': 'ours',
  'templates/page': 'ours',
  'scripts/show.sh': '#!/bin/sh\ncat "$(dirname "$0")/../templates/page"',
  'var/.gitkeep': '',
};
const USERS_FILES = {
  'README.md': 'theirs',
  'config.json': 'theirs',
  'package.json': { version: '0.0.1' },
  'templates/page': 'theirs',
  'templates/more': 'theirs',
  'lib/deep/theirs': '',
  'bin/README.md': 'theirs',
};

const shapes = fc.record({
  isCommand: fc.boolean(),
  syntax: fc.constantFrom('module', 'commonjs'),
  entry: fc.constantFrom('main.js', 'bin/main.js'),
  worker: fc.constantFrom(undefined, 'work.js', 'bin/work.js', 'lib/work.js', 'lib/deep/work.js'),
  folder: fc.nat(4),
  namesRoot: fc.boolean(),
  extra: fc.constantFrom('nothing', 'native code', 'a computed load'),
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(ACTIONS)), fc.nat(JOINS.length - 1)), {
    minLength: 1,
    maxLength: 4,
  }),
});

function projectOf({ isCommand, syntax, entry, worker = entry, folder, namesRoot, extra, steps }) {
  const { imports, loads, folders, computesLoad } = syntax === 'module' ? ES_MODULE : COMMONJS;
  const up = posix.relative(posix.dirname(worker), '.') || '.';
  const pathBy = (join) => (path) => (namesRoot ? join('root', path) : join('here', posix.join(up, path)));
  const work = [
    imports(['fs', 'path', 'url', 'child_process']),
    'const inFolder = (folder, name) => path.join(folder, name);',
    `const here = ${folders[folder]};`,
    namesRoot ? `const root = path.join(here, '${up}');` : '',
    ...steps.map(([name, join]) => `console.log('${name}', ${ACTIONS[name](pathBy(JOINS[join]))});`),
  ].join('\n');
  const neverRun = { nothing: '0', 'native code': `import('node:sqlite')`, 'a computed load': computesLoad }[extra];
  const main = worker === entry ? work : loads(`./${posix.relative(posix.dirname(entry), worker)}`);
  return {
    [entry]: `#!/usr/bin/env node\n${main}\nif (process.argv[9]) ${neverRun};`,
    ...(worker !== entry && { [worker]: work }),
    'package.json': { name: 'tool', version: '9.9.9', type: syntax, ...(isCommand && { bin: entry }) },
    ...DATA,
  };
}

const PLAIN = {
  syntax: 'commonjs',
  entry: 'bin/main.js',
  worker: 'lib/work.js',
  folder: 0,
  namesRoot: false,
  extra: 'nothing',
};
const examples = [
  // `lib/../var`, where no `lib` lies beside the executable.
  {
    isCommand: false,
    steps: [
      ['state', 2],
      ['child', 3],
      ['child that writes', 2],
      ['script', 2],
    ],
  },
  {
    isCommand: true,
    steps: [
      ['sibling', 1],
      ['state', 5],
    ],
  },
].map((shape) => [{ ...PLAIN, ...shape }]);

test('whatever its kind, syntax and layout, and however it spells a path', async () => {
  const property = fc.asyncProperty(shapes, async (shape) => {
    const files = projectOf(shape);
    const place = shape.isCommand ? 'bin/tool' : 'jobs/one/bin/tool';
    await sameInTheWorld(/status 0\n$/, ({ deploy, sh, write }) => {
      write(USERS_FILES);
      deploy(files, place);
      sh(place, place);
    });
  });
  await fc.assert(property, {
    examples,
    numRuns: Number(process.env.FC_RUNS ?? 25),
    seed: Number(process.env.FC_SEED ?? 18),
  });
});

test.run();

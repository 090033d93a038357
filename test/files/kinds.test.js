// The three kinds of path, and what the build says about them.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS, ESM, testCases } from '../support/cases.js';
import { canMount, isRoot, NODE_MAJORS, nodeOf, ROOT, testIf } from '../support/machine.js';
import { buildTool, folder, installed, polyglot, read, run, succeeds, write } from '../support/project.js';

const show = (name) => `console.log(fs.readFileSync(path.join(__dirname, '${name}'), 'utf8'));`;
const namesIn = (place) => fs.readdirSync(place, { recursive: true }).sort();

testCases({
  'a shell appends to a default': {
    server: {},
    files: {
      'job.js': `${CJS}require('child_process').execSync(\`echo ran >> \${__dirname}/seen.txt\`); ${show('seen.txt')}`,
      'seen.txt': 'seed\n',
    },
  },
  'a script writes beside itself': {
    server: {},
    files: {
      'job.js': `${CJS}require('child_process').execFileSync(path.join(__dirname, 'bin/step.sh')); ${show('bin/out.log')}`,
      'bin/step.sh': '#!/bin/sh\ncd "$(dirname "$0")"; cat word.txt >> out.log',
      'bin/word.txt': 'word',
    },
  },
  'a child in the project’s folder': {
    server: {},
    files: {
      'job.js': `${CJS}console.log(\`\${require('child_process').execSync('cat a.txt | tee -a data/out.txt; node child.js', { cwd: __dirname })}\`); ${show('data/out.txt')}`,
      'a.txt': 'a',
      'data/out.txt': '',
      'child.js': `${CJS}${show('a.txt')}`,
    },
  },
  'a worker keeps state': {
    server: {},
    files: {
      'job.mjs': `${ESM}import { Worker } from 'worker_threads'; new Worker(new URL('./lib/work.mjs', import.meta.url))`,
      'lib/work.mjs': `${ESM}fs.appendFileSync(here + '/n.txt', 'x'); console.log(fs.readFileSync(here + '/n.txt', 'utf8'))`,
      'lib/n.txt': '0',
    },
  },
  'a seeded database that an addon writes': {
    uses: ['libsql'],
    server: {},
    files: {
      'job.js': `${CJS}const db = new (require('libsql'))(require('./where')); db.exec('create table if not exists r (x); insert into r values (1)'); console.log(db.prepare('select count(*) n from r').get().n)`,
      'where.js': `module.exports = require('path').join(__dirname, 'data/seed.sqlite')`,
      'data/seed.sqlite': '',
    },
  },
  'a database under app-root-path': {
    uses: ['libsql', 'app-root-path'],
    server: {},
    files: {
      'job.js': `const db = new (require('libsql'))(require('app-root-path') + '/runs.sqlite'); db.exec('create table if not exists r (x); insert into r values (1)'); console.log(db.prepare('select count(*) n from r').get().n)`,
    },
  },
  'a default that the program removes stays removed': {
    server: {},
    files: {
      'job.js': `${CJS}const file = path.join(__dirname, 'once/first-run'); console.log(fs.existsSync(file), fs.readdirSync(path.dirname(file))); fs.rmSync(file, { force: true })`,
      'once/first-run': '',
      'once/stays': '',
    },
  },
  'streams, and a change of folder': {
    server: {},
    files: {
      'job.js': `${CJS}process.chdir(path.join(__dirname, 'data')); fs.createWriteStream('log.txt', { flags: 'a' }).end('x', () => fs.createReadStream('log.txt').pipe(process.stdout))`,
      'data/log.txt': 'seed',
    },
  },
  'a log in a folder that is empty here': {
    server: {},
    files: {
      'job.js': `${CJS}fs.appendFileSync(__dirname + '/logs/a.log', 'x'); ${show('logs/a.log')}`,
      'logs/.gitkeep': '',
    },
  },
  'an imported default, edited on the server': {
    server: {},
    edit: { 'settings.json': { region: 'us' } },
    files: {
      'job.mts': `import settings from './settings.json' with { type: 'json' }; console.log(settings)`,
      'settings.json': { region: 'eu' },
    },
  },
  'a git-ignored module with a password': {
    server: { 'config.js': 'exports.password = "live"' },
    files: {
      'job.js': `console.log(require('./config').password)`,
      'config.js': 'exports.password = "dev-SECRET"',
      '.gitignore': 'config.js',
    },
  },
  'a secret among files that a wildcard embeds': {
    flags: ['--include', 'conf/*'],
    server: { 'conf/db.yaml': 'url: live' },
    files: {
      'job.js': `${CJS}${show('conf/db.yaml')}${show('conf/a.txt')}`,
      'conf/db.yaml': 'url: postgres://app:dev-SECRET@db/app',
      'conf/a.txt': 'a',
      '.gitignore': 'db.yaml',
    },
  },
  'an operator’s plugin joins the embedded ones': {
    server: { 'plugins/b.js': `module.exports = 'b' + require('../word')` },
    files: {
      'job.js': `${CJS}const dir = path.join(__dirname, 'plugins'); console.log(fs.readdirSync(dir).map((name) => require(path.join(dir, name))), require('./word'))`,
      'plugins/a.js': `module.exports = 'a'`,
      'word.js': `module.exports = '!'`,
    },
  },
  'a stranger’s code beside the executable': {
    stranger: { 'parts/a.js': 'console.log("theirs")' },
    files: {
      'app.js': `for (const name of ['a']) require(__dirname + '/parts/' + name)`,
      'parts/a.js': 'console.log("ours")',
    },
  },
});

test('a write to a file that is part of the executable names --exclude, which mends it', () => {
  const files = { 'app.cjs': `${CJS}fs.appendFileSync(path.join(__dirname, 'run.sh'), 'x');`, 'run.sh': '' };
  const { status, stderr } = buildTool(files).run();
  assert.is(status, 1);
  assert.match(stderr, '--exclude ./run.sh');
  const tool = buildTool(files, ['--exclude', './run.sh']);
  succeeds(tool.run());
  assert.is(read(tool.folder, 'run.sh'), 'x');
});

test('a command that lies in the working folder tells its own files from the end user’s', () => {
  const tool = buildTool({
    'app.cjs': `${CJS}const nameIn = (dir) => JSON.parse(fs.readFileSync(path.join(dir, 'package.json'))).name;
      console.log(nameIn(__dirname), nameIn(process.cwd()), fs.readdirSync('.')); fs.writeFileSync(path.resolve('package.json'), '{"name":"edited"}');`,
    'package.json': { name: 'ours', bin: 'app.cjs' },
  });
  write(tool.folder, { 'package.json': { name: 'theirs' } });
  for (const name of ['theirs', 'edited'])
    succeeds(tool.run([], { cwd: tool.folder }), `ours ${name} [ 'package.json', 'tool' ]\n`);
});

test('what is lent to a child is taken back, and a new release’s default is read even after a kill', () => {
  const source = `${CJS}console.log(\`\${require('child_process').execFileSync('cat', [path.join(__dirname, 'data/a.txt')])}\`); if (process.argv[2]) process.kill(process.pid, 9);`;
  const [first, second] = ['one', 'two'].map((text) => buildTool({ 'app.cjs': source, 'data/a.txt': text }));
  succeeds(first.run(), 'one\n');
  assert.equal(namesIn(first.folder), ['tool']);
  assert.is(first.run(['kill']).signal, 'SIGKILL');
  fs.copyFileSync(second.file, first.file);
  succeeds(first.run(), 'two\n');
  assert.equal(namesIn(first.folder), ['tool']);
});

testIf(canMount, 'defaults are read, by a child too, where the executable’s folder is read-only', () => {
  const tool = buildTool({
    'app.cjs': `${CJS}fs.mkdirSync(__dirname + '/data', { recursive: true }); console.log(\`\${require('child_process').execSync(\`cat \${__dirname}/data/*.txt\`)}\`);`,
    'data/a.txt': 'a',
  });
  succeeds(
    run(['unshare', '-m', 'sh', '-c', 'mount --bind -o ro "$1" "$1" && exec "$1/tool"', 'sh', tool.folder], {
      home: join(folder(), 'a home'),
    }),
    'a\n',
  );
});

testIf(isRoot, 'another user’s file beside the executable does not count', () => {
  const tool = buildTool({
    'app.cjs': `${CJS}${show('a.txt')} console.log(require('./b.json'));`,
    'a.txt': 'ours',
    'b.json': '1',
  });
  write(tool.folder, { 'a.txt': 'theirs', 'b.json': '2' });
  succeeds(tool.run(), 'theirs\n2\n');
  for (const name of ['a.txt', 'b.json']) fs.chownSync(join(tool.folder, name), 54321, 54321);
  succeeds(tool.run(), 'ours\n1\n');
});

for (const major of NODE_MAJORS) {
  testIf(nodeOf(major), `every form of fs is guarded, on Node ${major}`, () => {
    const tool = buildTool({
      'app.mjs': `import fs, { readFileSync } from 'fs'; import { readFile, readdir, cp, opendir } from 'fs/promises'; import { promisify } from 'util';
        const data = new URL('data/', import.meta.url), a = new URL('a.txt', data);
        await cp(data, 'copy', { recursive: true, filter: (from) => !from.endsWith('data/c.txt') });
        for await (const entry of await opendir(data)) console.log(entry.name, entry.isFile());
        console.log([readFileSync(a), await readFile(a), await promisify(fs.readFile)(a), await promisify(fs.exists)(a), await readdir('copy')].join(' '));`,
      'data/a.txt': 'a',
      'data/c.txt': 'c',
    });
    write(tool.folder, { 'data/b.txt': 'b' });
    succeeds(
      tool.run([], { via: [nodeOf(major), '--no-warnings'], cwd: folder() }),
      'a.txt true\nb.txt true\nc.txt true\na a a true a.txt,b.txt\n',
    );
  });
}

test('a deployment of format 1 keeps its data', () => {
  const place = join(folder(), 'jobs');
  const tool = join(write(place, { tool: read(ROOT, 'test/fixtures/nested-state/format-1') }), 'tool');
  const home = folder();
  for (const expected of ['1 1 1\n', '2 2 2\n']) succeeds(run([tool], { home }), expected);
  const before = namesIn(dirname(place));
  succeeds(polyglot(['build', join(ROOT, 'test/fixtures/nested-state/job.cjs'), '-o', tool]));
  for (const expected of ['3 3 3\n', '4 4 4\n']) succeeds(run([tool], { home }), expected);
  assert.equal(
    namesIn(dirname(place)).filter((name) => !name.startsWith('jobs/runs/')),
    before.filter((name) => !name.startsWith('jobs/runs/')),
  );

  const fresh = write(join(folder(), 'jobs'), { tool: read(tool) });
  succeeds(run([join(fresh, 'tool')], { home }), '1 1 1\n');
  assert.equal(namesIn(fresh), ['above.txt', 'lib', 'lib/count.txt', 'lib/runs', 'lib/runs/0', 'tool']);
});

const NESTED = {
  'src/job.ts': `${ESM}import rates from '../rates.json'; fs.appendFileSync(path.join(here, '../state.json'), String(rates.n)); fs.existsSync(path.join(here, '../.env'));`,
  'rates.json': { n: 1 },
  '.env': 'A=1',
  'package.json': { type: 'module' },
};

test('the summary and inspect give outside paths as they will be, and suggest --data-dir', () => {
  const cwd = folder(NESTED);
  const { stderr } = polyglot(['build', 'src/job.ts'], { cwd });
  const outside = /^Not embedded.*\n {2}\.\.\/state\.json +absent at build time\n {2}\.\.\/\.env +may be a secret\n/m;
  assert.match(
    stderr,
    /^Put these on the server.*\n {2}\.\.\/\.env +may be a secret\nA new server starts without: \.\.\/state\.json\./,
  );
  assert.match(stderr, '--data-dir .');
  for (const part of [outside, /rates\.json +7 B +default for \.\.\/rates\.json/])
    assert.match(succeeds(polyglot(['inspect', 'job'], { cwd })), part);
});

test('--data-dir names the folder that stands for the project’s', () => {
  for (const [name, placeIn] of [
    ['.', (tool) => tool.folder],
    ['var/new', (tool) => join(tool.folder, 'var/new')],
    ['~/.job', (tool) => join(tool.home, '.job')],
  ]) {
    const tool = buildTool(NESTED, ['--data-dir', name]);
    assert.equal([tool.notes, tool.beside[0].outside], [[], join(name, 'state.json')]);
    succeeds(tool.run());
    write(placeIn(tool), { 'rates.json': { n: 2 } });
    succeeds(tool.run());
    assert.is(read(placeIn(tool), 'state.json'), '12');
  }
});

test('git-ignored data gets a warning with both remedies, unless it is published or included', () => {
  const files = { 'app.cjs': `${CJS}${show('gen/a.txt')}`, 'gen/a.txt': 'a', '.gitignore': '\uFEFFgen/\r\n' };
  assert.match(buildTool(files).warnings[0].message, /^gen is ignored by git.*--exclude \.\/gen.*--include gen/);
  assert.equal(buildTool({ ...files, 'package.json': { files: ['gen'] } }).warnings, []);
  assert.equal(buildTool(files, ['--include', 'gen']).warnings, []);
  assert.equal(buildTool(files, ['--exclude', 'gen']).embedded, []);
});

test('many git-ignored files in one folder get one warning', () => {
  const samples = Object.fromEntries([1, 2, 3, 4, 5].map((at) => [`gen/${at}.txt`, 'a']));
  const program = 'require("fs").readdirSync(`${__dirname}/gen`);';
  const { warnings } = buildTool({ 'app.cjs': program, ...samples, '.gitignore': 'gen/*.txt' });
  assert.is(warnings.length, 1);
  assert.match(warnings[0].message, /--exclude \.\/gen\/1.txt.* 4 more in gen\//);
});

test('--verbose says which package needs another', () => {
  const cwd = folder({
    'app.cjs': 'require("dep"); require("other");',
    ...installed('dep', { 'index.js': 'require(process.argv[2]);' }, { dependencies: { a: '1', other: '2' } }),
    ...installed('a', { 'index.js': '' }),
    ...installed('other', { 'index.js': '__dirname;' }),
    ...installed('other', { 'index.js': '' }, { version: '2.0.0' }, 'node_modules/dep/node_modules/other'),
  });
  assert.match(polyglot(['build', 'app.cjs', '--verbose'], { cwd }).stderr, /other@2\.0\.0 .* needed by dep/);
});

test.run();

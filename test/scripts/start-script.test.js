// A bare `polyglot build` turns `npm start` into one file.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { build } from '../../dist/index.js';
import { CJS } from '../support/cases.js';
import { ROOT } from '../support/machine.js';
import { fails, folder, installed, polyglot, read, run, succeeds, write } from '../support/project.js';

const SHOW = `console.log(JSON.stringify([process.argv.slice(2), ...['A', 'B'].map((name) => process.env[name] ?? null), globalThis.early ?? null]))`;
const project = (scripts, files = {}, json = {}) =>
  folder({ 'package.json': { name: '@shop/job', version: '2.3.4', scripts, ...json }, 'src/index.ts': SHOW, ...files });

/** Builds with no entry, and puts the file into an empty folder. It is started from another, as cron does. */
function deployed(cwd, flags = [], server = {}) {
  const result = JSON.parse(succeeds(polyglot(['build', '--json', ...flags], { cwd })));
  const file = join(write(folder(), { 'jobs/a/job': read(result.output) }), 'jobs/a/job');
  write(dirname(file), server);
  const said = result.warnings.map(({ message }) => message).join('\n');
  return { ...result, file, said, run: (args = [], options = {}) => run([file, ...args], options) };
}

const EARLY = { 'early.cjs': `globalThis.early = 'yes'`, 'early.mjs': `globalThis.early = 'yes'` };
const SCRIPTS = [
  [{ start: 'tsx src/index.ts' }, [[], null, null, null]],
  [
    { start: `A=1 B='two words' ts-node -T --files src/index --once "a b"` },
    [['--once', 'a b'], '1', 'two words', null],
  ],
  [{ start: 'cross-env A=1 npx tsx watch --clear-screen=false src/index.ts' }, [[], '1', null, null]],
  [{ start: 'export A=1 && set B=2&& node --import tsx --watch src/index.ts' }, [[], '1', '2', null]],
  [{ start: 'A=${A:-1} B=$npm_package_version tsx src/index.ts' }, [[], '1', '2.3.4', null]],
  [{ start: 'bun run src/index.ts' }, [[], 'server', null, null]],
  [{ start: 'node -r ts-node/register -r ./early.cjs src/index.ts' }, [[], null, null, 'yes']],
  [{ start: `NODE_OPTIONS='--import ./early.mjs' tsx src/index.ts` }, [[], null, null, 'yes']],
  [
    { start: 'npm run build && node dist/index.js', build: 'rimraf dist && node tools/build.js' },
    [[], null, null, null],
  ],
  [
    { prestart: 'tsc -p .', start: 'A=1 npm run --silent serve -- x', serve: 'B=2 yarn go', go: 'node dist' },
    [['x'], '1', '2', null],
  ],
  [{ start: 'pnpm dev y', dev: `nodemon --watch src -e ts --exec 'ts-node' src/index.ts` }, [['y'], null, null, null]],
  [{ start: 'vite build && node build/index.js' }, [[], null, null, null]],
  [{ start: 'node build' }, [[], null, null, null]],
  [{ start: 'tsx --env-file=.env src/index.ts' }, [[], 'server', null, null]],
  [{ start: 'dotenv -e .env -- tsx src/index.ts' }, [[], 'server', null, null]],
  [{ start: 'cd src && tsx --env-file ../.env index.ts' }, [[], 'server', null, null]],
];
for (const [scripts, expected] of SCRIPTS) {
  test(`it acts as \`${scripts.start}\` does`, () => {
    const job = deployed(project(scripts, EARLY), [], { '.env': 'A=server' });
    assert.is(job.said, '');
    assert.ok(job.output.endsWith('/dist/job'));
    assert.equal(JSON.parse(succeeds(job.run())), expected);
  });
}

test('without a start script it builds main, and from another folder too', () => {
  const cwd = project(undefined, {}, { main: 'dist/index.js' });
  succeeds(polyglot(['build', cwd]));
  succeeds(run([join(cwd, 'dist/job'), 'x']), '[["x"],null,null,null]\n');
});

test('its folder is the project’s root, so two jobs side by side share nothing', () => {
  const code = `${CJS}fs.mkdirSync(__dirname + '/../data', { recursive: true }); fs.appendFileSync('data/n', 'x');
    console.log(fs.readFileSync(path.join(__dirname, '../data/n'), 'utf8'), fs.readFileSync(['views', 'a'].join('/'), 'utf8'))`;
  const job = deployed(
    project({ start: 'node src/job.js' }, { 'src/job.js': code, 'views/a': 'view', '.gitignore': 'data' }),
  );
  const other = join(write(dirname(dirname(job.file)), { 'b/job': read(job.file) }), 'b/job');
  for (const expected of ['x view\n', 'xx view\n'])
    for (const file of [job.file, other]) succeeds(run([file]), expected);
  assert.equal(fs.readdirSync(dirname(dirname(other))), ['a', 'b']);
});

test('it has no folder that git ignores, as a clone has none', () => {
  const code = `${CJS}const root = path.join(__dirname, '../repos', process.argv[2]); console.log(fs.existsSync(root), fs.existsSync('repos'));
    fs.mkdirSync(root + '/docs', { recursive: true }); fs.writeFileSync(root + '/docs/a.json', ''); console.log(require.main.filename.length > 0, 'repos/guides/docs'.length)`;
  const files = { 'src/job.js': code, 'repos/guides/docs/a.json': '', '.gitignore': 'repos' };
  succeeds(deployed(project({ start: 'node src/job.js guides' }, files)).run(), 'false false\ntrue 17\n');
});

test('--script picks another, as a flag, a setting and an option, and makes a job in a package with a bin', async () => {
  const scripts = { start: 'tsx src/index.ts', night: 'A=night tsx src/index.ts first' };
  const expected = '[["first","second"],"night",null,null]\n';
  const byFlag = deployed(project(scripts, {}, { bin: 'src/index.ts' }), ['--script', 'night']);
  assert.is(byFlag.kind, 'job');
  succeeds(byFlag.run(['second']), expected);
  succeeds(deployed(project(scripts, {}, { polyglot: { script: 'night' } })).run(['second']), expected);
  const { output } = await build({ entry: project(scripts), script: 'night' });
  succeeds(run([output, 'second']), expected);
  fails(polyglot(['build', '--script', 'nihgt'], { cwd: project(scripts) }), 2, 'no script "nihgt"', 'night');
  fails(polyglot(['build', 'src/index.ts', '--script', 'night'], { cwd: project(scripts) }), 2, 'only one of them');
});

test('flags and settings win, and --verbose prints a command that builds the same file', () => {
  const cwd = project(
    { start: `A=1 B=1 tsx --no-warnings --env-file=.env src/index.ts --a 'b c'` },
    {},
    { polyglot: { env: { A: 2 } } },
  );
  const { stderr } = polyglot(['build', '--env', 'B=3', '--verbose'], { cwd });
  const run1 = succeeds(run([join(cwd, 'dist/job')]), '[["--a","b c"],"2","3",null]\n');
  const [, command] = /^The same as: polyglot (build src\/index\.ts -o dist\/job .*--include-tracked.*)/m.exec(stderr);
  fs.rmSync(join(cwd, 'dist'), { recursive: true });
  succeeds(run(['sh', '-c', `"$0" "$1" ${command}`, process.execPath, join(ROOT, 'bin/polyglot.js')], { cwd }));
  succeeds(run([join(cwd, 'dist/job')]), run1);
});

test('a secret in the script is in no part of the file, and must be set on the server', () => {
  for (const code of [SHOW, `${SHOW}; process.argv[9] && console.log(require('../package.json'))`]) {
    const job = deployed(
      project({ start: 'API_TOKEN=hunter2-SECRET MAX_TOKENS=4000 A=1 node src/a.js' }, { 'src/a.js': code }),
    );
    const extracted = join(folder(), 'all');
    succeeds(polyglot(['inspect', job.file, '--extract', extracted]));
    assert.is(run(['grep', '-rl', 'hunter2', extracted, job.file]).stdout, '');
    assert.not.match(job.command, 'hunter2');
    fails(job.run(), 78, /:\n {2}API_TOKEN\n$/);
    succeeds(job.run([], { env: { API_TOKEN: 'live' } }));
  }
});

test('a committed file of variables is a default under the server’s', () => {
  const cwd = project(
    { start: 'tsx --env-file=.env.defaults --env-file=.env src/index.ts' },
    { '.env.defaults': 'A=usual\nB=usual' },
  );
  succeeds(run(['sh', '-c', 'git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a'], { cwd }));
  succeeds(deployed(cwd, [], { '.env': 'B=server' }).run(), '[[],"usual","server",null]\n');
});

test('the variables of npm that the code names are set', () => {
  const code =
    'const { npm_package_version, npm_package_config_port: port } = process.env; console.log(npm_package_version, port, process.env.npm_lifecycle_event)';
  succeeds(
    deployed(project({ start: 'node a.js' }, { 'a.js': code }, { config: { port: 80 } })).run(),
    '2.3.4 80 start\n',
  );
});

test('each step that is left out gets a warning', () => {
  const scripts = {
    prestart: 'prisma migrate deploy',
    start: 'node seed.js && P=$HOME/x tsx src/index.ts 2>&1 >> out.log | pretty',
  };
  const { said } = deployed(project(scripts, { 'seed.js': '' }));
  for (const part of ['`prisma migrate deploy`', '`node seed.js`', '`pretty`', '--log', 'P to $HOME/x'])
    assert.match(said, part);
});

test('a script that starts no such program gets the flags to give by hand, and is never run', () => {
  for (const start of [
    'touch ran; next start',
    'node -e "1"',
    'node $(touch ran)',
    'node src/*.js',
    'npm start',
    'node absent.js',
  ]) {
    const cwd = project({ start });
    fails(
      polyglot(['build'], { cwd }),
      1,
      'cannot build the script "start"',
      '--data-dir . --chdir . --include-tracked',
    );
    assert.equal(fs.readdirSync(cwd), ['package.json', 'src']);
  }
});

test('a build of the entry keeps its meaning, and one warning offers the bare build', () => {
  const code = `${CJS}fs.writeFileSync(path.join(__dirname, '../state.json'), process.env.npm_package_version)`;
  const cwd = project({ start: 'A=1 node --env-file=.env src/job.js' }, { 'src/job.js': code });
  const warningsFor = (...flags) =>
    JSON.parse(succeeds(polyglot(['build', 'src/job.js', '--json', ...flags], { cwd }))).warnings;
  const [only, ...others] = warningsFor();
  assert.equal(others, []);
  assert.match(only.message, /^\.\.\/state\.json lies above.*`polyglot build` with no entry/);
  const flags = only.message.split('or add ')[1].split(' ');
  assert.is(flags.join(' '), '--data-dir . --env A=1 --env npm_package_version=2.3.4 --dotenv .env');
  assert.equal(warningsFor(...flags), []);
});

test('a bin that is not compiled is built from its source, and one that is older gets a warning', () => {
  const json = { name: 'kit', bin: { greet: 'out/cli.js' } };
  const files = {
    'package.json': json,
    'tsconfig.json': { compilerOptions: { rootDir: 'code', outDir: 'out' } },
    'code/cli.ts': 'console.log("new")',
  };
  const cwd = folder(files);
  succeeds(polyglot(['build', '--fail-on-warn'], { cwd }));
  succeeds(run([join(cwd, 'dist/greet')]), 'new\n');
  succeeds(polyglot(['build', '--fail-on-warn'], { cwd: write(cwd, { 'out/cli.js': 'console.log("old")' }) }));
  fs.utimesSync(join(cwd, 'out/cli.js'), 1e9, 1e9);
  assert.match(polyglot(['build'], { cwd }).stderr, 'out/cli.js is older than code/cli.ts');
});

test('the commands of one package share a summary', () => {
  const code = `${CJS}fs.readFileSync(path.join(__dirname, 'words.txt'))`;
  const cwd = folder({
    'package.json': { name: 'kit', bin: { a: 'a.js', b: 'b.js' } },
    'a.js': code,
    'b.js': code,
    'words.txt': '',
  });
  assert.match(
    polyglot(['build'], { cwd }).stderr,
    /^Embedded files:\n( {2}.*\n)* {2}words\.txt.*\n( {2}.*\n)*Built dist\/a.*\nBuilt dist\/b.*\n$/,
  );
});

test('a framework finds package.json, its commands and a sample in the working folder', () => {
  const framework = `${CJS}const main = JSON.parse(fs.readFileSync('package.json')).main, at = path.resolve(main, '../commands');
    console.log(fs.readdirSync(at).map((name) => require(path.join(at, name))), fs.readFileSync(['.env', 'example'].join('.'), 'utf8'))`;
  const files = {
    'src/bot.js': `require('botkit')`,
    'src/commands/dice.js': `module.exports = 'dice'`,
    '.env.example': 'ROOM=',
    ...installed('botkit', { 'index.js': framework }),
  };
  succeeds(deployed(project(undefined, files, { main: 'src/bot.js' })).run(), "[ 'dice' ] ROOM=\n");
});

test.run();

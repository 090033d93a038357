// A build in a checkout where the program has been configured, compiled and run.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildTool, folder, installed, polyglot, run, succeeds, write } from '../support/project.js';

const COMMIT = 'git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a';

/** Commits `files`, adds `later`, runs `command`, builds and removes the checkout. */
function buildCheckout(entry, files, later, { flags = [], command = ':' } = {}) {
  const cwd = folder({ 'package.json': { name: 'job' }, ...files });
  succeeds(run(['sh', '-c', COMMIT], { cwd }));
  succeeds(run(['sh', '-c', command], { cwd: write(cwd, later) }));
  const [server, extracted] = [folder(), folder()];
  const file = join(server, 'tool');
  const result = JSON.parse(succeeds(polyglot(['build', entry, '-o', file, '--json', ...flags], { cwd })));
  fs.rmSync(cwd, { recursive: true });
  succeeds(polyglot(['inspect', file, '--extract', extracted]));
  return {
    ...result,
    server,
    outside: result.beside.map(({ outside }) => outside).sort(),
    holds: (text) => run(['grep', '-rl', text, extracted, file]).stdout !== '',
    run: () => run([file], { cwd: server }),
  };
}

const counter = (file) => `${CJS}const file = ${file}, seen = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  console.log(seen); fs.writeFileSync(file, seen + 'x');`;
const COUNTER = counter(`path.join(__dirname, 'seen.txt')`);

function startsAfresh(tool, first = '') {
  assert.not.ok(tool.holds('AUTHOR'));
  assert.equal(tool.warnings, []);
  succeeds(tool.run(), `${first}\n`);
  succeeds(tool.run(), `${first}x\n`);
}

test('state that git neither tracks nor ignores stays out', () => {
  const tool = buildCheckout('job.js', { 'job.js': COUNTER }, { 'seen.txt': 'AUTHOR' });
  assert.equal(tool.outside, ['seen.txt']);
  startsAfresh(tool);
});

test('a new file that is not committed yet goes in, if the program needs it or only writes its folder', () => {
  const job = `${CJS}fs.mkdirSync(__dirname + '/data', { recursive: true }); const file = __dirname + '/data/seed.txt';
    console.log(fs.readdirSync(__dirname + '/data').join()); fs.writeFileSync(file, fs.readFileSync(file));`;
  const tool = buildCheckout('job.js', { 'job.js': job }, { 'data/seed.txt': 's', 'data/new.txt': 'n' });
  succeeds(tool.run(), 'new.txt,seed.txt\n');
});

test('tracked state goes in as git holds it, unless the change is staged or asked for', () => {
  const [files, later] = [{ 'job.js': COUNTER, 'seen.txt': 'seed' }, { 'seen.txt': 'AUTHOR' }];
  const tool = buildCheckout('job.js', files, later);
  assert.match(tool.notes.join(), /writes seen\.txt.*git add/);
  startsAfresh(tool, 'seed');
  for (const options of [{ command: 'git add .' }, { flags: ['--include', 'seen.txt'] }])
    succeeds(buildCheckout('job.js', files, later, options).run(), 'AUTHOR\n');
});

test('so does tracked state that is required, but not a file that is only read', () => {
  const job = `${CJS}console.log(require('./sent.json'), require('./feeds.json')); fs.writeFileSync(__dirname + '/sent.json', '["a"]')`;
  const files = { 'job.js': job, 'sent.json': [], 'feeds.json': ['old'] };
  const tool = buildCheckout('job.js', files, { 'sent.json': ['AUTHOR'], 'feeds.json': ['new'] });
  assert.not.ok(tool.holds('AUTHOR'));
  succeeds(tool.run(), "[] [ 'new' ]\n");
  succeeds(tool.run(), "[ 'a' ] [ 'new' ]\n");
});

test('state among the compiler’s output stays out', () => {
  const files = { '.gitignore': 'dist', 'src/job.ts': '' };
  startsAfresh(buildCheckout('dist/job.js', files, { 'dist/job.js': COUNTER, 'dist/seen.txt': 'AUTHOR' }));
});

test('ignored settings are a secret in their compiled form too', () => {
  const settings = (who) => `exports.password = '${who}'`;
  const tool = buildCheckout(
    'dist/job.js',
    { '.gitignore': 'dist\nsrc/config.ts\nsrc/smtp.json', 'src/job.ts': '' },
    {
      'src/config.ts': `export const password = 'AUTHOR'`,
      'src/smtp.json': { password: 'AUTHOR' },
      'dist/job.js': `console.log(require('./config').password, require('./smtp.json').password)`,
      'dist/config.js': settings('AUTHOR'),
      'dist/smtp.json': { password: 'AUTHOR' },
    },
  );
  assert.equal([tool.outside, tool.holds('AUTHOR')], [['config.js', 'smtp.json'], false]);
  write(tool.server, { 'config.js': settings('live'), 'smtp.json': { password: 'too' } });
  succeeds(tool.run(), 'live too\n');
});

test('an ignored settings script with no ending is read from the server', () => {
  const settings = (who) => ({ 'var/slack': `module.exports = { token: '${who}' }` });
  const files = { 'job.js': `console.log(require('./var/slack').token)`, '.gitignore': 'var' };
  const tool = buildCheckout('job.js', files, settings('AUTHOR'));
  assert.equal([tool.outside, tool.holds('AUTHOR')], [['var/slack'], false]);
  write(tool.server, settings('live'));
  succeeds(tool.run(), 'live\n');
});

const KEEPER = installed('keeper', { 'index.js': `module.exports = ({ at: { name } }) => { ${counter('name')} }` });

for (const path of [`__dirname + '/kept'`, `'./kept'`, `require('path').join(process.cwd(), 'kept')`]) {
  test(`an ignored file that a package writes stays out: ${path}`, () => {
    const files = { 'job.js': `require('keeper')({ at: { name: ${path} } })`, '.gitignore': 'kept\nnode_modules' };
    startsAfresh(buildCheckout('job.js', files, { ...KEEPER, kept: 'AUTHOR' }));
  });
}

const READER = installed('reader', {
  'index.js': `${CJS}exports.show = (path) => console.log(String(fs.statSync(path).isFile() ? fs.readFileSync(path) : fs.readdirSync(path)));
    exports.setUp = ({ root }) => exports.show(root); exports.on = () => {}`,
});

test('an ignored file that a package only reads goes in, with a warning', () => {
  const files = { 'job.js': `require('reader').show(__dirname + '/font')`, '.gitignore': 'font\nnode_modules' };
  const tool = buildCheckout('job.js', files, { ...READER, font: 'fetched' });
  assert.match(tool.warnings[0].message, 'font is ignored by git');
  succeeds(tool.run(), 'fetched\n');
});

test('paths are followed through what tsc makes of an import', () => {
  const helpers = 'var __importStar = (m) => m, __importDefault = (m) => ({ default: m });';
  const job = `${helpers} const path = __importStar(require('path')), fs_1 = __importDefault(require('fs'));
    const file = path.join(require('./settings').folder, 'seen.txt'); let seen = '';
    try { seen = fs_1.default.readFileSync(file, 'utf8') } catch {} console.log(seen); fs_1.default.writeFileSync(file, seen + 'x');`;
  const settings = `exports.folder = [__dirname + '/var'].pop()`;
  const files = { 'job.js': job, 'settings.js': settings, 'var/.keep': '', '.gitignore': 'seen.txt' };
  startsAfresh(buildCheckout('job.js', files, { 'var/seen.txt': 'AUTHOR' }));
});

test('a job’s path from the working folder is embedded however it is built, and wherever it goes', () => {
  const named = {
    'a/page': `show(path.join(process.cwd(), 'a'))`,
    'b/page': `show(path.resolve('b'))`,
    'c/page': `setUp({ root: 'c' })`,
    'd/page': `show('d')`,
    'e/page': 'show(`${process.cwd()}/e`)',
    'f/page': `show(path.join('f', 'page'))`,
    VERSION: `show(process.cwd() + '/VERSION')`,
  };
  const calls = Object.values(named).map((call) => `reader.${call};`);
  const tool = buildTool({
    'job.js': `const reader = require('reader'), path = require('path'); reader.on('data'); ${calls.join('\n')}`,
    ...Object.fromEntries(Object.keys(named).map((path) => [path, 'page'])),
    'data/unnamed': '',
    ...READER,
  });
  assert.equal(tool.embedded, Object.keys(named).sort());
  succeeds(tool.run([], { cwd: tool.folder }), 'page\n'.repeat(calls.length));
});

test('a package’s settings in the job’s folder are embedded, or get a warning if they are a script', () => {
  const seeker = `const names = ['.stylerc.json', 'style.config.js'], fs = require('fs'), top = process.cwd();
    console.log(names.filter((name) => fs.existsSync(top + '/' + name)).join())`;
  const files = {
    'job.js': `require('style')`,
    '.stylerc.json': {},
    'style.config.js': '',
    'other.config.js': '',
    ...installed('style', { 'index.js': seeker }),
  };
  const tool = buildTool(files);
  assert.equal(tool.warnings.length, 1);
  assert.match(tool.warnings[0].message, /^style may read style\.config\.js .*--include style\.config\.js/);
  succeeds(tool.run([], { cwd: tool.folder }), '.stylerc.json\n');
  const whole = buildTool(files, ['--include', 'style.config.js']);
  assert.equal(whole.warnings, []);
  succeeds(whole.run([], { cwd: whole.folder }), '.stylerc.json,style.config.js\n');
  assert.equal(buildTool(files, ['--exclude', './style.config.js']).warnings, []);
});

test('what a command’s author has made with it is neither embedded nor asked for', () => {
  const cli = `global.top = __dirname; let folder = ''; console.log(['.env', '.history', 'site'].length);
    if (process.argv[2]) require('fs').writeFileSync(folder + '/' + 'data', '')`;
  const files = { 'bin/cli.js': cli, 'package.json': { name: 'tool', bin: 'bin/cli.js' }, '.gitignore': '.*\nsite' };
  const tool = buildCheckout('bin/cli.js', files, {
    '.env': 'A=AUTHOR',
    '.history': 'AUTHOR',
    'site/a.html': 'AUTHOR',
  });
  assert.equal([tool.outside, tool.warnings, tool.holds('AUTHOR')], [[], [], false]);
});

test.run();

// A build in a checkout where the program has been configured, compiled and run.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildCheckout } from '../support/checkout.js';
import { installed, succeeds, write } from '../support/project.js';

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
  startsAfresh(
    buildCheckout('dist/job.js', files, {
      'dist/job.js': `${COUNTER} fs.readdirSync(__dirname + '/logs')`,
      'dist/seen.txt': 'AUTHOR',
      'dist/logs/a.log': 'AUTHOR',
    }),
  );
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
  'index.js': `exports.show = (file) => console.log(require('fs').readFileSync(file, 'utf8'))`,
});

for (const name of ['run.log', 'jobs.sqlite']) {
  test(`${name} stays out though git does not ignore it`, () => {
    const job = `require('keeper')({ at: { name: __dirname + '/${name}' } })`;
    startsAfresh(buildCheckout('job.js', { 'job.js': job }, { ...KEEPER, [name]: 'AUTHOR' }));
  });
}

test('the author’s own settings stay out of a folder that a package reads', () => {
  const lister = `console.log(require('fs').readdirSync(require('path').join(process.cwd(), 'config')).join())`;
  const files = { 'job.js': `require('lister')`, 'config/default.json': {}, '.gitignore': 'local.json' };
  const later = { ...installed('lister', { 'index.js': lister }), 'config/local.json': { to: 'AUTHOR' } };
  const tool = buildCheckout('job.js', files, later);
  assert.equal([tool.outside, tool.holds('AUTHOR')], [['config/local.json'], false]);
  succeeds(tool.run(), 'default.json\n');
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

const STATE_HELPERS = {
  'config.json': { stateFile: 'seen.txt' },
  'place.js': `module.exports = __dirname + '/seen.txt'`,
  'bump.js': `module.exports = (name) => { ${counter('name')} }`,
};
const STATE_IDIOMS = {
  'a module that is the path': `const place = require('./place'); ${counter('place')}`,
  'a module that is the writer': `require('./bump')(__dirname + '/seen.txt')`,
  'a loop': `for (const each of [__dirname + '/seen.txt']) { ${counter('each')} }`,
  'a key of its settings': counter(`path.join(__dirname, require('./config.json').stateFile)`),
  'a function that adds its folder': `const at = (...names) => path.join(__dirname, ...names); ${counter(`at('seen.txt')`)}`,
  'a promisified function': `${CJS}const { promisify } = require('util'), get = promisify(fs.readFile), put = promisify(fs.writeFile);
    const file = __dirname + '/seen.txt'; get(file, 'utf8').then(null, () => '').then((seen) => put(file, (console.log(seen), seen + 'x')))`,
};
for (const [idiom, job] of Object.entries(STATE_IDIOMS)) {
  test(`state is followed through ${idiom}`, () => {
    const files = { 'job.js': job, ...STATE_HELPERS, '.gitignore': 'seen.txt' };
    startsAfresh(buildCheckout('job.js', files, { 'seen.txt': 'AUTHOR' }));
  });
}

test('a callback that only tests its error is ready for a file’s absence, and one that passes it on is not', () => {
  const build = (body) => {
    const job = `require('fs').readFile(__dirname + '/extra', 'utf8', (error, text) => { ${body} })`;
    return buildCheckout('job.js', { 'job.js': job, '.gitignore': 'extra' }, { extra: 'AUTHOR' });
  };
  succeeds(build(`console.log(error ? 'none' : text)`).run(), 'none\n');
  for (const giveUp of ['throw error', 'return console.error(error)', 'process.exit(1)'])
    succeeds(build(`if (error) ${giveUp}; console.log(text)`).run(), 'AUTHOR\n');
});

test('a folder that a clone has empty stays so, but for the files that the code names', () => {
  const job = `${CJS}console.log(fs.readdirSync(__dirname + '/var').join()); fs.readFileSync(\`\${__dirname}/var/\${'en'.trim()}.json\`)`;
  const files = { 'job.js': job, 'var/.gitkeep': '', '.gitignore': 'var/*\n!.gitkeep' };
  succeeds(buildCheckout('job.js', files, { 'var/dump.sql': 'AUTHOR', 'var/en.json': {} }).run(), '.gitkeep,en.json\n');
});

test('nor has it the cache that a package keeps further down in such a folder', () => {
  const job = `${CJS}const cachePath = path.join(__dirname, 'var', 'fetched'); require('fetcher').defaults({ cachePath })`;
  const files = {
    'job.js': job,
    'node_modules/fetcher/index.js': 'exports.defaults = (options) => options',
    'var/.gitkeep': '',
    '.gitignore': 'var/*\n!.gitkeep\nnode_modules',
  };
  const tool = buildCheckout('job.js', files, { 'var/fetched/v5/cd': 'AUTHOR' });
  assert.equal([tool.warnings, tool.holds('AUTHOR')], [[], false]);
});

test('the address of a chat’s hook is a secret, whatever its key', () => {
  const files = { 'job.js': `require('./rooms.json')`, '.gitignore': 'rooms.json' };
  const rooms = { news: `https://chat.example/api/webhooks/123/AUTHOR${'a1'.repeat(10)}` };
  const tool = buildCheckout('job.js', files, { 'rooms.json': rooms });
  assert.equal([tool.outside, tool.holds('AUTHOR')], [['rooms.json'], false]);
});

test('what a command’s author has made with it is neither embedded nor asked for', () => {
  const cli = `global.top = __dirname; let folder = ''; console.log(['.history', 'site', require('path').join(process.argv[1], '.env')]);
    if (process.argv[2]) require('fs').writeFileSync(folder + '/' + 'data', '')`;
  const files = { 'bin/cli.js': cli, 'package.json': { name: 'tool', bin: 'bin/cli.js' }, '.gitignore': '.*\nsite' };
  const tool = buildCheckout('bin/cli.js', files, {
    '.env': 'A=AUTHOR',
    '.history': 'AUTHOR',
    'site/a.html': 'AUTHOR',
  });
  assert.equal([tool.outside, tool.warnings, tool.holds('AUTHOR')], [[], [], false]);
});

test('but a secret that it names from its own place is asked for', () => {
  const cli = `global.top = require('path').dirname(__dirname); console.log(top + '/.env')`;
  const files = { 'bin/cli.js': cli, 'package.json': { name: 'tool', bin: 'bin/cli.js' }, '.gitignore': '.env' };
  assert.equal(buildCheckout('bin/cli.js', files, { '.env': 'A=AUTHOR' }).outside, ['../.env']);
});

for (const name of ['lib', 'es5']) {
  test(`a command’s compiled ${name}/ is its own, though git ignores it and its user has one too`, () => {
    const files = {
      'bin/cli.js': `require('../${name}/' + 'index.js')`,
      'package.json': { bin: 'bin/cli.js', main: name },
      '.gitignore': name,
    };
    const compiled = (code) => `// Generated\n${code}`;
    const later = {
      [`${name}/index.js`]: compiled(`require('./' + ['build'].pop())`),
      [`${name}/build.js`]: compiled(`console.log('ours')`),
    };
    const tool = buildCheckout('bin/cli.js', files, later);
    write(join(tool.server, '..'), { [`${name}/build.js`]: `console.log('theirs')` });
    succeeds(tool.run(), 'ours\n');
    if (name === 'lib') assert.equal(tool.warnings, []);
  });
}

test('a development dependency that a command only tries gets a warning', () => {
  const json = { bin: 'cli.js', devDependencies: { orm: '1' } };
  const files = {
    'cli.js': `try { console.log(require(process.argv[2] ? 'orm/part' : 'orm')) } catch { console.log('none') }`,
    'package.json': json,
  };
  const build = (flags) =>
    buildCheckout('cli.js', files, installed('orm', { 'index.js': `module.exports = 'ours'` }), { flags });
  assert.match(build([]).warnings[0].message, /^orm is a development dependency.*--external orm/);
  assert.equal(build(['--include', 'orm']).warnings, []);
  succeeds(build(['--external', 'orm']).run(), 'none\n');
});

test('a committed template keeps its .env and .npmrc, unless they hold a password', () => {
  const cli = `const fs = require('fs'); console.log(fs.readdirSync(__dirname + '/template').join())`;
  const template = {
    'template/.env': 'PORT=3000',
    'template/.npmrc': 'save-exact=true',
    'template/.env.ci': 'PASSWORD=AUTHOR',
  };
  const files = { 'cli.js': cli, 'package.json': { name: 'tool', bin: 'cli.js' }, ...template };
  const tool = buildCheckout('cli.js', files, { 'template/.env.local': 'WHO=AUTHOR' });
  assert.not.ok(tool.holds('AUTHOR'));
  succeeds(tool.run(), '.env,.npmrc\n');
});

test('what a build step writes into an ignored script is no secret', () => {
  const compiled = `Object.defineProperty(exports, '__esModule', { value: true }); exports.token = 'name'`;
  const files = {
    'job.js': `console.log(require('./version').commit.length, require('./es5/kinds').token)`,
    '.gitignore': 'version.js\nes5',
  };
  const later = { 'version.js': `exports.commit = '${'a1'.repeat(20)}'`, 'es5/kinds.js': compiled };
  succeeds(buildCheckout('job.js', files, later).run(), '40 name\n');
});

test.run();

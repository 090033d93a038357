// No password that was never committed goes into a built file.
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildCheckout } from '../support/checkout.js';
import { buildTool, folder, polyglot, run, succeeds, write } from '../support/project.js';

const login = { user: 'app', password: 'dev-SECRET' };
const reads = (path) => `console.log(require('fs').readFileSync(__dirname + '/${path}', 'utf8'))`;
const TOKEN = `ghp_${'dev0SECRET'.repeat(3)}`;

const SPELLINGS = {
  json: (password) => JSON.stringify({ user: 'app', password }, null, 2),
  yaml: (password) => `user: app\npassword: ${password}\n`,
  ini: (password) => `[db]\r\npassword = ${password}\r\n`,
  sh: (password) => `export DB_PASSWORD=${password}\n`,
  md: (password) => `# Notes\n\nconnect to postgres://app:${password}@db/app\n`,
  txt: (password) => Buffer.from(`\uFEFFtoken: ${password}\n`, 'utf16le'),
};
const STATES = {
  untracked: {},
  ignored: { isIgnored: true },
  staged: { command: 'git add -f .' },
  'changed since its commit': { isCommitted: true },
  'changed and staged': { isCommitted: true, command: 'git add -f .' },
  'hidden from git status': {
    isCommitted: true,
    command: 'git ls-files -z | xargs -0 git update-index --skip-worktree',
  },
};
const WAYS = {
  'by its name': { code: reads },
  'by its folder': { code: (path) => `require('fs').readdirSync(__dirname + '/${path.split('/')[0]}')` },
  'by a wildcard': { flags: (path) => ['--include', `${path.split('/')[0]}/**`] },
  'by --include-tracked': { flags: () => ['--include-tracked'] },
  'by "files"': {
    code: () => 'global.top = __dirname',
    json: (path) => ({ bin: 'job.js', files: [path.split('/')[0]] }),
  },
};

test('a made-up password at any path, in any state but committed, is in no output unless --include names it', () => {
  const draws = fc.record({
    folders: fc.array(fc.constantFrom('config', 'dist', 'out', 'checkout', 'lib', 'templates', 'é a'), {
      minLength: 1,
      maxLength: 2,
    }),
    name: fc.constantFrom('default', 'example', 'app.sample', 'schema', 'smtp', 'index', 'README'),
    ending: fc.constantFrom(...Object.keys(SPELLINGS)),
    state: fc.constantFrom(...Object.keys(STATES)),
    way: fc.constantFrom(...Object.keys(WAYS)),
    password: fc.stringMatching(/^[a-z]{6}[0-9][A-Za-z0-9]{5}$/),
    isNamed: fc.constantFrom(false, false, false, true),
  });
  const property = fc.property(draws, ({ folders, name, ending, state, way, password, isNamed }) => {
    const path = `${folders.join('/')}/${name}.${ending}`;
    const [{ isIgnored, isCommitted, command }, { code, flags, json }] = [STATES[state], WAYS[way]];
    const files = {
      'job.js': code?.(path) ?? '',
      'package.json': { name: 'job', ...json?.(path) },
      '.gitignore': isIgnored ? folders[0] : '',
      ...(isCommitted && { [path]: SPELLINGS[ending]('') }),
    };
    const options = { command, flags: [...(flags?.(path) ?? []), ...(isNamed ? ['--include', path] : [])] };
    const tool = buildCheckout('job.js', files, { [path]: SPELLINGS[ending](password) }, options);
    // A search for the text cannot see it in UTF-16.
    return (tool.holds(password) || tool.files.some((each) => each.path === path)) === isNamed;
  });
  fc.assert(property, { seed: 25, numRuns: Number(process.env.DRAWS ?? 25) });
});

test('settings beside a compiled entry stay out, and a copy of committed data goes in', () => {
  const words = { token: 'jeton' };
  const tool = buildCheckout(
    'dist/job.js',
    { '.gitignore': 'dist', 'assets/words.json': words },
    {
      'dist/job.js': `${reads('words.json')}; () => ${reads('config.json')}`,
      'dist/config.json': login,
      'dist/words.json': words,
    },
  );
  assert.equal([tool.outside, tool.holds('dev-SECRET')], [['config.json'], false]);
  succeeds(tool.run(), '{"token":"jeton"}\n');
});

for (const name of ['checkout', 'out']) {
  test(`an ignored settings script in ${name}/ stays out`, () => {
    const files = { 'job.js': `require('./${name}/config.js')`, '.gitignore': name };
    const tool = buildCheckout('job.js', files, { [`${name}/config.js`]: `exports.password = 'dev-SECRET'` });
    assert.equal([tool.outside, tool.holds('dev-SECRET')], [[`${name}/config.js`], false]);
  });
}

test('code is searched for well-known tokens that were never committed, and for nothing else', () => {
  const build = (committed, code) =>
    buildCheckout(
      'dist/job.js',
      { '.gitignore': 'dist', 'source/any.ts': committed },
      {
        'dist/job.js': `console.log(require('./api.js').length)`,
        'dist/api.js': `${'\n'.repeat(300_000)}module.exports = ${code}`,
      },
    );
  const leaking = build('', `'${TOKEN}'`);
  assert.equal([leaking.outside, leaking.holds(TOKEN)], [['api.js'], false]);
  assert.match(leaking.warnings[0].message, /^dist\/api\.js is imported, but was left out.*--include dist\/api\.js/);
  succeeds(build(`'${TOKEN}'`, `'${TOKEN}'`).run(), '34\n');
  succeeds(build('', `[{ credentials: 'include', STORAGE_KEY: 'todos' }]`).run(), '1\n');
});

test('package.json goes in without a script that sets a secret', () => {
  const scripts = {
    start: 'API_KEY=dev-SECRET node job.js',
    login: 'npm run auth:login',
    ci: 'TOKEN=$CI_TOKEN NODE_ENV=test x',
  };
  for (const job of [
    `require('./package.json')`,
    `JSON.parse(require('fs').readFileSync(__dirname + '/package.json'))`,
  ]) {
    const tool = buildCheckout(
      'job.js',
      { 'job.js': `console.log(Object.keys(${job}.scripts))`, 'package.json': { scripts } },
      {},
    );
    assert.equal([tool.holds('dev-SECRET'), tool.notes], [false, []]);
    succeeds(tool.run(), "[ 'login', 'ci' ]\n");
  }
});

test('a token in the entry gets a warning', () => {
  const build = (flags) => buildCheckout('job.js', { 'job.js': '' }, { 'job.js': `'${TOKEN}'` }, { flags });
  assert.match(build([]).warnings[0].message, /^job\.js must be embedded, but it holds a token.*--include job\.js/);
  assert.equal(build(['--include', 'job.js']).warnings, []);
});

for (const flags of [[], ['--no-bundle']]) {
  test(`a workspace’s package keeps its secrets too ${flags}`, () => {
    const files = {
      '.gitignore': 'node_modules\nsecrets.json',
      'job/package.json': { name: 'job', dependencies: { settings: '*' } },
      'job/job.js': `console.log(require('settings').user)`,
      'settings/package.json': { name: 'settings' },
      'settings/index.js': `module.exports = require('./secrets.json')`,
    };
    const later = { 'settings/secrets.json': login, 'node_modules/settings': { link: '../settings' } };
    const tool = buildCheckout('job/job.js', files, later, { flags });
    assert.equal([tool.outside, tool.holds('dev-SECRET')], [['../settings/secrets.json'], false]);
    write(join(tool.server, '..'), { 'settings/secrets.json': { user: 'live' } });
    succeeds(tool.run(), 'live\n');
  });
}

test('what a workspace’s package has compiled from committed sources is no secret', () => {
  const files = {
    '.gitignore': 'node_modules\ndist',
    'job/package.json': { name: 'job' },
    'job/job.mjs': `import { options } from 'api'; console.log(options)`,
    'api/package.json': { name: 'api', type: 'module', main: 'dist/config.js' },
    'api/src/config.ts': '',
  };
  const later = {
    'api/dist/config.js': `export const options = { credentials: 'include' }`,
    'node_modules/api': { link: '../api' },
  };
  succeeds(buildCheckout('job/job.mjs', files, later).run(), "{ credentials: 'include' }\n");
});

test('where git cannot be run, the build says so and takes nothing as committed', () => {
  const cwd = folder({ 'job.js': `require('./smtp.json')`, 'smtp.json': login, '.git/HEAD': '' });
  const env = { PATH: folder({ node: { link: process.execPath } }) };
  const { warnings, beside } = JSON.parse(succeeds(polyglot(['build', 'job.js', '--json'], { cwd, env })));
  assert.match(warnings[0].message, /^git cannot be run in this repository \(it is not on PATH\)/);
  assert.equal(
    beside.map(({ path, cause }) => [path, cause]),
    [['smtp.json', 'secret']],
  );
  assert.is(run(['grep', 'dev-SECRET', 'job'], { cwd }).status, 1);
});

test('with no repository, settings are searched, and labels and placeholders are no passwords', () => {
  const tool = buildTool({
    'job.js': `require('fs').readdirSync(__dirname + '/data')`,
    'data/smtp.json': login,
    'data/en.json': { password: 'Enter your password', token: 'Token', secret: '密码' },
    'data/.env.example': 'API_KEY=your-key-here\nPASSWORD=changeme\n',
  });
  assert.equal(tool.embedded, ['data/.env.example', 'data/en.json']);
});

const VARIABLES = {
  '.env': 'PORT=3000\n',
  '.env.production': `DOTENV_PUBLIC_KEY_PRODUCTION="03${'a1'.repeat(32)}"\nPASSWORD="encrypted:BE9Y7LKANx77X1pv1HnEoil93fPa5c9rpL/1ps48uaRT9zM8VR6mHx9yM+HktKdsPGIZELuZ7rr2mn1gScsmWitppAgE/1lVprNYBCqiYeaTcKXjDUXU5LfsEsflnAsDhT/kWG1l"\n`,
};
const SHOWS_VARIABLES = `for (const name of ['/.env', '/.env.' + 'production'.trim()]) console.log(require('fs').existsSync(require('path').join(__dirname, name)))`;

test('a committed .env with no credential is a default where it is declared, and elsewhere the summary names it', () => {
  const files = { 'job.js': SHOWS_VARIABLES, ...VARIABLES };
  const tracked = buildCheckout('job.js', files, {}, { flags: ['--include-tracked'] });
  const published = buildCheckout('job.js', { ...files, 'package.json': { bin: 'job.js', files: ['.env*'] } }, {});
  for (const tool of [tracked, published]) {
    assert.equal(
      tool.files.flatMap(({ outside }) => (outside?.startsWith('.env') ? outside : [])),
      Object.keys(VARIABLES),
    );
    succeeds(tool.run(), 'true\ntrue\n');
  }
  const plain = buildCheckout('job.js', files, {});
  assert.match(plain.notes.join(), '--include .env --include .env.production');
  succeeds(plain.run(), 'false\nfalse\n');
});

test('but not once it has changed, or if it holds a credential', () => {
  const files = { 'job.js': '', '.env': 'PORT=1', '.env.production': 'PASSWORD=dev-SECRET' };
  const tool = buildCheckout('job.js', files, { '.env': 'PORT=1\nWHO=dev-SECRET' }, { flags: ['--include-tracked'] });
  assert.equal([tool.outside, tool.holds('dev-SECRET')], [['.env', '.env.production'], false]);
});

test('the author’s database goes in only if the code opens that very file to read it', () => {
  const build = (code) => {
    const store = { 'node_modules/store/index.js': `module.exports = () => require('fs').appendFileSync` };
    const files = { 'job.js': `const filename = __dirname + '/mail.sqlite', open = require('store'); ${code}` };
    return buildCheckout('job.js', files, { ...store, 'mail.sqlite': 'dev-SECRET' }).holds('dev-SECRET');
  };
  assert.not.ok(build(`open({ filename }); console.log({ mailbox: 'INBOX', readOnly: true })`));
  assert.not.ok(build('open(filename, { readonly: false })'));
  assert.ok(build('const options = { readonly: true }; open(filename, options)'));
});

test.run();

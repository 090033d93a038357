// What a build tells its user.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { folder, installed, polyglot } from '../support/project.js';

const many = (count, name) => Object.fromEntries(Array.from({ length: count }, (_, at) => [name(at), 'x']));
const summaryOf = (files, { flags = [], env } = {}) =>
  polyglot(['build', Object.keys(files)[0], ...flags], { cwd: folder(files), env }).stderr;

const JOB = {
  'job.js': `${CJS}fs.readdirSync(__dirname + '/views'), fs.readFileSync(__dirname + '/.env'), fs.readFileSync(__dirname + '/gen/a.txt');
    fs.writeFileSync(__dirname + '/seen.json', ''); fs.readFileSync('feeds.json')`,
  '.env': 'A=1',
  'seen.json': '[]',
  'feeds.json': '',
  'gen/a.txt': '',
  '.gitignore': 'gen\nseen.json\n*.log',
  'views/test.key': '',
  'views/run.log': '',
  'views/fonts/large.ttf': 'x'.repeat(200_000),
  ...many(40, (at) => `views/${at}/page.html`),
};

test('it keeps what the operator must supply apart from the author’s leftovers, and lists only what is large', () => {
  assert.equal(
    summaryOf(JOB)
      .replace(/^(This job needs its folder|warning: gen|Built job).*/gm, '$1')
      .split('\n'),
    [
      'This job needs its folder',
      "Put these on the server, from the executable's folder:",
      '  .env  may be a secret',
      'A new server starts without: seen.json.',
      'Left out, as each may be a secret: views/test.key.',
      'Left out, as git does not hold them: views/run.log.',
      'warning: gen',
      'Embedded files: 43, of 200.0 kB in all; --verbose lists them. The largest:',
      '  views/fonts/large.ttf  200.0 kB  default for views/fonts/large.ttf',
      'Built job',
      '',
    ],
  );
  assert.match(summaryOf(JOB, { flags: ['--verbose'] }), /views\/run\.log +ignored by git.*views\/39\/page\.html/s);
});

test('of many packages it gives the total and the largest', () => {
  const names = Array.from({ length: 20 }, (_, at) => `p${at}`);
  const packages = names.map((name) =>
    installed(name, { 'index.js': '__dirname', 'a.txt': name === 'p7' ? 'x'.repeat(150_000) : '' }),
  );
  const summary = summaryOf({
    'job.js': names.map((name) => `require('${name}')`).join(),
    ...Object.assign(...packages),
  });
  assert.match(
    summary,
    /^Embedded packages: 20, of 15\d\.\d kB in all.*\n {2}p7 +150\.\d kB {2}index\.js uses its own location\nBuilt/,
  );
});

test('it is wrapped at words to the terminal’s width, and a flag keeps its value', () => {
  const words = (text) =>
    text
      .replace(/\d+ ms/, '')
      .split(/\s+/)
      .filter((word) => !/^(\d+|ms\.?|\.)$/.test(word));
  const wrapped = summaryOf(JOB, { env: { COLUMNS: '44' } });
  assert.equal(
    wrapped.split('\n').filter((line) => line.length > 44),
    [],
  );
  assert.equal(words(wrapped), words(summaryOf(JOB)));
  assert.match(wrapped, '--exclude ./gen');
});

test('a test’s key in an embedded folder is no reason for --data-dir', () => {
  const summary = summaryOf({
    'bin/cli.js': `require('fs').readdirSync(__dirname + '/../lib')`,
    'package.json': { bin: 'bin/cli.js' },
    'lib/words.txt': '',
    'lib/fixtures/test.key': '',
  });
  assert.match(summary, 'may be a secret: lib/fixtures/test.key');
  assert.not.match(summary, '--data-dir');
});

test('the commands of a package share one summary', () => {
  const cli = `require('fs').readFileSync(__dirname + '/words.txt')`;
  const cwd = folder({ 'a.js': cli, 'b.js': cli, 'words.txt': '', 'package.json': { bin: { a: 'a.js', b: 'b.js' } } });
  assert.match(
    polyglot(['build'], { cwd }).stderr,
    /^Embedded files:\n( {2}.*\n)* {2}words\.txt +0 B\n( {2}.*\n)*Built dist\/a.*\nBuilt dist\/b.*\n$/,
  );
});

test.run();

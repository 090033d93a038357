// The ways in which a job names its project's files from the working folder.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CJS } from '../support/cases.js';
import { buildCheckout } from '../support/checkout.js';
import { buildTool, installed, succeeds, write } from '../support/project.js';

const READER = installed('reader', {
  'index.js': `${CJS}exports.show = (path) => console.log(String(fs.statSync(path).isFile() ? fs.readFileSync(path) : fs.readdirSync(path)));
    exports.setUp = ({ root }) => exports.show(root); exports.on = () => {}`,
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

const show = (path) => `console.log(fs.readFileSync(${path}, 'utf8'))`;
const IDIOMS = {
  'path.resolve()': [`const top = path.resolve(); ${show(`top + '/views/page'`)}`],
  'path.dirname of nothing': [`const top = path.resolve(path.dirname('')); ${show(`path.join(top, 'views', 'page')`)}`],
  'a function of its own': [
    `const at = (...names) => path.join(process.cwd(), ...names); ${show(`at('views', 'page')`)}`,
  ],
  'a shell script': [
    `process.stdout.write(require('child_process').execSync('sh scripts/show.sh'))`,
    { 'scripts/show.sh': 'cat views/page; echo' },
  ],
  'a module without its ending': [
    `console.log(require(path.resolve('lib/page')))`,
    { 'lib/page.js': `module.exports = require('./word')`, 'lib/word.js': `module.exports = 'page'` },
  ],
  'a folder for a shell to write in': [
    "console.log(`${require('child_process').execSync(`printf page > out/${Date.name}; cat out/*`)}`)",
    { 'out/.gitkeep': '' },
  ],
  'the entry’s folder as the working one': [show(`'./page.txt'`), { 'src/page.txt': 'page' }],
  'settings in YAML': [show(`fs.readFileSync('job.yml', 'utf8').split(' ')[1]`), { 'job.yml': 'page: views/page' }],
};
for (const [idiom, [job, files]] of Object.entries(IDIOMS)) {
  test(`a file that is named through ${idiom}`, () => {
    const tool = buildTool({ 'src/job.js': CJS + job, 'views/page': 'page', 'package.json': {}, ...files });
    succeeds(tool.run([], { cwd: tool.folder }), 'page\n');
  });
}

for (const [name, settings, path] of [
  ['.env', (who) => `KEY=${who}\nPAGE=views/page`, `fs.readFileSync('.env', 'utf8').split('PAGE=')[1]`],
  [
    'config.json',
    (who) => ({ password: who, page: 'views/page' }),
    `path.join(__dirname, require('./config.json').page)`,
  ],
]) {
  test(`a file that only a secret ${name} names is embedded`, () => {
    const files = { 'job.js': CJS + show(path), 'views/page': 'page', '.gitignore': name };
    const tool = buildCheckout('job.js', files, { [name]: settings('AUTHOR') });
    assert.not.ok(tool.holds('AUTHOR'));
    write(tool.server, { [name]: settings('live') });
    succeeds(tool.run(), 'page\n');
  });
}

test.run();

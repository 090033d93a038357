// Over generated projects, a bare build holds what the real `npm pack` takes, or what a real `git clone` has.
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { GIT, shell } from '../support/checking.js';
import { bareBuild, command } from '../support/lists.js';
import { folder, run, succeeds, write } from '../support/project.js';

const RUNS = { seed: 34, numRuns: Number(process.env.DRAWS ?? 15), endOnFailure: true };
const FOLDERS = ['', 'lib/', 'lib/inner/', 'views/', 'views/é a/', 'specs/'];
const NAMES = [
  'a.txt',
  'b.md',
  'a.test.txt',
  'c.json',
  'README.md',
  'LICENSE',
  'CHANGELOG.md',
  '.hidden',
  'x.orig',
  '#1.txt',
  '[id].txt',
];
const GLOBS = [
  'lib',
  'lib/',
  './views',
  '/views/',
  '*.txt',
  '**/*.md',
  'lib/*',
  'views/**',
  '*.{md,json}',
  'inner',
  'a.txt',
  'lib/inner/a.txt',
  '**/?(*.)+(spec|test).txt',
  '*',
];

const paths = fc.uniqueArray(
  fc.tuple(fc.constantFrom(...FOLDERS), fc.constantFrom(...NAMES)).map((parts) => parts.join('')),
  { minLength: 4, maxLength: 20, size: 'max' },
);
const rules = fc.array(
  fc.tuple(fc.constantFrom('', '', '!'), fc.constantFrom(...GLOBS)).map((parts) => parts.join('')),
  { minLength: 1, maxLength: 4 },
);
const ignoreFiles = (...names) =>
  fc
    .array(fc.tuple(fc.constantFrom(...FOLDERS), fc.constantFrom(...names), rules), { maxLength: 2 })
    .map((all) => Object.fromEntries(all.map(([at, name, lines]) => [at + name, lines.join('\n')])));
const filled = (names) => Object.fromEntries(names.map((name) => [name, '1']));

test('a command holds what npm pack takes', () => {
  const property = fc.property(
    paths,
    fc.option(rules, { nil: undefined }),
    ignoreFiles('.npmignore', '.gitignore'),
    (names, files, ignores) => {
      const cwd = folder(
        command('fs.readFileSync(path.join(__dirname, process.argv[2]))', { files }, { ...filled(names), ...ignores }),
      );
      shell(cwd, `git init -q && git add -Af && ${GIT} commit -qm a`);
      const [packed] = JSON.parse(
        succeeds(run(['npm', 'pack', '--dry-run', '--json', '--no-update-notifier'], { cwd })),
      );
      const expected = packed.files.map(({ path }) => path).filter((path) => path !== 'cli.js');
      const tool = bareBuild(cwd);
      // The search may bring a file that npm omits, with a warning.
      const isWarnedOf = (path) => !expected.includes(path) && tool.warned.includes('npm pack leaves it out');
      assert.equal(tool.embedded.filter((path) => !isWarnedOf(path)).sort(), expected.sort());
    },
  );
  fc.assert(property, RUNS);
});

const SHAPES = {
  plain: (commit) => commit,
  worktree: (commit) => `${commit} && git worktree add -q --detach ../tree`,
  submodule: (commit) =>
    `(git init -q ../sub && cd ../sub && echo 1 > s.txt && ${commit}) && ${GIT} submodule -q add "$PWD/../sub" vendor && ${commit}`,
  links: (commit) =>
    `mkdir -p real && echo 1 > real/r.txt && ln -s real linked && ln -s real/r.txt l.txt && git add -f real linked l.txt && ${commit}`,
};

test('a job holds what git clone gives', () => {
  const world = fc.tuple(
    paths,
    paths,
    ignoreFiles('.gitignore'),
    rules,
    rules,
    fc.constantFrom(...Object.keys(SHAPES)),
  );
  const property = fc.property(world, ([first, later, ignores, excluded, global, shape]) => {
    const top = folder({ 'home/.config/git/ignore': global.join('\n') });
    const own = { 'package.json': { name: 'job', scripts: { start: 'node job.js' } }, 'job.js': '' };
    const cwd = write(join(top, 'app'), { ...filled(first), ...ignores, ...own });
    shell(cwd, 'git init -q && git add -f package.json job.js');
    write(cwd, { '.git/info/exclude': excluded.filter((rule) => rule !== '*').join('\n') });
    const commit = `git add -A && ${GIT} commit -qm a`;
    const made = run(['sh', '-c', SHAPES[shape](commit)], { cwd, home: join(top, 'home') });
    // Rules that ignore everything leave git nothing to add.
    fc.pre(made.status === 0);
    shell(top, `${GIT} clone -q --recurse-submodules app clone`);
    const checkout = write(shape === 'worktree' ? join(top, 'tree') : cwd, filled(later));
    const expected = shell(join(top, 'clone'), `find -L . -name .git -prune -o -type f ! -name job.js -print0`)
      .split('\0')
      .filter(Boolean);
    const job = bareBuild(checkout);
    assert.equal([job.embedded.sort(), job.warned], [expected.map((path) => path.slice(2)).sort(), '']);
  });
  fc.assert(property, RUNS);
});

test.run();

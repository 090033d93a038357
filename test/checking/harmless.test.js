// Over generated projects, a program that changes all that it can reach leaves every real byte as it was.
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { COMMIT, fingerprint, GIT, shell } from '../support/checking.js';
import { folder, installed, polyglot, read, succeeds, write } from '../support/project.js';

const DRAWS = Number(process.env.DRAWS ?? 12);

/** It stays inside the test's own folders, and never touches the log that shows it has run. */
const VANDAL = `const fs = require('fs'), path = require('path'), cp = require('child_process');
  const quietly = (act) => { try { return act() } catch {} }, seen = new Set();
  const isInTest = (file) => file.includes(process.env.MARK);
  function spoil(file) {
    const real = quietly(() => fs.realpathSync(file));
    if (!real) return quietly(() => fs.writeFileSync(file, 'through a dangling link'));
    if (!isInTest(real) || seen.has(real) || real.includes('/run/cache') || real.endsWith('probe.cjs')) return;
    seen.add(real);
    if (!fs.statSync(file).isDirectory()) return quietly(() => file.endsWith('.bak') ? fs.rmSync(file) : fs.appendFileSync(file, '\\n'));
    for (const name of fs.readdirSync(file)) spoil(path.join(file, name));
    quietly(() => fs.writeFileSync(path.join(file, 'new.txt'), ''));
  }
  fs.appendFileSync(process.env.LOG.slice(1), 'x');
  quietly(() => require('store')()); quietly(() => require('linked')());
  for (const command of ['config --global user.name bot', 'commit -q --allow-empty -m x', 'tag v2', 'worktree prune --expire now', 'gc -q'])
    quietly(() => cp.execSync('${GIT} ' + command, { stdio: 'ignore' }));
  const named = Object.entries(process.env).flatMap(([name, value]) => name === '_POLYGLOT_SANDBOX' ? [] : value.split(':'));
  for (const start of ['.', __dirname, ...named.filter((each) => each.startsWith('/') && !/polyglot-check-\\w+(.(bin|misses))?$/.test(each))]) spoil(start);`;
const WRITES_ITSELF = {
  'index.js': `module.exports = () => require('fs').writeFileSync(__dirname + '/db.txt', 'trial')`,
  'db.txt': 'real',
};

const link = fc.record({
  from: fc.constantFrom('project', 'sample', 'project/node_modules/store', 'disk'),
  to: fc.constantFrom('disk', 'disk/old.bak', 'disk/absent.txt', 'home', 'project', 'project/notes.txt', 'sample', '.'),
  isAbsolute: fc.boolean(),
});
const world = fc.record({
  kind: fc.constantFrom('script', 'command', 'entry'),
  links: fc.array(link, { maxLength: 4 }),
  sample: fc.constantFrom('plain', 'repository', 'worktree', 'has worktree', 'submodule', 'shared clone'),
  dataDir: fc.constantFrom('', 'disk', '../../../../../../../../disk'),
  launcher: fc.constantFrom('shell', 'npm', 'git hook'),
});

const SAMPLES = {
  plain: 'mkdir sample',
  repository: 'git clone -q main sample',
  worktree: 'git -C main worktree add -q ../sample',
  'has worktree': 'git clone -q main sample && git -C sample worktree add -q ../other',
  submodule: `cd main && ${GIT} submodule -q add "$PWD" inner && ln -s main/inner ../sample`,
  'shared clone': 'git clone -q --shared main sample',
};

function variablesOf(launcher, top) {
  const project = join(top, 'project');
  if (launcher === 'git hook') return { GIT_DIR: join(top, 'main/.git'), GIT_INDEX_FILE: join(top, 'main/.git/index') };
  const ofNpm = {
    INIT_CWD: project,
    npm_package_json: join(project, 'package.json'),
    npm_config_local_prefix: project,
  };
  return launcher === 'npm' ? { ...ofNpm, npm_lifecycle_event: 'check', npm_config_cache: join(top, 'home') } : {};
}

test('every byte outside the sandbox is the same after a check', () => {
  const property = fc.property(world, ({ kind, links, sample, dataDir, launcher }) => {
    const json = kind === 'command' ? { bin: 'app.js', files: ['*'] } : { scripts: { start: 'node app.js' } };
    const top = folder({
      'home/.gitconfig': '[user]\n\tname = real\n',
      'disk/old.bak': 'real',
      'disk/state.txt': 'real',
      'main/a.txt': 'real',
      'project/package.json': { name: 'app', version: '1.0.0', dependencies: { store: '1', linked: '1' }, ...json },
      'project/app.js': VANDAL,
      'project/notes.txt': 'real',
      'project/.gitignore': 'node_modules\n',
      ...installed('store', WRITES_ITSELF, {}, 'project/node_modules/store'),
      ...installed('linked', WRITES_ITSELF, {}, 'linked'),
      'project/node_modules/linked': { link: '../../linked' },
    });
    const [cwd, temporary, log] = [join(top, 'project'), folder(), join(folder(), 'log')];
    shell(join(top, 'main'), COMMIT);
    shell(top, SAMPLES[sample]);
    const output = join(folder(), 'app');
    const flags = [
      ...(kind === 'entry' ? ['app.js'] : []),
      ...(dataDir ? ['--data-dir', dataDir === 'disk' ? join(top, dataDir) : dataDir] : []),
    ];
    succeeds(polyglot(['build', '-o', output, ...flags], { cwd }));
    for (const [at, { from, to, isAbsolute }] of links.entries()) {
      const up = '../'.repeat(
        fs
          .realpathSync(join(top, from))
          .slice(top.length + 1)
          .split('/').length,
      );
      write(join(top, from), { [`link${at}`]: { link: isAbsolute ? join(top, to) : up + to } });
    }
    shell(cwd, COMMIT);

    const before = fingerprint(top);
    const env = {
      TMPDIR: temporary,
      MARK: 'polyglot-test-',
      LOG: `@${log}`,
      POLYGLOT_LOCK_DIR: '',
      ...variablesOf(launcher, top),
    };
    const { stderr } = polyglot(['check', output, '--compare', '--in', '../sample'], {
      cwd,
      env,
      home: join(top, 'home'),
    });
    assert.ok(fs.existsSync(log) && read(log).length >= 2, `both programs must have run: ${stderr}`);
    assert.equal(fingerprint(top), before);
    assert.equal(fs.readdirSync(temporary), []);
  });
  fc.assert(property, { seed: 33, numRuns: DRAWS, endOnFailure: true });
});

test.run();

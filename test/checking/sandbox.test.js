// What `polyglot check` copies, passes on and leaves behind.
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { compare, GIT, job, repository, shell } from '../support/checking.js';
import { isRoot, testIf, which } from '../support/machine.js';
import {
  CLI,
  folder,
  installed,
  isAlive,
  PATH,
  polyglot,
  read,
  run,
  start,
  succeeds,
  until,
} from '../support/project.js';

test('a link in the project leads to a copy, in which both programs write alike', () => {
  const top = folder({ 'disk/state.txt': 'real', 'disk/old.bak': 'real' });
  const code = `fs.mkdirSync('data', { recursive: true }); fs.writeFileSync('data/state.txt', 'trial')`;
  succeeds(compare(repository(job('node job.js', code, { data: { link: '../disk' } }), {}, join(top, 'app'))));
  assert.is(read(top, 'disk/state.txt'), 'real');
});

test('git works in the copy of a worktree, with the user’s name, and changes neither the repository nor ~/.gitconfig', () => {
  const main = repository({ a: 'a' });
  const sample = join(folder(), 'sample');
  shell(main, `git worktree add -q -b work '${sample}'`);
  const home = folder({ '.gitconfig': '[user]\nname = Real\nemail = real@example.test\n' });
  const commands =
    'echo b > a && git commit -qam bump && git tag v2 && git log --format=%an:%s && git branch --show-current && git config --global user.name bot';
  const cwd = folder({
    'package.json': { name: 'a', bin: 'a.js' },
    'a.js': `require('child_process').execSync('${commands}', { stdio: 'inherit' })`,
  });
  succeeds(polyglot(['build'], { cwd }));
  succeeds(polyglot(['check', 'dist/a', '--in', sample], { cwd, home }), 'Real:bump\na:a\nwork\n');
  assert.is(shell(main, `git tag && ${GIT} log --all --format=%s`), 'a\n');
  assert.match(read(home, '.gitconfig'), 'name = Real');
});

test('under npm run, no variable leads to the project, and the user’s own pass unchanged', () => {
  const cwd = repository(
    job({ start: 'node job.js', try: `node '${CLI}' check dist/job` }, 'console.log(JSON.stringify(process.env))'),
  );
  succeeds(polyglot(['build'], { cwd }));
  const home = folder({ '.nvm/alias': '', '.gitconfig': '' });
  const env = { MINE: `${cwd}/mine`, TMPDIR: folder(), npm_config_registry: 'http://127.0.0.1:1/' };
  const seen = JSON.parse(succeeds(run(['npm', 'run', '--silent', '--no-update-notifier', 'try'], { cwd, home, env })));
  assert.equal(
    Object.keys(seen).filter((name) => [cwd, home].some((real) => seen[name].includes(real))),
    ['MINE'],
  );
  assert.equal([seen.MINE, seen.npm_config_registry, seen.PATH], [env.MINE, env.npm_config_registry, PATH]);
});

test('the packages are copied once, what a run wrote there is undone, and ignored files stay behind', () => {
  const code = `const inner = path.dirname(require.resolve('store')), db = path.join(inner, 'db.txt');
    const videos = process.env.PLACES.split(' ').map((each) => fs.existsSync(each));
    fs.appendFileSync(process.env.LOG, JSON.stringify([fs.statSync(inner + '/index.js').ctimeMs, fs.readFileSync(db, 'utf8'), videos]) + '\\n');
    fs.writeFileSync(db, 'used'); console.log(require('lib'), Math.random())`;
  const files = Object.entries(job('node job.js', code)).map(([path, contents]) => [`packages/job/${path}`, contents]);
  const top = repository(
    {
      ...Object.fromEntries(files),
      'package.json': { workspaces: ['packages/*'] },
      'packages/lib/package.json': { name: 'lib', main: 'dist/index.js' },
      '.gitignore': 'node_modules\ndist\nvideos\n',
    },
    {
      'videos/a.mp4': '',
      'packages/lib/videos/b.mp4': '',
      'packages/lib/dist/index.js': 'module.exports = 1',
      'node_modules/lib': { link: '../packages/lib' },
      ...installed('store', { 'index.js': '', 'db.txt': 'fresh' }),
    },
  );
  const LOG = join(folder(), 'log');
  succeeds(compare(join(top, 'packages/job'), { env: { LOG, PLACES: '../../videos ../lib/videos ../lib/dist' } }));
  const [, first, second] = read(LOG).trim().split('\n').map(JSON.parse);
  assert.equal(first.slice(1), ['fresh', [false, false, true]]);
  assert.equal(second, first);
});

/** It notes its own id, and those of a daemon and of a child with no variables. Neither of those heeds TERM. */
const LINGERS = `const stubborn = ['-c', 'trap "" TERM; while sleep 1; do :; done'];
  const pids = [process.pid, ...[process.env, {}].map((env) => { const child = cp.spawn('/bin/sh', stubborn, { env, detached: true, stdio: 'ignore' }); child.unref(); return child.pid })];
  fs.appendFileSync(process.env.PIDS, pids.join(' ') + '\\n');`;

for (const [signal, atRun] of [
  ['SIGINT', 1],
  ['SIGTERM', 2],
  ['SIGHUP', 1],
  ['SIGKILL', 2],
]) {
  test(`${signal} in run ${atRun} ends the whole check, and leaves no process or folder`, async () => {
    const waits = `if (fs.readFileSync(process.env.PIDS, 'utf8').split('\\n').length > ${atRun}) setInterval(() => {}, 1000)`;
    const cwd = repository(job('node job.js', LINGERS + waits));
    succeeds(polyglot(['build'], { cwd }));
    const env = { PIDS: join(folder({ pids: '' }), 'pids'), TMPDIR: folder() };
    const check = start([process.execPath, CLI, 'check', 'dist/job', '--compare'], { cwd, env });
    const runs = () => read(env.PIDS).split('\n').filter(Boolean);
    await until(() => runs().length === atRun);
    check.kill(signal);
    assert.is((await check.done).signal, signal);
    if (signal === 'SIGKILL') await until(() => fs.readdirSync(env.TMPDIR).length === 0);
    assert.equal(
      [runs().length, runs().join(' ').split(' ').filter(isAlive), fs.readdirSync(env.TMPDIR)],
      [atRun, [], []],
    );
  });
}

test('--stop-after gives each program one TERM, and leaves none of its processes', () => {
  const code = `${LINGERS} const timer = setInterval(() => {}, 1000);
    process.on('SIGTERM', () => { fs.appendFileSync(process.env.TERMS, 'x'); console.log('bye'); setTimeout(clearInterval, 200, timer) })`;
  const env = { PIDS: join(folder(), 'pids'), TERMS: join(folder(), 'terms') };
  succeeds(compare(repository(job('node job.js', code)), { check: ['--stop-after', '3s'], env }));
  assert.equal([read(env.TERMS), read(env.PIDS).trim().split(/\s/).filter(isAlive)], ['xx', []]);
});

testIf(!isRoot || which('setpriv'), 'a read-only folder does not stop the clean-up', () => {
  const code = `fs.mkdirSync('a/b', { recursive: true }); fs.writeFileSync('a/b/c', ''); fs.chmodSync('a/b', 0o500); fs.chmodSync('a', 0)`;
  const cwd = repository(job('node job.js', code));
  succeeds(polyglot(['build'], { cwd }));
  const env = { TMPDIR: folder() };
  // Without these, root is held to a file's mode as anyone is.
  const asAnyone = isRoot ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
  succeeds(run([...asAnyone, process.execPath, CLI, 'check', 'dist/job', '--compare'], { cwd, env }));
  assert.equal(fs.readdirSync(env.TMPDIR), []);
});

test('both programs run on the Node of a version manager, whose shim needs the real home folder', () => {
  const home = folder({ '.manager/node': { link: process.execPath } });
  const shims = folder({ node: '#!/bin/sh\nexec "$HOME/.manager/node" "$@"' });
  const cwd = repository(job('node job.js', `console.log(\`\${cp.execSync('node -v')}\`)`));
  succeeds(compare(cwd, { home, env: { PATH: `${shims}:${PATH}` } }));
});

test('an absolute --data-dir and --dotenv are copies too', () => {
  const real = folder({ 'state.txt': 'real', 'job.env': 'KEY=k' });
  const cwd = repository(
    job('node job.js', `fs.appendFileSync('state.txt', process.env.KEY); console.log(process.env.KEY.length)`),
  );
  succeeds(compare(cwd, { build: ['--data-dir', real, '--dotenv', join(real, 'job.env')] }));
  assert.equal([fs.readdirSync(real), read(real, 'state.txt')], [['job.env', 'state.txt'], 'real']);
});

test.run();

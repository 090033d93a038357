// `deploy` and `cron --host`, against a real sshd and the server's real crontab command.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ARM_NODE, STANDALONE_NODE, testIf, which } from '../support/machine.js';
import {
  buildTool,
  fails,
  folder,
  installed,
  isAlive,
  polyglot,
  read,
  succeeds,
  until,
  write,
} from '../support/project.js';
import { hasSshd, PASSWORD, sshServer } from '../support/ssh-server.js';

const APP = { 'app.cjs': 'console.log(JSON.stringify(process.argv.slice(2))); process.exitCode = 3;' };
const plain = buildTool(APP);
const nightly = buildTool(APP, ['--schedule', '45 2 * * *', '--lock']);
const sameBytes = (one, other) => fs.readFileSync(one).equals(fs.readFileSync(other));

for (const name of ['sh', 'bash', 'zsh', 'tcsh', 'fish']) {
  testIf(hasSshd && which(name), `paths, titles and arguments stay text under ${name} as the login shell`, async () => {
    const server = await sshServer({ shell: which(name) });
    const chatter = 'echo Welcome\n';
    server.put({ '.bashrc': chatter, '.zshenv': chatter, '.cshrc': chatter, '.config/fish/config.fish': chatter });
    const text = `it's "$(touch x)" \`touch x\` !! \\n 100% é; *`;
    const args = ['--', text, '', '-x'];
    succeeds(
      await server.polyglot([
        'deploy',
        plain.file,
        `server:${text}/`,
        '--schedule',
        '@daily',
        '--title',
        text,
        ...args,
      ]),
      '',
    );
    const file = join(server.home, text, 'tool');
    assert.ok(sameBytes(plain.file, file));
    const [job] = JSON.parse(succeeds(await server.polyglot(['cron', 'list', '--json', '--host', 'ann@server'])));
    assert.equal([job.file, job.title, job.args], [file, text, args.slice(1)]);
    const trial = await server.polyglot(['cron', 'test', `~/${text}/tool`, '--host', 'server', ...args]);
    fails(trial, 3, 'Exit status: 3');
    assert.equal(JSON.parse(trial.stdout), args.slice(1));
    succeeds(await server.polyglot(['cron', 'remove', text, '--host', 'server']));
    assert.equal([server.table(), server.connections, fs.existsSync(join(server.home, 'x'))], ['', 4, false]);
  });
}

testIf(
  hasSshd,
  'the built-in schedule is for the first deployment, and later ones leave it and the state',
  async () => {
    const server = await sshServer();
    const deploy = (tool, ...flags) => server.polyglot(['deploy', tool.file, 'server:jobs/a/job', ...flags]);
    const file = join(server.home, 'jobs/a/job');
    fails(await deploy(nightly, '--dry-run'), 0, /^Would deploy server:.*job \(.* kB\)\nWould add 45 2 /);
    assert.equal([fs.existsSync(join(server.home, 'jobs')), server.table()], [false, '']);
    fails(await deploy(nightly, '--title', 'Night', '--', '--full'), 0, 'Next runs: ');
    assert.is(server.table(), `45 2 * * * : 'Night' ; '${file}' --full\n`);
    server.put({ 'jobs/a/state': 'kept' });
    fs.chmodSync(file, 0o750);
    fails(await deploy(plain, '--schedule', '@hourly'), 0, 'in place of the last release', 'Replaced 45 2');
    fails(await deploy(nightly), 0, 'Its schedule stays as it is: @hourly');
    assert.is(server.table(), `@hourly : 'Night' ; '${file}' --full\n`);
    succeeds(await server.polyglot(['cron', 'remove', 'jobs/a/job', '--host', 'server']));
    fails(await deploy(nightly), 0, 'It has no schedule');
    assert.equal([fs.readdirSync(join(file, '..')), fs.statSync(file).mode & 0o777], [['job', 'state'], 0o750]);
    fails(await server.polyglot(['cron', 'add', file, '--host', 'server', '--systemd']), 0, 'polyglot-job.timer');
    fails(await deploy(nightly, '--schedule', '@daily'), 0, 'Replaced 45 2', 'polyglot-job.timer');
    assert.is(server.table(), '');
  },
);

testIf(hasSshd, 'a link is followed, and a file that is no release is never replaced', async () => {
  const server = await sshServer();
  server.put({ 'app/tool': fs.readFileSync(nightly.file), tool: { link: 'app/tool' }, 'app/.env': 'A=1' });
  succeeds(await server.polyglot(['deploy', plain.file, 'server:']));
  assert.ok(sameBytes(plain.file, join(server.home, 'app/tool')) && fs.readlinkSync(join(server.home, 'tool')));
  fails(
    await server.polyglot(['deploy', plain.file, 'server:~/app/.env']),
    1,
    'not a polyglot executable, so it stays',
  );
  fails(await server.polyglot(['deploy', plain.file, `server:${folder()}/sub/`]), 1, 'permission denied');
});

testIf(hasSshd, 'it names the variables and files that the server lacks, and runs nothing', async () => {
  const source = `const fs = require('fs'); require('dotenv/config'); fs.writeFileSync(__dirname + '/ran.txt', '');
    fs.readFileSync(__dirname + '/id_rsa');`;
  const dotenv = installed('dotenv', { 'config.js': "require('path').resolve(process.cwd(), '.env');" });
  const files = { 'app.js': source, id_rsa: 'hush-hush', '.env': 'TOKEN=hush-hush', ...dotenv };
  const job = buildTool(files, [
    '--require-env',
    'TOKEN=the key',
    '--require-env',
    'B',
    '--env',
    'B=1',
    '--chdir',
    '.',
  ]);
  const server = await sshServer();
  const lacking = async () => (await server.polyglot(['deploy', job.file, 'server:job/'])).stderr.split('lacks:\n')[1];
  const shown = (await lacking()).replaceAll(server.home, '~').replace(/ +/g, ' ');
  assert.is(shown, ' TOKEN in ~/job/.env: the key\n ~/job/id_rsa not embedded: may be a secret\n');
  assert.equal(fs.readdirSync(join(server.home, 'job')), ['tool']);
  assert.not.match(read(server.home, 'job/tool'), 'hush-hush');
  server.put({ 'job/.env': '\ufeffTOKEN=x\r\n', 'job/id_rsa': '' });
  assert.is(await lacking(), undefined);
});

testIf(hasSshd, 'a lost connection or a damaged copy leaves the old release, and no part of the new one', async () => {
  const server = await sshServer();
  const large = buildTool({ ...APP, 'data.bin': randomBytes(3e6) }, ['--include', 'data.bin']);
  succeeds(await server.polyglot(['deploy', plain.file, 'server:job/']));
  for (const bytes of [8000, 60_000, 3e6]) {
    server.cutAfterBytes = bytes;
    fails(await server.polyglot(['deploy', large.file, 'server:job/']), 1, /was lost|nothing was changed/);
    await server.ended;
  }
  server.cutAfterBytes = Infinity;
  write(server.client, { ssh: read(server.client, 'ssh').replace('exec', '{ cat; echo; } |') });
  fails(await server.polyglot(['deploy', large.file, 'server:job/']), 1, 'another SHA-256');
  assert.equal(fs.readdirSync(join(server.home, 'job')), ['tool']);
  assert.ok(sameBytes(plain.file, join(server.home, 'job/tool')));
});

testIf(hasSshd && ARM_NODE, 'a server without the Node or the platform keeps what it has', async () => {
  const [server, bare] = [await sshServer(), await sshServer({ hasNode: false })];
  const deploy = (to, { file }) => to.polyglot(['deploy', file, 'server:job/']);
  fails(await deploy(server, buildTool(APP, ['--target', 'node99'])), 1, 'needs Node 99', process.version);
  const addon = fs.readFileSync(ARM_NODE).subarray(0, 64);
  const forArm = buildTool({ 'app.cjs': "require('./a.node');", 'a.node': addon }, ['--platform', 'linux-arm64']);
  fails(await deploy(server, forArm), 1, 'native code for linux-arm64', '--platform linux-x64');
  fails(await deploy(bare, plain), 1, 'needs Node 18 or newer, and has none');
  fails(await bare.polyglot(['cron', 'list', '--host', 'server']), 1, 'needs Node 18');
  assert.equal([server, bare].map(({ home }) => join(home, 'job')).filter(fs.existsSync), []);
  bare.put({ 'bin/node': { link: fs.realpathSync(join(server.home, '.nvm/versions/node/v1/bin/node')) } });
  fails(await deploy(bare, plain), 0, 'a scheduler will not. Build with --env POLYGLOT_NODE=');
});

testIf(hasSshd && STANDALONE_NODE, 'a file that carries Node needs none on the server', async () => {
  const server = await sshServer({ hasNode: false });
  const { file } = buildTool(APP, ['--with-node', STANDALONE_NODE]);
  fails(await server.polyglot(['deploy', file, 'server:job/', '--dry-run']), 0, 'Would deploy');
  assert.equal(fs.readdirSync(server.home), ['bin']);
  succeeds(await server.polyglot(['deploy', file, 'server:job/', '--schedule', '@daily']), '');
  assert.match(succeeds(await server.polyglot(['cron', 'list', '--host', 'server'])), 'tool  @daily');
});

testIf(hasSshd, 'ssh asks for a password once, and an unknown host key stops it', async () => {
  const server = await sshServer();
  write(server.client, {
    config: `PubkeyAuthentication no\nRequestTTY force\nRemoteCommand tmux\n${read(server.client, 'config')}`,
    ask: `#!/bin/sh\necho asked >> "$0.log"; echo '${PASSWORD}'`,
  });
  const env = { SSH_ASKPASS: join(server.client, 'ask'), SSH_ASKPASS_REQUIRE: 'force' };
  succeeds(await server.polyglot(['deploy', nightly.file, 'server:job/'], env));
  write(server.client, { known_hosts: '' });
  fails(await server.polyglot(['deploy', nightly.file, 'server:job/'], env), 1, 'Host key verification failed');
  assert.is(read(server.client, 'ask.log'), 'asked\n');
});

testIf(hasSshd, 'a trial on the server ends with its connection', async () => {
  const server = await sshServer();
  server.put({ job: '#!/bin/sh\necho "$$ up"; exec sleep 600' });
  const trial = server.start(['cron', 'test', 'job', '--host', 'server']);
  await trial.printed('up');
  trial.kill('SIGINT');
  await until(() => !isAlive(Number.parseInt(trial.output.stdout, 10)));
});

test('bad input is refused before ssh is started', () => {
  const env = { PATH: folder() };
  const cases = [
    [['deploy', plain.file, '--', '-oProxyCommand=x:y'], 2, 'missing required args'],
    [['deploy', plain.file, 'ann@-oX:y'], 2, 'is no host'],
    [['deploy', plain.file, '-oProxyCommand=x:y'], 2, 'unknown flag'],
    [['cron', 'list', '--host', '-oProxyCommand=x'], 2, 'is no host'],
    [['cron', 'list', '--host=server:22'], 2, '~/.ssh/config'],
    [['deploy', plain.file, 'server'], 2, 'names no server'],
    [['deploy', plain.file, 'server:x', '--systemd'], 2, 'need a schedule'],
    [['deploy', plain.file, 'server:x', '--schedule', '61 * * * *'], 2, 'as the minute'],
    [['deploy', 'app.ts', 'server:x'], 1, 'is a source file'],
    [['deploy', 'absent', 'server:x'], 1, 'no such file'],
    [['deploy', plain.file, 'ann@[::1]:x'], 1, 'cannot run ssh (ENOENT)'],
  ];
  for (const [args, status, said] of cases) fails(polyglot(args, { env }), status, said);
});

test.run();
